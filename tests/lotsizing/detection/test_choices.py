"""The paths of an item's choices are exactly the solutions of the constraints that they take out of the master."""

from itertools import product

import pytest

from fzn_solver.common.intset import INFINITY, contains, values
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import Clause, Membership, Row
from fzn_solver.flatzinc.model import Variable
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection import passes
from fzn_solver.lotsizing.detection.choices import find_choices
from fzn_solver.lotsizing.detection.lot_rules import find_lot_rules
from fzn_solver.lotsizing.detection.plant import WHOLE_LOT
from fzn_solver.lotsizing.detection.spacing import find_spacing
from fzn_solver.solver import meaning_of
from support.flatzinc_runner import solve
from support.local_rules import LocalRules
from support.random_plants import Plant

SEEDS = 150


@pytest.fixture
def detect(monkeypatch):
    monkeypatch.setattr(passes, "DETECTORS", [find_lot_rules, find_spacing, find_choices])
    return lambda text: passes.analyse(parse_text(text), Options())


def slots_of(item):
    return list(zip(item.production, item.setup, *item.choices.locals, strict=True))


def assignments(problem, slots, choice):
    for parts in product(*(range(low, high + 1) for low, high in choice.parts)):
        lot = sum(parts)
        own = [c + factor * (lot if part == WHOLE_LOT else parts[part]) for c, factor, part in choice.formulas]
        if all(contains(problem.domains[v], x) for v, x in zip(slots, (lot, choice.has_setup, *own), strict=True)):
            yield lot, int(choice.has_setup), *own


def paths(problem, item):
    partial = [((), 0)]
    for slots, choices, arcs in zip(slots_of(item), item.choices.by_period, item.choices.automaton, strict=True):
        owners = [(each, choice) for choice in choices for each in set(assignments(problem, slots, choice))]
        assert len(dict(owners)) == len(owners)
        steps = [(path + each, arcs[state][choice.label]) for path, state in partial for each, choice in owners]
        partial = [step for step in steps if step[1] >= 0]
    return {path for path, _ in partial}


def reader(problem, constraint):
    """The constraint's variables, and a test of their values."""
    if not isinstance(constraint, Row | Membership | Clause):
        name, arguments = constraint

        def read(term, at):
            if isinstance(term, list):
                return [read(each, at) for each in term]
            return at[problem.index(term)] if isinstance(term, Variable) else term

        variables = [problem.index(term) for term in arguments if isinstance(term, Variable)]
        return variables, lambda at: meaning_of(name, len(arguments))(*read(arguments, at))

    def is_true(at):
        if isinstance(constraint, Row):
            excess = sum(factor * at[variable] for factor, variable in constraint.terms) - constraint.bound
            return (excess <= 0, excess == 0, excess != 0)[constraint.relation]
        if isinstance(constraint, Membership):
            return contains(constraint.members, at[constraint.variable])
        return any(at[variable] == truth for variable, truth in constraint.literals)

    variables = [v for _, v in getattr(constraint, "terms", ())] + [v for v, _ in getattr(constraint, "literals", ())]
    variables += [constraint.variable] if isinstance(constraint, Membership) else []
    if not constraint.control:
        return variables, is_true
    (flag, truth), is_half = constraint.control, getattr(constraint, "is_half", False)
    return [*variables, flag], lambda at: is_true(at) if at[flag] == truth else is_half or not is_true(at)


def solutions(problem, readers):
    partial = [{}]
    for variable in sorted({variable for variables, _ in readers for variable in variables}):
        tests = [test for variables, test in readers if max(variables) == variable]
        extended = (at | {variable: value} for at in partial for value in values(problem.domains[variable]))
        partial = [at for at in extended if all(test(at) for test in tests)]
    return partial


