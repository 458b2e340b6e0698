"""Turns the short rules on each item into a menu of choices for each period, and an automaton that joins them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from fzn_solver.common.intset import INFINITY, IntSet, is_finite
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.flatzinc.model import Variable
from fzn_solver.lotsizing.detection.automata import MOST_STATES, STATES_BEFORE_MINIMISING, minimised
from fzn_solver.lotsizing.detection.enumeration import Enumerator, Menu, Period, TooManyError
from fzn_solver.lotsizing.detection.locals import REACH, Locals
from fzn_solver.lotsizing.detection.parts import LOT, SETUP, MisfitError, formula_bounds
from fzn_solver.lotsizing.detection.plant import Choice, Choices, LotSizing, Plant
from fzn_solver.lotsizing.detection.short_rules import EQUALITY, Rule

# Of all enumerations together. Only a large plant whose periods all differ comes near it.
_NODES = 50_000
# A range with more values than this is a quantity, and no count of pallets or shifts.
_QUANTITY = 32

# A rule, its last period, and whether it reads earlier ones.
_Dated = tuple[Rule, int, bool]
# For each input of a period: how many periods lie between it and its own, and its place among that one's outputs.
_Wiring = tuple[tuple[int, int], ...]
_Labelled = tuple[list[tuple[Choice, ...]], list[list[tuple[int, ...]]]]


class _Stage(NamedTuple):
    menu: Menu
    wiring: _Wiring
    slots: list[int]


def attach_choices(plant: Plant, rules: list[Rule]) -> None:
    found = Locals(plant, rules)
    if not any(found.rules):
        return
    finder = _Finder(plant, found)
    for item, own in zip(plant.items, found.rules, strict=True):
        finder.attach(item, own)
    if chosen := [item.choices for item in plant.items if item.choices]:
        plant.notes.append(
            f"the DPs of {len(chosen)} items take in {len(plant.absorbed)} constraints; a period has up to "
            f"{max(max(map(len, each.by_period)) for each in chosen)} choices, "
            f"{max(len(each.locals) for each in chosen)} local variables and "
            f"{max(max(map(len, each.automaton)) for each in chosen)} states"
        )
    plant.notes += [
        f"rules of {len(items)} items stay outside their DPs: {why}" for why, items in finder.capped.items()
    ]


class _Finder:
    def __init__(self, plant: Plant, found: Locals) -> None:
        self._plant, self._problem, self._homes = plant, plant.problem, found.homes
        self._uses = _uses(plant.problem)
        self._enumerator = Enumerator()
        self._menus: dict[Period, Menu | MisfitError | TooManyError] = {}
        self._labelled, self._opened = cache(_labelled), cache(_opened)
        # For each cap, the items that met it.
        self.capped: dict[str, set[LotSizing]] = defaultdict(set)

    def attach(self, item: LotSizing, rules: list[_Dated]) -> None:
        """Leave out the rules that do not fit, until the rest do."""
        anchors = {*item.production, *item.setup}
        spacing = item.automaton and tuple(map(tuple, item.automaton))
        while rules:
            inside = Counter(chain.from_iterable(rule.variables for rule, _, _ in rules))
            used = {variable for variable, count in inside.items() if count < self._uses[variable]} - anchors
            groups = [group for group in _groups(rules, anchors) if _is_useful(group, used)]
            rules = [dated for group in groups for dated in group]
            if not rules:
                return
            stages, misfits = self._stages(item, groups, used)
            if not misfits:
                if labelled := self._labelled(tuple(stage[:2] for stage in stages), spacing):
                    self._accept(item, rules, stages, labelled)
                    return
                self.capped["they need too many states"].add(item)
                misfits = {id(rule) for rule, _, looks_back in rules if looks_back} or {id(each[0]) for each in rules}
            rules = [dated for dated in rules if id(dated[0]) not in misfits]

    def _stages(self, item: LotSizing, groups: list[list[_Dated]], used: set[int]) -> tuple[list[_Stage], set[int]]:
        """Each period's menu, or else the `id` of each rule that must go."""
        homes, domains = self._homes, self._problem.domains
        rules: list[list[Rule]] = [[] for _ in item.setup]
        inputs: list[dict[int, tuple[int, int]]] = [{} for _ in item.setup]
        outputs: list[dict[int, int]] = [{} for _ in item.setup]
        for rule, period, looks_back in chain.from_iterable(groups):
            rules[period].append(rule)
            for variable in rule.variables if looks_back else ():
                if (earlier := homes[variable][1]) < period:
                    place = outputs[earlier].setdefault(variable, len(outputs[earlier]))
                    inputs[period][variable] = period - earlier - 1, place
        stages = []
        misfits: set[int] = set()
        for own, setup, lot, read, written in zip(rules, item.setup, item.production, inputs, outputs, strict=True):
            others = dict.fromkeys(chain((setup, lot), *[rule.operands for rule in own], written))
            variables = [setup, lot, *list(others)[1 + (setup != lot) :]]
            numbers = {variable: number for number, variable in enumerate(variables)} | {setup: SETUP}
            number_of = numbers.__getitem__
            forms = [(rule.form, tuple(map(number_of, rule.operands))) for rule in own]
            menu = self._menu(
                Period(
                    (*forms, (EQUALITY, (SETUP, LOT))) if setup == lot else tuple(forms),
                    self._opened(tuple(map(domains.__getitem__, variables))),
                    tuple(map(number_of, read)),
                    tuple(map(number_of, written)),
                    tuple([number_of(variable) for variable in variables if variable in used and variable not in read]),
                )
            )
            if isinstance(menu, Menu):
                stages.append(_Stage(menu, tuple(read.values()), [variables[slot] for slot in menu.slots]))
                continue
            if isinstance(menu, MisfitError):
                gone = [r for n, r in enumerate(own) if n in menu.rules or not menu.variables.isdisjoint(forms[n][1])]
            else:
                self.capped["they have too many cases"].add(item)
                here = set(map(id, own))
                gone = max(([r for r, _, _ in group if id(r) in here] for group in groups), key=len)
            # A period with no rules of its own can only fail on what later ones read.
            misfits.update(map(id, gone or own or chain.from_iterable(rules)))
        return stages, misfits

    def _menu(self, period: Period) -> Menu | MisfitError | TooManyError:
        menu = self._menus.get(period)
        if menu is None:
            try:
                is_spent = self._enumerator.nodes > _NODES and period.rules
                menu = TooManyError() if is_spent else self._enumerator.menu(period)
            except (MisfitError, TooManyError) as error:
                menu = error.with_traceback(None)
            self._menus[period] = menu
        return menu

    def _accept(self, item: LotSizing, rules: list[_Dated], stages: list[_Stage], labelled: _Labelled) -> None:
        problem, (by_period, automaton) = self._problem, labelled
        width = max(len(stage.slots) for stage in stages)
        if not width and all(len(arcs) == 1 for arcs in automaton):
            return
        padded = [stage.slots + [problem.index(0)] * (width - len(stage.slots)) for stage in stages]
        item.choices = Choices([list(array) for array in zip(*padded, strict=True)], by_period, automaton)
        self._plant.absorbed.update((id(rule.source), rule.source) for rule, _, _ in rules)
        # MiniZinc often gives the result of an `if` no bounds.
        for stage, choices in zip(stages, by_period, strict=True):
            for place, variable in enumerate(stage.slots):
                if not is_finite(problem.domains[variable]):
                    lows, highs = zip(*(formula_bounds(c.formulas[place], c.parts) for c in choices), strict=True)
                    problem.restrict(variable, ((min(lows), max(highs)),))


