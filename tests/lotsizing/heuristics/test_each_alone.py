"""Each heuristic and each neighbourhood with no other, beside a tree that stays at its root."""

import random
import re
from itertools import pairwise, product, repeat

import pytest

from fzn_solver.cp.search import worker
from fzn_solver.cp.search.assumptions import Assumptions
from fzn_solver.cp.search.explorer import Outcome
from fzn_solver.cp.search.primal import Primal
from fzn_solver.flatzinc.report import Report
from fzn_solver.lotsizing.extension import LotSizingExtension
from fzn_solver.lotsizing.heuristics import catalogue
from fzn_solver.lotsizing.heuristics.dive import Dive
from fzn_solver.lotsizing.heuristics.repair import Repair
from fzn_solver.lotsizing.heuristics.resumption import Resumption
from fzn_solver.lotsizing.heuristics.rounding import Rounding
from fzn_solver.lotsizing.heuristics.sequencing import Sequencing
from support.flatzinc_runner import solve
from support.linear_plants import LinearPlant
from support.propagator_check import listed


class Trial:
    """The report checks every plan that it prints, and with `intermediate` it prints them all."""

    def __init__(self, monkeypatch):
        self.patch = monkeypatch.setattr
        # The class of each heuristic or neighbourhood that has found a better plan, in order.
        self.finders, self._slices_left = [], 0
        advance, wants_more = Primal.advance, Report.wants_more

        def noted_advance(primal, work, best):
            self._slices_left -= 1
            outcome = advance(primal, work, best)
            if outcome is Outcome.SOLUTION:
                heuristic = primal._running.heuristic
                self.finders.append(type(getattr(heuristic, "_neighbourhood", heuristic)))
            return outcome

        self.patch(Primal, "advance", noted_advance)
        self.patch(Report, "wants_more", lambda report: wants_more(report) and self._slices_left > 0)
        self.patch(worker, "_HEAD_START", 0)

    def hold_the_tree(self):
        self.patch(LotSizingExtension, "root_steps", lambda extension, tree: repeat(None))

    def run(self, text, heuristics, neighbourhoods, slices):
        self.patch(catalogue, "HEURISTICS", heuristics)
        self.patch(catalogue, "NEIGHBOURHOODS", neighbourhoods)
        self.finders, self._slices_left = [], slices
        return [cost for (cost,) in solve(text, intermediate=True).solutions]


@pytest.fixture
def trial(monkeypatch):
    return Trial(monkeypatch)


class Nothing:
    """A neighbourhood that frees nothing. With none at all, the plain ones would step in."""

    def __init__(self, grid):
        self.variables, self.largest = grid.variables, 1

    def choose(self, best, size):
        return []


class Poor(Dive):
    """A first plan that leaves much to gain: it sets up in every period."""

    def __init__(self, site):
        super().__init__(site)
        setups = [setup for item in site.coupling.items for setup in item.setup]
        self._nothing = Assumptions(site.explorer.engine, setups)
        for place in range(len(setups)):
            self._nothing.set(place, 1, 1)

    def is_ready(self, best):
        return not best


@pytest.mark.parametrize(
    "features",
    [
        [],
        ["backlog", "opening"],
        ["batches", "least_lots"],
        ["carry_over"],
        ["overtime", "spacing"],
        ["trucks"],
        ["batches", "variable_demand"],
    ],
    ids=str,
)
def test_repair_alone_finds_a_good_plan(trial, features):
    plant = LinearPlant(1, 4, 6, features, size=20, room=0.85)
    trial.hold_the_tree()
    costs = trial.run(plant.text(), [Repair], [Nothing], 30)
    assert trial.finders == [Repair] * len(costs) != []
    optimum = plant.optimum_by_highs()
    assert optimum <= costs[-1] <= 1.15 * optimum


@pytest.mark.parametrize("kind", catalogue.NEIGHBOURHOODS)
def test_a_neighbourhood_alone_improves_a_poor_plan(trial, kind):
    trial.hold_the_tree()
    costs = trial.run(LinearPlant(1, 6, 12, [], size=20).text(), [Poor], [kind], 40)
    assert len(costs) == len(trial.finders)
    assert costs[-1] < 0.9 * costs[trial.finders.index(kind) - 1]


@pytest.mark.parametrize("kind", [Dive, Rounding])
def test_a_heuristic_that_follows_the_tree_finds_a_first_plan(trial, kind):
    advance = worker.Prover.advance
    # The tree branches once, and then waits.
    trial.patch(
        worker.Prover,
        "advance",
        lambda own, work: Outcome.PAUSED if own.explorer.search.nodes else advance(own, 1 << 14),
    )
    costs = trial.run(LinearPlant(2, 5, 8, ["trucks"], size=20).text(), [kind], [Nothing], 100)
    assert trial.finders == [kind] * len(costs) != []


