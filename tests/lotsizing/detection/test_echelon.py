"""Echelon stock on tiny random bills of materials, against brute force."""

from collections import Counter

import pytest

from fzn_solver.common.intset import contains
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import EQUAL
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from support.assemblies import Assembly
from support.flatzinc_runner import solve


def completed(found, solution):
    """With the values of the echelon variables, from their demands' equations and balances, and of the setup sums."""
    problem = found.problem
    values = [*solution, *map(problem.value, range(len(solution), len(problem.domains)))]
    for echelon in found.echelons.values():
        item, stock = echelon.item, echelon.item.initial_stock
        for lot, held, late, _, demand in zip(*item.arrays()[:5], strict=True):
            if values[demand] is None:
                row = next(row for row in echelon.definitions if (-1, demand) in row.terms)
                values[demand] = sum(factor * values[v] for factor, v in row.terms if v != demand) - row.bound
            stock += values[lot] - values[demand]
            for variable, value in ((held, max(stock, 0)), (late, max(-stock, 0))):
                assert contains(problem.domains[variable], value)
                values[variable] = value
    for row in problem.rows:
        if row.terms and row.terms[-1][1] in found.setup_sums:
            values[row.terms[-1][1]] = sum(values[setup] for _, setup in row.terms[:-1])
    return values


def test_each_row_holds_in_each_solution():
    seen = Counter()
    for seed in range(500):
        plant = Assembly(seed)
        found = analyse(parse_text(plant.text(f"minimize {plant.objective}")), Options())
        problem, coupling, solutions = found.problem, found.coupling, plant.solutions()
        if not solutions or not coupling:
            continue
        for echelon in found.echelons.values():
            seen.update(f"lead time {link.lead_time}" for link in echelon.links)
            seen["shared"] += len(echelon.links) > 1
            seen["levels"] += any(link.parent in found.echelons for link in echelon.links)
            seen["late"] += any(problem.value(late) is None for late in echelon.item.backlog)
            seen["variable demand"] += any(problem.value(demand) is None for demand in echelon.item.demand)
        seen["setup sums"] += bool(found.setup_sums)
        for solution in solutions[:: 1 + len(solutions) // 40]:
            values = completed(found, solution)
            assert all(map(contains, problem.domains, values)), seed
            for row in problem.rows:
                excess = sum(factor * values[variable] for factor, variable in row.terms) - row.bound
                assert excess == 0 if row.relation == EQUAL else excess <= 0, (seed, row)
            slots = [values[variable] for variable in coupling.slots.variables]
            for terms, is_equation, bound, factor, slack in coupling.rows:
                excess = sum(each * slots[slot] for each, slot in terms) + factor * values[slack] - bound
                assert excess == 0 if is_equation else excess <= 0, (seed, terms)
            cost = sum(factor * slots[slot] for factor, slot in coupling.objective) + coupling.objective_constant
            assert cost == solution[-1], seed
    assert len(seen) == 9
    assert min(seen.values()) >= 5, seen


def test_optima_and_all_solutions():
    for seed in range(150):
        plant = Assembly(seed)
        expected = plant.solutions()
        answer = solve(plant.text(f"minimize {plant.objective}"))
        assert [each[-1] for each in answer.solutions][-1:] == sorted(each[-1] for each in expected)[:1], seed
        if len(expected) < 100:
            assert sorted(solve(plant.text("satisfy"), all_solutions=True).solutions) == sorted(expected), seed


CHAIN = """
include "lot_sizing.mzn";
set of int: P = 1..8;
array[P] of int: d = [0, 0, 38, 83, 70, 46, 9, 20];
array[1..3, P] of var 0..300: x;
array[1..3, P] of var 0..2400: stock;
array[P] of var 0..{late}: late;
array[1..3, P] of var bool: y;
array[1..3] of var int: cost;
constraint lot_sizing_backlog(x[1, ..], stock[1, ..], late, y[1, ..], d,
                              [0 | t in P], [5 | t in P], [9 | t in P], [300 | t in P], 0, cost[1]);
constraint late[8] = 0;
constraint forall(i in 2..3)(
  lot_sizing(x[i, ..], stock[i, ..], y[i, ..], [if t + {lead} <= 8 then x[i - 1, t + {lead}] else 0 endif | t in P],
             [0 | t in P], [4 - i | t in P], [500 | t in P], 10, cost[i]) /\\
  forall(t in 1..{lead})(x[i - 1, t] = 0));
solve minimize sum(cost);
"""


@pytest.mark.parametrize("lead", [0, 1])
@pytest.mark.parametrize("late", [0, 300])
def test_a_chain_has_a_tight_root_bound(compiler, lead, late):
    statistics = solve(compiler.flatten(CHAIN.format(lead=lead, late=late))).statistics
    assert int(statistics["rootBound"]) >= 0.95 * int(statistics["objective"])