def _opened(domains: tuple[IntSet, ...]) -> tuple[IntSet, ...]:
    """Without the quantities' upper bounds, which the DP reads as it goes. Then items that differ in those share menus.

    A local with no bounds needs the others' to get its own.
    """
    if not all(map(is_finite, domains[LOT + 1 :])):
        return domains
    return tuple(
        (*domain[:-1], (domain[-1][0], INFINITY)) if domain[-1][1] - domain[-1][0] >= _QUANTITY else domain
        for domain in domains
    )


def _uses(problem: Problem) -> Counter[int]:
    """How often each variable occurs. Globals do not count, since the master has no rows for them."""
    uses = Counter(map(itemgetter(1), chain.from_iterable(row.terms for row in problem.rows)))
    uses.update(map(itemgetter(0), chain.from_iterable(clause.literals for clause in problem.clauses)))
    uses.update(membership.variable for membership in problem.memberships)
    for constraints in (problem.rows, problem.clauses, problem.memberships):
        uses.update(each.control[0] for each in constraints if each.control)
    for name, arguments in problem.calls:
        for argument in () if name.startswith("pylotsize_") else arguments:
            terms = argument if isinstance(argument, list) else [argument]
            uses.update(problem.index(term) for term in terms if isinstance(term, Variable))
    return uses