def test_repair_finds_a_first_plan_under_a_rule_with_no_linear_form(trial):
    plant = LinearPlant(1, 4, 8, [], size=20)
    trial.hold_the_tree()
    free = trial.run(plant.text(), [Repair], [Nothing], 30)
    for stocks in zip(*(item["i"] for item in plant.items), strict=True):
        plant.constraints.append(f"pylotsize_all_different({listed(f'v{stock}' for stock in stocks)})")
    costs = trial.run(plant.text(), [Repair], [Nothing], 30)
    assert trial.finders == [Repair] * len(costs) != []
    assert costs[-1] > free[-1], "the rule must rule out the plans that Repair prefers"


def _flattened(compiler, model):
    """With `cost` as its only output."""
    text = re.sub(r":: *output_(var|array\(.*?\]\))", "", compiler.flatten(model))
    return re.sub(r"(?m)^var .*: cost\b", r"\g<0> :: output_var", text)


def test_repair_mends_a_row_that_each_part_of_a_lot_would_fit_alone(trial, compiler):
    model = """include "lot_sizing.mzn"; set of int: I = 1..2; set of int: P = 1..4;
        array[I, P] of int: demand = [| 0, 0, 0, 20 | 1, 1, 1, 1 |];
        array[I, P, 1..2] of var 0..10: part; array[I, P, 1..2] of var 0..1: is_on;
        array[I, P] of var 0..20: lot; array[I, P] of var 0..50: stock; array[I] of var int: own;
        constraint forall(i in I, t in P)(
            lot[i, t] = sum(part[i, t, ..]) /\\ forall(m in 1..2)(part[i, t, m] <= 10 * is_on[i, t, m]));
        constraint forall(i in I)(lot_sizing(lot[i, ..], stock[i, ..], [sum(is_on[i, t, ..]) > 0 | t in P],
            demand[i, ..], [0 | t in P], [9 | t in P], [0 | t in P], 0, own[i]));
        constraint forall(t in P)(sum(i in I)(2 * part[i, t, 1] + 3 * part[i, t, 2]) <= 36);
        var int: cost = sum(own) + sum(is_on); solve minimize cost;"""
    trial.hold_the_tree()
    # A new run, from better prices, would split no lot.
    trial.patch(Repair, "is_urgent", lambda repair, best: False)
    costs = trial.run(_flattened(compiler, model), [Repair], [Nothing], 12)
    assert trial.finders == [Repair] * len(costs) != []


@pytest.mark.parametrize("seed", range(3))
def test_repair_keeps_whole_batches_under_a_variable_demand(trial, seed):
    trial.hold_the_tree()
    trial.patch(Repair, "_setups_alone", lambda repair: None)
    costs = trial.run(LinearPlant(seed, 4, 6, ["batches", "variable_demand"], size=20).text(), [Repair], [Nothing], 4)
    assert trial.finders == [Repair] * len(costs) != []


def _decisions(plant):
    return [f"v{variable}" for item in plant.items for variable in item["x"] + item["y"]]


def _started(plant, values):
    return plant.text(f":: warm_start({listed(_decisions(plant))},{listed(values)})")


@pytest.mark.parametrize("features", [["backlog"], ["carry_over", "least_lots"], ["overtime"]], ids=str)
def test_resumption_alone_keeps_a_start_that_fits_and_mends_one_that_does_not(monkeypatch, features):
    earlier, tighter = (LinearPlant(1, 4, 6, features, size=20, room=room) for room in (1.0, 0.7))
    names = _decisions(earlier)
    shown = f"array [1..{len(names)}] of var int: plan :: output_array([1..{len(names)}]) = {listed(names)};"
    cost, *values = solve(earlier.text().replace("constraint", f"{shown}\nconstraint", 1)).solutions[-1]
    trial = Trial(monkeypatch)
    trial.hold_the_tree()
    assert trial.run(_started(earlier, values), [Resumption], [Nothing], 30) == [cost]
    optimum = tighter.optimum_by_highs()
    assert cost < optimum <= trial.run(_started(tighter, values), [Resumption], [Nothing], 30)[-1] <= 1.03 * optimum


def test_a_start_far_over_capacity_is_mended_by_repair_alone(trial):
    trial.hold_the_tree()
    near, is_mended = Repair.near, []
    trial.patch(Repair, "near", lambda repair, values: is_mended.append(near(repair, values) is not None))
    for seed in range(4):
        plant = LinearPlant(seed, 4, 6, [], size=20, room=0.85)
        all_at_once = [value for _ in plant.items for value in (100, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0)]
        trial.run(_started(plant, all_at_once), [Resumption], [Nothing], 2)
    assert is_mended == [True] * 4


def test_no_start_changes_the_optimum(trial):
    for seed in range(30):
        plant = LinearPlant(seed, 3, 4, size=6)
        values = [plant.draw.choice([0, 1, 1, 5, 9, -3, 2**60]) for _ in _decisions(plant)]
        costs = trial.run(_started(plant, values), catalogue.HEURISTICS, [Nothing], 10**9)
        assert min(costs, default=None) == plant.optimum_by_highs()


