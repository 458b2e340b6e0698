"""Finds the `sequence`, `sliding_sum` and `regular` constraints over an item's setups, and builds their automaton."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from fzn_solver.common.intset import INTEGERS, contains, intersection
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant

# Each period's arcs: for each state, the next one without a setup and with one.
Layers = list[list[tuple[int, int]]]
_NO_STATE = -1

# A pass of the DP slows in proportion to its states. Past these, a rule stays a separate constraint.
_STATES = 64
_STATES_BEFORE_MINIMISING = 1024
_NODES = 1 << 17

_WORD_ARGUMENT = {"pylotsize_sequence": 3, "pylotsize_sliding_sum": 3, "pylotsize_regular": 0}
SPACING_RULES = frozenset(_WORD_ARGUMENT)


class _Rule(NamedTuple):
    """A deterministic automaton that reads one input in each period. It rejects by returning None."""

    start: Hashable
    step: Callable[[Any, Any], Hashable | None]
    # For each period, the input without a setup and with one. None where the rule does not reach.
    inputs: list[tuple[Hashable, Hashable] | None]
    accepts: Callable[[Any], bool]


def find_spacing(plant: Plant) -> None:
    problem, implications = plant.problem, plant.implications
    calls = [call for call in problem.calls if call.name in _WORD_ARGUMENT]
    if not calls or plant.options.separate_spacing:
        return
    readers: dict[int, list[tuple[int, int]]] = {}
    words = [problem.indices(call.arguments[_WORD_ARGUMENT[call.name]]) for call in calls]
    for number, word in enumerate(words):
        for position, variable in enumerate(word):
            readers.setdefault(variable, []).append((number, position))
    for item in plant.items:
        symbols = [_symbols(problem, implications, setup) for setup in item.setup]
        # Where a word's first letter falls, in periods, if it follows the setups in order.
        starts = {
            number: period - position
            for period, known in enumerate(symbols)
            for variable in known
            for number, position in readers.get(variable, ())
        }
        rules = [_rule(problem, calls[number], words[number], start, symbols) for number, start in starts.items()]
        _attach(item, [rule for rule in rules if rule])


def _symbols(problem: Problem, implications: Implications, setup: int) -> dict[int, tuple[int, int]]:
    """The variables that a setup decides, with their values without it and with it."""
    if problem.value(setup) is not None:
        return {}
    without, with_setup = implications.of((setup, 0)), implications.of((setup, 1))
    decided = {}
    for variable in without:
        domain = problem.domains[variable]
        sides = [intersection(domain, facts.get(variable, INTEGERS)) for facts in (without, with_setup)]
        if all(side and side[0][0] == side[-1][1] for side in sides):
            decided[variable] = sides[0][0][0], sides[1][0][0]
    return decided


def _rule(
    problem: Problem, call: Constraint, word: list[int], start: int, symbols: list[dict[int, tuple[int, int]]]
) -> _Rule | None:
    letters: list[tuple[Any, Any]] = []
    for period, variable in enumerate(word, start):
        value = problem.value(variable)
        if value is None and not (0 <= period < len(symbols) and variable in symbols[period]):
            return None
        letters.append(symbols[period][variable] if value is None else (value, value))

    state: Any
    step: Callable[[Any, Any], Any]
    if call.name == "pylotsize_regular":
        _, states, first_symbol, transitions, state, accepting = call.arguments
        step, is_final = partial(_read_symbol, states, first_symbol, transitions), partial(contains, accepting)
    else:
        low, up, window, _ = call.arguments
        if window < 1 or not all({0, 1}.issuperset(letter) for letter in letters):
            return None
        opens = [position + window <= len(word) for position in range(len(word))]
        letters = [((letter[0], new), (letter[1], new)) for letter, new in zip(letters, opens, strict=True)]
        state, step, is_final = (), cache(partial(_count_in_windows, low, up, window)), None

    # Letters outside the horizon are fixed.
    before, after = max(0, -start), len(symbols) - start

    def read(state: Any, fixed: Sequence[tuple[Any, Any]]) -> Any:
        for letter in fixed:
            state = None if state is None else step(state, letter[0])
        return state

    def accepts(state: Any) -> bool:
        state = read(state, letters[after:])
        return state is not None and (is_final is None or is_final(state))

    state = read(state, letters[:before])
    if state is None:
        raise InfeasibleError
    inputs = [letters[period - start] if 0 <= period - start < len(word) else None for period in range(len(symbols))]
    return _Rule(state, step, inputs, accepts)


def _read_symbol(states: int, first_symbol: int, transitions: list[int], state: int, symbol: int) -> int | None:
    width = len(transitions) // max(states, 1)
    if not (0 <= symbol - first_symbol < width and 1 <= state <= states):
        return None
    return transitions[(state - 1) * width + symbol - first_symbol] or None


def _count_in_windows(
    low: int, up: int, window: int, state: tuple[tuple[int, int, int], ...], letter: tuple[int, bool]
) -> Hashable | None:
    """A state lists the open windows that can still break: periods left, ones still needed, ones still allowed."""
    value, opens = letter
    following = []
    for left, needed, allowed in (*state, (window, low, up)) if opens else state:
        entry = (left - 1, max(needed - value, 0), min(allowed - value, left - 1))
        if entry[1] > entry[2]:
            return None
        if entry[1] > 0 or entry[2] < entry[0]:
            following.append(entry)
    return tuple(following)


def _attach(item: LotSizing, rules: list[_Rule]) -> None:
    item.automaton = _automaton(rules) if rules else None
    if item.automaton is None and len(rules) > 1:
        chosen: list[_Rule] = []
        for rule in rules:
            automaton = _automaton([*chosen, rule])
            if automaton:
                chosen.append(rule)
                item.automaton = automaton


def _automaton(rules: list[_Rule]) -> Layers | None:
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
        if len(states) > _STATES_BEFORE_MINIMISING:
            return None
    accepted = [all(rule.accepts(part) for rule, part in zip(rules, state, strict=True)) for state in states]
    layers = minimised(layers, accepted)
    return layers if max(map(len, layers)) <= _STATES and sum(map(len, layers)) <= _NODES else None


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