def test_the_paths_are_the_solutions_of_what_leaves_the_master(detect):
    found = 0
    for seed in range(SEEDS):
        plant = detect(LocalRules(seed).text())
        problem, (item,) = plant.problem, plant.items
        if problem.is_infeasible or not item.choices:
            assert not plant.absorbed
            continue
        found += 1
        slots = [variable for period in slots_of(item) for variable in period]
        readers = [reader(problem, constraint) for constraint in plant.absorbed.values()]
        hidden = {v for variables, _ in readers for v in variables if problem.value(v) is None}.difference(slots)
        rest = plant.beyond_choices()
        for constraint in (*rest.rows, *rest.memberships, *rest.clauses, *rest.calls):
            assert hidden.isdisjoint(reader(problem, constraint)[0]), seed
        readers += [([v], lambda at: True) for v in slots]
        readers += [([x, y], lambda at, x=x, y=y: at[y] or not at[x]) for x, y, *_ in slots_of(item)]
        expected = [tuple(at[variable] for variable in slots) for at in solutions(problem, readers)]
        assert paths(problem, item) == set(expected), seed
        # So the other locals follow from the slots.
        assert len(set(expected)) == len(expected), seed
    assert found > SEEDS // 2


def test_each_solution_of_a_plant_fits_a_path(detect):
    found = 0
    for seed in range(SEEDS):
        model = Plant(seed)
        plant = detect(model.text("satisfy"))
        problem = plant.problem
        assert not problem.is_infeasible or not model.solutions(), seed
        for item in [item for item in plant.items if item.choices and not problem.is_infeasible]:
            found += 1
            known = paths(problem, item)
            for solution in model.solutions():
                at = [*solution, *map(problem.value, range(len(solution), len(problem.domains)))]
                assert tuple(at[variable] for period in slots_of(item) for variable in period) in known, seed
    assert found > SEEDS // 20


def test_the_optimum_is_kept(monkeypatch):
    texts = [LocalRules(seed, items=1 + seed % 2).text() for seed in range(SEEDS)]
    answers = [solve(text) for text in texts]
    monkeypatch.setattr(passes, "DETECTORS", [each for each in passes.DETECTORS if each is not find_choices])
    for seed, (text, answer) in enumerate(zip(texts, answers, strict=True)):
        plain = solve(text)
        assert (answer[1], answer.statistics.get("objective")) == (plain[1], plain.statistics.get("objective")), seed
    assert sum(bool(answer.solutions) for answer in answers) > SEEDS // 2


MODEL = """
include "lot_sizing.mzn";
set of int: I = 1..2;
set of int: P = 1..10;
array[I, P] of var {lots}: x;
array[I, P] of var 0..600: stock;
array[I, P] of var bool: y;
array[I, P] of var bool: a;
array[I, P] of var bool: b;
array[I, P] of var 0..300: u;
array[I, P] of var 0..300: w;
array[P] of var bool: shared;
array[I] of var int: cost;
constraint forall(i in I)(lot_sizing(x[i, ..], stock[i, ..], y[i, ..], [37 * t * i mod 90 | t in P],
                                     [0 | t in P], [i | t in P], [100 | t in P], 0, cost[i]));
constraint forall(i in I, t in P where t > 2)({rule});
solve minimize sum(cost) + sum(i in I, t in P where t > 2)({charge});
"""
START = r"y[i, t] /\ not y[i, t - 1]"
LINES = r"x[i, t] = u[i, t] + w[i, t] /\ u[i, t] <= 90 * a[i, t] /\ w[i, t] <= 70 * b[i, t]"
CARRIED = r"y[i, t] = a[i, t] + b[i, t] /\ (b[i, t] -> a[i, t - 1])"
BANDS = "if x[i, t] >= 90 then 7 * x[i, t] elseif x[i, t] >= 50 then 8 * x[i, t] else 9 * x[i, t] endif"
MIN_LOT = r"(x[i, t] = 0 \/ x[i, t] >= 30) /\ x[i, t] mod 5 = 0"
# Each with the choices, locals and states of a period in the middle, and the rows that are left beside the costs.
RULES = [
    (CARRIED, "50 * a[i, t]", (3, 1, 2), 0),
    (rf"{CARRIED} /\ {MIN_LOT}", "50 * a[i, t]", (3, 1, 2), 16),
    (rf"{CARRIED} /\ a[i, t] <= shared[t]", "50 * a[i, t] + shared[t]", (3, 1, 2), 16),
    (LINES, "50 * a[i, t] + 30 * b[i, t] + w[i, t]", (8, 3, 1), 0),
    ("true", BANDS, (4, 1, 1), 0),
    ("a[i, t] >= y[i, t] - y[i, t - 1]", "50 * a[i, t]", (4, 1, 2), 0),
    ("true", f"50 * ({START})", (3, 1, 2), 0),
    ("true", f"if {START} then 50 else 0 endif", (3, 1, 2), 0),
    ("true", f"if {START} then 50 + x[i, t] else 0 endif", (3, 1, 2), 0),
    ("true", "50 * max(0, y[i, t] - y[i, t - 1])", (3, 1, 2), 0),
    (r"y[i, t - 1] /\ not y[i, t - 2] -> y[i, t]", "0", (2, 0, 3), 0),
    ("true", "3 * max(0, x[i, t] - 60)", (3, 1, 1), 0),
]


