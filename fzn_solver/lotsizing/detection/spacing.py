"""Finds the `sequence`, `sliding_sum` and `regular` constraints over an item's setups, for its DP."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import Any

from fzn_solver.common.intset import INTEGERS, contains, intersection
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.automata import Automaton, product
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant

_WORD_ARGUMENT = {"pylotsize_sequence": 3, "pylotsize_sliding_sum": 3, "pylotsize_regular": 0}
SPACING_RULES = frozenset(_WORD_ARGUMENT)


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
) -> Automaton | None:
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
    return Automaton(state, step, inputs, accepts)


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


def _attach(item: LotSizing, rules: list[Automaton]) -> None:
    item.automaton = product(rules) if rules else None
    if item.automaton is None and len(rules) > 1:
        chosen: list[Automaton] = []
        for rule in rules:
            automaton = product([*chosen, rule])
            if automaton:
                chosen.append(rule)
                item.automaton = automaton