_ONE_SETUP = "constraint forall(t in P)(sum(setup[.., t]) {} 1);"
_STATES = "array[P] of var I: state; constraint forall(i in I, t in P)(setup[i, t] <-> state[t] = i);"
_LOOKUP = "var int: changes = sum(t in 2..T)(link[state[t - 1], state[t]]);"
# Each with the cost of a change from one item to another, given its link. The item is None while the machine idles.
_CHANGEOVERS = {
    "lookup": (_STATES + _LOOKUP, lambda before, after, link: link),
    "forbidden": (
        _STATES + _LOOKUP + "constraint forall(t in 2..T)(state[t - 1] = 1 -> state[t] != 2);",
        lambda before, after, link: 10**6 if (before, after) == (0, 1) else link,
    ),
    "flow": (
        _ONE_SETUP.format("=")
        + """array[I, I, 2..T] of var bool: arc;
        constraint forall(i in I, t in 2..T)(sum(arc[i, .., t]) = setup[i, t - 1] /\\ sum(arc[.., i, t]) = setup[i, t]);
        var int: changes = sum(i, j in I, t in 2..T)(link[i, j] * arc[i, j, t]);""",
        lambda before, after, link: link,
    ),
    "conjunctions": (
        _ONE_SETUP.format("<=")
        + "var int: changes = sum(i, j in I, t in 2..T)(link[i, j] * (setup[i, t - 1] /\\ setup[j, t]));",
        lambda before, after, link: link,
    ),
    "start_ups": (
        _ONE_SETUP.format("<=")
        + "var int: changes = sum(i in I, t in 2..T)(30 * (setup[i, t] /\\ not setup[i, t - 1]));",
        lambda before, after, link: 30 * (after not in (before, None)),
    ),
}


def _sequence_alone(trial, compiler, demand, link, capacity, rules):
    model = f"""include "lot_sizing.mzn"; int: T = {len(demand[0])}; set of int: I = 1..3; set of int: P = 1..T;
        array[I, P] of int: demand = array2d(I, P, {[each for own in demand for each in own]});
        array[I, I] of int: link = array2d(I, I, {[each for own in link for each in own]});
        array[I, P] of var 0..{capacity}: lot; array[I, P] of var 0..50: stock; array[I, P] of var bool: setup;
        array[I] of var int: own;
        constraint forall(i in I)(lot_sizing(lot[i, ..], stock[i, ..], setup[i, ..], demand[i, ..],
            [0 | t in P], [i | t in P], [2 | t in P], i mod 2, own[i]));
        {rules} var int: cost = sum(own) + changes; solve minimize cost;"""
    trial.hold_the_tree()
    costs = trial.run(_flattened(compiler, model), [Sequencing], [Nothing], 12)
    assert trial.finders == [Sequencing] * len(costs) != []
    return costs


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("spelling", _CHANGEOVERS)
def test_sequencing_alone_finds_the_best_sequence_of_a_small_machine(trial, compiler, spelling, seed):
    draw, items, periods, capacity = random.Random(seed), range(3), range(7), 1 + 4 * seed
    demand = [[0 for _ in periods] for _ in items]
    for period in periods[1:]:
        demand[-period % 3][draw.choice(periods[period:])] += draw.randint(1, capacity)
    link = [[draw.randint(5, 40) * (i != j) for j in items] for i in items]
    rules, change_cost = _CHANGEOVERS[spelling]

    def cost_of(sequence):
        cost = sum(change_cost(i, j, 0 if None in (i, j) else link[i][j]) for i, j in pairwise(sequence))
        for item in items:
            needed, opening = 0, (item + 1) % 2
            for period in reversed(periods):
                cost += (item + 1) * max(needed, opening - sum(demand[item][: period + 1]))
                needed = max(0, needed + demand[item][period] - capacity * (sequence[period] == item))
            cost += 2 * sequence.count(item) + 10**6 * (needed > opening)
        return cost

    costs = _sequence_alone(trial, compiler, demand, link, capacity, rules)
    assert costs[-1] == min(map(cost_of, product([*items, *[None] * ("<= 1" in rules)], repeat=len(periods))))


def test_sequencing_keeps_a_rule_that_its_beam_does_not_know(trial, compiler):
    demand = [[int(period % 5 == 2 + item) for period in range(20)] for item in range(3)]
    link = [[20 * (i != j) for j in range(3)] for i in range(3)]
    short_runs = "constraint forall(t in 3..T)(state[t] != state[t - 1] \\/ state[t] != state[t - 2]);"
    free = _sequence_alone(trial, compiler, demand, link, 1, _STATES + _LOOKUP)
    assert _sequence_alone(trial, compiler, demand, link, 1, _STATES + _LOOKUP + short_runs)[-1] > free[-1]