def _groups(rules: list[_Dated], anchors: set[int]) -> list[list[_Dated]]:
    """The rules that are connected through variables other than lots and setups."""
    rules_of = defaultdict(list)
    for number, (rule, _, _) in enumerate(rules):
        for variable in rule.variables:
            if variable not in anchors:
                rules_of[variable].append(number)
    groups, seen = [], set()
    for first in range(len(rules)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for number in group:
                for variable in rules[number][0].variables:
                    for other in rules_of.pop(variable, ()):
                        if other not in seen:
                            seen.add(other)
                            group.append(other)
            groups.append([rules[number] for number in sorted(group)])
    return groups


def _is_useful(group: list[_Dated], used: set[int]) -> bool:
    """Equations alone lose nothing in the master. A group that nothing else sees only says which lots may be made."""
    is_seen = any(not used.isdisjoint(rule.variables) for rule, _, _ in group)
    if is_seen:
        return not all(rule.is_equation() for rule, _, _ in group)
    return any(looks_back for _, _, looks_back in group)


def _labelled(
    stages: tuple[tuple[Menu, _Wiring], ...], spacing: Sequence[Sequence[tuple[int, int]]] | None
) -> _Labelled | None:
    """The choices that lie on some path, with their labels, and the minimal automaton. None if that is too large."""
    layers = []
    # A state is that of the spacing, and the outputs of the last periods, latest first.
    states: list[tuple[int, tuple[Any, ...]]] = [(0, ())]
    for period, (menu, wiring) in enumerate(stages):
        numbers: dict[tuple[int, tuple[Any, ...]], int] = {}
        arcs = []
        for spaced, memory in states:
            inputs = tuple(memory[age][place] for age, place in wiring)
            targets = []
            for choice, effect in zip(menu.choices, menu.effects, strict=True):
                following = spacing[period][spaced][choice.has_setup] if spacing else 0
                if following < 0 or inputs not in effect:
                    targets.append(-1)
                else:
                    targets.append(numbers.setdefault((following, (effect[inputs], *memory)[:REACH]), len(numbers)))
            arcs.append(tuple(targets))
        layers.append(arcs)
        states = list(numbers)
        if not states:
            raise InfeasibleError
        if len(states) > STATES_BEFORE_MINIMISING:
            return None
    layers = minimised(layers, [True] * len(states))
    if max(map(len, layers)) > MOST_STATES:
        return None

    width = max(len(menu.slots) for menu, _ in stages)
    by_period, automaton = [], []
    for (menu, _), arcs in zip(stages, layers, strict=True):
        labels: dict[tuple[int, ...], int] = {}
        padding = ((0, 0, 0),) * (width - len(menu.slots))
        by_period.append(
            tuple(
                Choice(
                    labels.setdefault(column, len(labels)), choice.has_setup, choice.parts, choice.formulas + padding
                )
                for choice, column in zip(menu.choices, zip(*arcs, strict=True), strict=True)
                if max(column) >= 0
            )
        )
        automaton.append(list(zip(*labels, strict=True)))
    return by_period, automaton
