"""Every row of the compact relaxation, its bound and its fixing, against all solutions of tiny plants."""

from collections import Counter

import pytest

from fzn_solver.branch_and_cut.program import NONE
from fzn_solver.common.intset import INFINITY
from fzn_solver.lotsizing.cuts.path import Paths
from fzn_solver.lotsizing.methods import CUTTING
from support.flatzinc_runner import solve
from support.linear_plants import FEATURES, LinearPlant
from support.nodes import SOAK, force_cutting, priced_nodes, tiny_plant
from support.packings import Packing
from support.random_plants import Plant

PATH, BATCH, COVER, CLIQUE, AGGREGATION, GOMORY = range(6)
LARGE = [{"scale": 10**9 + 7}, {"cost_scale": 10**13 + 1}, {"scale": 10**7 + 1, "cost_scale": 10**7 + 3}]


@pytest.fixture(autouse=True)
def cutting(monkeypatch):
    force_cutting(monkeypatch)


def checked_rows(nodes):
    """The cuts, as {unknown: coefficient}, and how many rows have had their bounds rounded."""
    program, cuts, rounded = nodes.program, [], 0
    for number, row in enumerate(program.rows[: len(program.lp.master.rows)]):
        terms = {term.index: term.coefficient for term in row.terms}
        if terms:
            # In Python's integers, which cannot overflow.
            kind = object if nodes.plant.scale > 1 or nodes.plant.cost_scale > 1 else int
            sums = sum(f * nodes.values(program.unknowns[index].variable).astype(kind) for index, f in terms.items())
            # A node with nothing open solves no LP, and leaves the bounds of the node before.
            low, high = (row.node_low, row.node_high) if program.relaxation.is_fresh else (row.low, row.high)
            assert low == -INFINITY or row.low <= low <= sums.min(), nodes.plant.text()
            assert high == INFINITY or sums.max() <= high <= row.high, nodes.plant.text()
            cuts += [terms] if number >= program.first_cut else []
            rounded += (low, high) != (row.low, row.high)
    return cuts, rounded


def cuts_of(family, plants):
    """Pairs of a plant's nodes and a cut that has been checked, with that separator alone."""
    for nodes in priced_nodes(plants, CUTTING):
        nodes.program.separators = nodes.program.separators[family : family + 1]
        for fixed in ([], nodes.plant.draw.sample(range(nodes.plant.cost), 2)):
            nodes.enter(fixed)
            yield from ((nodes, cut) for cut in checked_rows(nodes)[0])


def roles(nodes):
    """For each unknown, what it is to an item."""
    state = nodes.program.separators[0].state
    cells = [cell for line in Paths(nodes.engine.arena, state).items.lines for cell in line.cells]
    found = {getattr(cell, role): role for role in ("start", "stay", "backlog", "inventory", "setup") for cell in cells}
    return {index: role for index, role in found.items() if index != NONE}


@pytest.mark.parametrize(
    ("features", "role"),
    [
        (["backlog"], "backlog"),
        (["backlog", "opening", "variable_demand"], "backlog"),
        (["safety_stock", "opening"], "inventory"),
        (["variable_demand", "opening"], "inventory"),
        (["start_ups"], "start"),
        (["start_ups", "backlog"], "start"),
        (["carry_over", "safety_stock"], "stay"),
        (["carry_over", "backlog"], "stay"),
        (["component", "backlog", "opening"], "setup"),
        (["shared_setups", "unbounded"], "setup"),
    ],
    ids=str,
)
def test_path_inequalities_hold(features, role):
    seen = Counter()
    for nodes, cut in cuts_of(PATH, (tiny_plant(seed, features) for seed in range(12 * SOAK))):
        seen.update(map(roles(nodes).get, cut))
    assert seen[role] > 0


@pytest.mark.parametrize("others", [[], ["opening", "safety_stock"], ["variable_demand"], ["component"]], ids=str)
def test_batch_cuts_hold(others):
    plants = (tiny_plant(seed, ["batches", "backlog", *others]) for seed in range(150 * SOAK))
    assert sum(1 for _ in cuts_of(BATCH, plants)) > 0


@pytest.mark.parametrize("others", [["backlog"], ["backlog", "opening"]], ids=str)
def test_batch_cuts_hold_where_the_two_remainders_differ(monkeypatch, others):
    """In batches of 2, stock and backlog have the same coefficient."""
    monkeypatch.setattr(LinearPlant, "batch", 3)
    plants = (tiny_plant(seed, ["batches", *others], size=4) for seed in range(30 * SOAK))
    assert sum(1 for _ in cuts_of(BATCH, plants)) > 0


@pytest.mark.parametrize("options", [{}, *LARGE], ids=str)
@pytest.mark.parametrize("family", [PATH, AGGREGATION, GOMORY], ids=["path", "aggregation", "gomory"])
def test_each_family_holds_under_any_rules(family, options):
    plants = (tiny_plant(seed, **options) for seed in range((6 if options else 12) * SOAK))
    # A row of the tableau with such quantities does not fit in 64 bits.
    assert sum(1 for _ in cuts_of(family, plants)) > 0 or (family == GOMORY and "scale" in options)


@pytest.mark.parametrize("options", [{}, {"is_mixed": True}, {"is_mixed": True, "weight_scale": 10**15}], ids=str)
@pytest.mark.parametrize(("family", "shape"), [(COVER, (11, 3, 0)), (CLIQUE, (11, 1, 0.4))], ids=["cover", "clique"])
def test_cuts_on_literals_hold(family, shape, options):
    cuts = [cut for _, cut in cuts_of(family, (Packing(seed, *shape, **options) for seed in range(20 * SOAK)))]
    assert len(cuts) > 5
    # Only lifting gives a coefficient over 1.
    assert any(abs(factor) > 1 for cut in cuts for factor in cut.values()) == (family == COVER)


