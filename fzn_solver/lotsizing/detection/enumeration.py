"""Lists the ways to run one period, for each state of the variables that its rules read from earlier periods."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from fzn_solver.common.intset import IntSet, intersection, size, values
from fzn_solver.lotsizing.detection.locals import FEW_VALUES
from fzn_solver.lotsizing.detection.parts import (
    LOT,
    SETUP,
    Bounds,
    Formula,
    MisfitError,
    Piece,
    formula_bounds,
    solve,
    span,
)
from fzn_solver.lotsizing.detection.plant import Choice
from fzn_solver.lotsizing.detection.short_rules import Condition, cases

# The DP's time grows with the choices. Three machines for one item take 15.
_CHOICES = 32
# For one period: the nodes of the enumeration, and the pieces before they are merged, which are compared in pairs.
_NODES = 4000
_PIECES = 160


class Period(NamedTuple):
    """All that the choices depend on, with the variables numbered from 0, so that equal periods are listed once."""

    rules: tuple[tuple[tuple[Any, ...], tuple[int, ...]], ...]  # form, operands
    domains: tuple[IntSet, ...]
    # The variables of earlier periods, those that later periods read, and those that the master needs.
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    used: tuple[int, ...]


# For each assignment of the inputs that allows a choice, that of the outputs.
_Effect = dict[tuple[int, ...], tuple[int, ...]]


class Menu:
    """Its choices are not yet labelled."""

    def __init__(self, slots: list[int], choices: list[Choice], effects: list[_Effect]) -> None:
        self.slots, self.choices, self.effects = slots, choices, effects


class TooManyError(Exception):
    pass


class Enumerator:
    def __init__(self) -> None:
        self.nodes = 0
        self._limit = 0

    def menu(self, period: Period) -> Menu:
        """Raises MisfitError or TooManyError."""
        self._limit = self.nodes + _NODES
        domains = period.domains
        bounds = [(domain[0][0], domain[-1][1]) for domain in domains]
        discrete = [v for v, domain in enumerate(domains) if v != LOT and 1 < size(domain) <= FEW_VALUES]
        pieces = []
        for piece in self._search(period, [cases(*rule) for rule in period.rules], bounds, discrete):
            pieces.append(piece)
            if len(pieces) > _PIECES:
                raise TooManyError
        if unknown := [v for v in period.used if any(piece.formulas[v] is None for piece in pieces)]:
            raise MisfitError(variables=unknown)
        slots = _slots(period, pieces, discrete)
        effects: dict[Choice, _Effect] = {}
        for piece in pieces:
            effect = effects.setdefault(_choice(piece, slots), {})
            effect[_constants(piece, period.inputs)] = _constants(piece, period.outputs)
        _merge_neighbours(effects)
        if len(effects) > _CHOICES:
            raise TooManyError
        return Menu(slots, list(effects), list(effects.values()))

    def _search(
        self, period: Period, rules: list[list[list[Condition]]], bounds: list[Bounds], discrete: list[int]
    ) -> Iterator[Piece]:
        """Branch on the variables with few values, then on the cases that are left."""
        self.nodes += 1
        if self.nodes > self._limit:
            raise TooManyError
        if discrete:
            variable = discrete[0]
            for value in values(period.domains[variable]):
                narrowed = [*bounds[:variable], (value, value), *bounds[variable + 1 :]]
                left = [
                    [case for case in own if _is_possible(case, narrowed)] if variable in operands else own
                    for own, (_, operands) in zip(rules, period.rules, strict=True)
                ]
                if all(left):
                    yield from self._search(period, left, narrowed, discrete[1:])
            return
        for number, own in enumerate(rules):
            if len(own) != 1:
                for case in own:
                    if _is_possible(case, bounds):
                        yield from self._search(period, [*rules[:number], [case], *rules[number + 1 :]], bounds, [])
                return
        yield from solve([(n, each) for n, (case,) in enumerate(rules) for each in case], bounds, period.domains)


def _is_possible(case: list[Condition], bounds: list[Bounds]) -> bool:
    return all(intersection(members, (span(terms.items(), bounds),)) for terms, members in case)


def _formulas(piece: Piece, variables: tuple[int, ...] | list[int]) -> tuple[Formula, ...]:
    return tuple(filter(None, (piece.formulas[variable] for variable in variables)))


def _constants(piece: Piece, variables: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(formula[0] for formula in _formulas(piece, variables))


def _choice(piece: Piece, slots: list[int]) -> Choice:
    return Choice(0, _constants(piece, (SETUP,)) == (1,), piece.parts, _formulas(piece, slots))


def _slots(period: Period, pieces: list[Piece], discrete: list[int]) -> list[int]:
    """The locals that the master uses, and enough others that the rest follow from them."""
    known = [v for v in range(len(period.domains)) if all(piece.formulas[v] for piece in pieces)]
    candidates = [v for v in known if v not in period.inputs]
    spans = [[formula_bounds(formula, piece.parts) for formula in _formulas(piece, candidates)] for piece in pieces]
    inputs = [_constants(piece, period.inputs) for piece in pieces]
    # For each pair of pieces, the variables whose values differ throughout.
    apart = {
        (one, other): {
            v for v, a, b in zip(candidates, spans[one], spans[other], strict=True) if a[1] < b[0] or b[1] < a[0]
        }
        for one, other in combinations(range(len(pieces)), 2)
    }
    slots = list(period.used)
    for piece in pieces:
        slots += _slots_for_parts(piece, slots, candidates)
    while True:
        choices = [_choice(piece, slots) for piece in pieces]
        clashes = [
            variables
            for (one, other), variables in apart.items()
            if variables.isdisjoint((SETUP, LOT, *slots))
            and (inputs[one] == inputs[other] or choices[one] != choices[other])
        ]
        if not clashes:
            return sorted(slots)
        if not all(clashes):
            # As in `lot <= 50 + 50 * setup_before`, where only an earlier period says which bound holds.
            narrow = {*discrete, *(v for v, domain in enumerate(period.domains) if size(domain) == 1)}
            back = [n for n, (_, own) in enumerate(period.rules) if not set(own).isdisjoint(period.inputs)]
            wide = [n for n in back if not narrow.issuperset(period.rules[n][1])]
            raise MisfitError(wide or back or range(len(period.rules)))
        counts = Counter(variable for variables in clashes for variable in variables)
        slots.append(max(counts, key=lambda variable: (variable in discrete, counts[variable], -variable)))


def _slots_for_parts(piece: Piece, slots: list[int], candidates: list[int]) -> list[int]:
    """The lot gives one part, and each other part must show in some slot."""
    shows = {v: formula[2] for v, formula in enumerate(piece.formulas) if formula and formula[1] and v != LOT}
    shown = set(map(shows.get, slots))
    hidden = [part for part, (low, high) in enumerate(piece.parts) if low < high and part not in shown]
    witnesses = {shows[v]: v for v in reversed(candidates) if v in shows}
    if not all(part in witnesses for part in hidden[1:]):
        raise MisfitError(variables=shows.keys() - candidates)
    return [witnesses[part] for part in hidden[1:]]


def _merge_neighbours(effects: dict[Choice, _Effect]) -> None:
    """Helper variables cut the lot's range at places where nothing changes for the slots."""
    below: list[Choice] = []
    for choice in sorted((choice for choice in effects if len(choice.parts) == 1), key=lambda choice: choice.parts):
        for place, other in enumerate(below):
            is_alike = other.has_setup == choice.has_setup and effects[other] == effects[choice]
            if is_alike and (joined := _joined(other, choice)):
                del effects[other]
                effects[joined] = effects.pop(choice)
                below[place] = joined
                break
        else:
            below.append(choice)


def _joined(lower: Choice, upper: Choice) -> Choice | None:
    ((low, end),), ((start, high),) = lower.parts, upper.parts
    for kept, other in ((lower, upper), (upper, lower)) if end + 1 == start else ():
        first, last = other.parts[0]
        at_point = tuple((constant + coefficient * first, 0, 0) for constant, coefficient, _ in kept.formulas)
        if other.formulas == (at_point if first == last else kept.formulas):
            return kept._replace(parts=((low, high),))
    return None