@pytest.mark.parametrize(("rule", "charge", "sizes", "rows"), RULES)
def test_a_rule_takes_few_choices(detect, compiler, rule, charge, sizes, rows):
    plant = detect(compiler.flatten(MODEL.format(lots="0..300", rule=rule, charge=charge)))
    for item in plant.items:
        open_locals = [array[5] for array in item.choices.locals if plant.problem.value(array[5]) is None]
        assert (len(item.choices.by_period[5]), len(open_locals), len(item.choices.automaton[5])) == sizes
    rest = plant.beyond_choices()
    assert sum(len(row.terms) < 10 and not row.control for row in rest.rows) <= rows + 1
    assert "the DPs of 2 items take in" in plant.notes[0]


@pytest.mark.parametrize(
    ("rule", "charge"),
    [
        ("true", "0"),
        (MIN_LOT, "0"),
        ("x[i, t] <= 50 + u[i, t]", "u[i, t]"),
        ("y[i, t] -> shared[t]", "shared[t]"),
        ("abs(x[i, t] - x[i, t - 1]) <= 60", "0"),
    ],
)
def test_other_rules_take_none(detect, compiler, rule, charge):
    plant = detect(compiler.flatten(MODEL.format(lots="0..300", rule=rule, charge=charge)))
    assert [item.choices for item in plant.items] == [None, None]
    assert not plant.absorbed
    assert not plant.notes


def test_a_lot_without_a_bound(detect, compiler):
    plant = detect(compiler.flatten(MODEL.format(lots="int", rule="true", charge=BANDS)))
    assert max(choice.parts for choice in plant.items[0].choices.by_period[5]) == ((90, INFINITY),)


def test_spacing_joins_the_automaton(detect, compiler):
    spacing = "constraint forall(i in I)(sliding_sum(0, 2, 4, [bool2int(y[i, t]) | t in P]));"
    text = MODEL.format(lots="0..300", rule="true", charge=f"50 * ({START})")
    choices = detect(compiler.flatten(f'include "sliding_sum.mzn";{text}{spacing}')).items[0].choices
    partial = [((), 0)]
    for own, arcs in zip(choices.by_period, choices.automaton, strict=True):
        steps = [((*word, each.has_setup), arcs[state][each.label]) for word, state in partial for each in own]
        partial = [step for step in steps if step[1] >= 0]
    words = [word for word in product((False, True), repeat=10) if all(sum(word[t : t + 4]) <= 2 for t in range(7))]
    assert sorted(word for word, _ in partial) == words


def test_a_rule_with_too_many_cases_is_noted(detect, compiler):
    charge = "let { array[1..7] of var bool: z; constraint sum(z) >= y[i, t] } in sum(k in 1..7)(k * z[k])"
    plant = detect(compiler.flatten(MODEL.format(lots="0..300", rule="true", charge=charge)))
    assert not plant.absorbed
    assert plant.notes == ["rules of 2 items stay outside their DPs: they have too many cases"]