@pytest.mark.parametrize("shape", [(30, 14, 0), (30, 0, 0.3)], ids=["knapsacks", "conflicts"])
def test_optima_of_packings_against_highs(shape):
    for seed in range(4 * SOAK):
        packing = Packing(seed, *shape, is_mixed=seed % 2)
        check_optimum(packing.text(), packing.optimum_by_highs())


def test_bounds_and_fixing_keep_every_good_solution():
    fixings = bounds = 0
    for nodes in priced_nodes((tiny_plant(seed) for seed in range(100, 100 + 24 * SOAK)), CUTTING):
        plant, program = nodes.plant, nodes.program
        for share, slack in ((0, 0), (0, 4), (0.3, 2), (1, 6), (1, None)):
            nodes.enter([setup for setup in plant.setups if plant.draw.random() < share], slack)
            checked_rows(nodes)
            unknowns = program.unknowns[: program.variable_count]
            fixings += any(each.lower < each.upper and each.variable.lower == each.variable.upper for each in unknowns)
            bounds += program.objective.lower == nodes.values(program.objective).min()
    assert min(fixings, bounds) > 5


def test_a_row_under_fixed_decisions_moves_in_steps():
    rounded = 0
    for nodes in priced_nodes((LinearPlant(seed, 1, 2, ["trucks"], size=24) for seed in range(30 * SOAK)), CUTTING):
        nodes.propagate()
        for _ in range(3):
            nodes.enter([variable for variable, (low, high) in enumerate(nodes.plant.bounds) if high - low <= 2])
            rounded += checked_rows(nodes)[1]
    assert rounded > 2


def test_a_capacity_is_cut_down_to_whole_units():
    class Slow(LinearPlant):
        unit_times = (3,)

    cuts = 0
    for nodes in priced_nodes((Slow(seed, 2, 3, [], size=4, room=1.3) for seed in range(80 * SOAK)), CUTTING):
        # Path inequalities make the setups whole, and each has only one item's variables.
        separators = nodes.program.separators
        last = separators[len(separators) - 1]
        separators[1].code, separators[1].state, separators[1].is_cheap = last.code, last.state, True
        nodes.program.separators = separators[:2]
        nodes.propagate()
        lots = [{nodes.engine.variables[lot].address for lot in item.production} for item in nodes.coupling.items]
        for cut in checked_rows(nodes)[0]:
            variables = {nodes.program.unknowns[index].variable.address for index in cut}
            cuts += all(own & variables for own in lots)
    assert cuts > 2


def test_a_cut_from_one_node_holds_in_all_others():
    later = 0
    for nodes in priced_nodes((tiny_plant(seed) for seed in range(300, 300 + 16 * SOAK)), CUTTING):
        # With no separator at the root, the nodes have cuts left to find.
        separators = nodes.program.separators
        nodes.program.separators = separators[:0]
        nodes.propagate()
        nodes.program.separators = separators
        for _ in range(3):
            nodes.enter(nodes.plant.draw.sample(range(nodes.plant.cost), 2))
        nodes.enter()
        later += len(checked_rows(nodes)[0])
    assert later > 10


def test_a_big_m_shrinks_to_what_the_bounds_allow():
    tightened = 0
    for nodes in priced_nodes((tiny_plant(seed, ["unbounded", "trucks"]) for seed in range(8)), CUTTING):
        program = nodes.program
        nodes.enter([nodes.plant.items[0]["i"][0]], 10)
        checked_rows(nodes)
        before = {(term.index, term.coefficient) for row in program.model_rows for term in row.terms}
        rows = program.rows[: program.first_cut]
        tightened += any((term.index, term.coefficient) not in before for row in rows for term in row.terms)
    assert tightened > 0


def check_optimum(text, optimum, **options):
    answer = solve(text, **options)
    assert [solution[-1] for solution in answer.solutions] == ([] if optimum is None else [optimum]), text
    assert answer.last_line == ("=====UNSATISFIABLE=====" if optimum is None else "=========="), text
    return int(answer.statistics.get("cuts", 0))


@pytest.mark.parametrize("options", [{}, *LARGE], ids=str)
def test_optima_of_tiny_plants(options):
    cuts = 0
    for seed in range(200, 200 + 20 * SOAK):
        plant = tiny_plant(seed, **options)
        cuts += check_optimum(plant.text(), min(plant.solutions()[-1].tolist(), default=None), workers=1 + seed % 2)
    assert cuts > 20


def test_optima_under_rules_that_are_no_rows_and_with_aliased_arguments():
    cuts = 0
    for seed in range(80 * SOAK):
        plant = Plant(seed)
        best = (min if plant.goal == "minimize" else max)((each[-1] for each in plant.solutions()), default=None)
        cuts += check_optimum(plant.text(f"{plant.goal} {plant.objective}"), best)
    assert cuts > 20


@pytest.mark.parametrize("feature", FEATURES)
def test_optima_of_larger_plants_against_highs(feature):
    for seed in range(SOAK):
        plant = LinearPlant(seed, 3, 6, [feature, FEATURES[(seed + len(feature)) % len(FEATURES)]], size=20)
        check_optimum(plant.text(), plant.optimum_by_highs())
