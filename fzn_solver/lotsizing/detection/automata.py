"""Automata over an item's periods, unrolled into layers for its DP."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any, NamedTuple

from fzn_solver.cp.presolve.problem import InfeasibleError

# Each period's arcs: for each state, the next one without a setup and with one.
Layers = list[list[tuple[int, int]]]
_NO_STATE = -1

# A pass of the DP slows in proportion to its states. Past these, a rule stays a separate constraint.
MOST_STATES = 64
STATES_BEFORE_MINIMISING = 1024
_NODES = 1 << 17


class Automaton(NamedTuple):
    """A deterministic automaton that reads one input in each period. It rejects by returning None."""

    start: Hashable
    step: Callable[[Any, Any], Hashable | None]
    # For each period, the input without a setup and with one. None where the rule does not reach.
    inputs: list[tuple[Hashable, Hashable] | None]
    accepts: Callable[[Any], bool]


def product(rules: list[Automaton]) -> Layers | None:
    """The minimal product of the rules, or None if it is over the budget."""

    # Away from the ends of the horizon, one period looks like the last.
    @cache
    def advance(states: tuple[Any, ...], inputs: tuple[Any, ...]) -> tuple[list[tuple[int, int]], tuple[Any, ...]]:
        numbers: dict[Any, int] = {}

        def target(state: tuple[Any, ...], setup: int) -> int:
            parts = zip(rules, state, inputs, strict=True)
            following = tuple(part if pair is None else rule.step(part, pair[setup]) for rule, part, pair in parts)
            return _NO_STATE if None in following else numbers.setdefault(following, len(numbers))

        return [(target(state, 0), target(state, 1)) for state in states], tuple(numbers)

    layers: Layers = []
    states: tuple[Any, ...] = (tuple(rule.start for rule in rules),)
    for inputs in zip(*(rule.inputs for rule in rules), strict=True):
        arcs, states = advance(states, inputs)
        layers.append(arcs)
        if len(states) > STATES_BEFORE_MINIMISING:
            return None
    accepted = [all(rule.accepts(part) for rule, part in zip(rules, state, strict=True)) for state in states]
    layers = minimised(layers, accepted)
    return layers if max(map(len, layers)) <= MOST_STATES and sum(map(len, layers)) <= _NODES else None


def minimised(layers: Sequence[Sequence[tuple[int, ...]]], accepted: list[bool]) -> list[list[Any]]:
    """Drop the states that lead nowhere, and merge those with the same future."""
    renamed = [0 if is_accepted else _NO_STATE for is_accepted in accepted]
    minimal = []
    for arcs in reversed(layers):
        renamed.append(_NO_STATE)  # so that _NO_STATE, as an index, maps to itself
        futures = [tuple([renamed[state] for state in arc]) for arc in arcs]
        numbers = {arc: number for number, arc in enumerate(dict.fromkeys(f for f in futures if max(f) >= 0))}
        if not numbers:
            raise InfeasibleError
        renamed = [numbers.get(future, _NO_STATE) for future in futures]
        minimal.append(list(numbers))
    return minimal[::-1]
