"""Finds the rules on single lots that a DP can use: disjunctions, minimum lots and batches."""

from math import gcd, lcm

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.presolve.disjunctions import fold_disjunctions
from fzn_solver.cp.presolve.problem import EQUAL, Problem
from fzn_solver.lotsizing.detection.plant import Plant


def find_lot_rules(plant: Plant) -> None:
    problem, implications = plant.problem, plant.implications
    setups = implications.with_consequences(setup for item in plant.items for setup in item.setup)
    fold_disjunctions(problem, implications, setups)
    facts = {setup: implications.of((setup, 1)) for setup in setups}
    batches = _batches(problem)
    for item in plant.items:
        item.batch = [batches.get(lot, 1) for lot in item.production]
        pairs = zip(item.setup, item.production, strict=True)
        item.lots_with_setup = [facts[setup].get(lot) if setup in facts else None for setup, lot in pairs]


def _batches(problem: Problem) -> dict[int, int]:
    """A variable is a multiple of whatever divides all the rest of an equation."""
    batches: dict[int, int] = {}
    sums = []
    for row in problem.rows:
        if row.relation == EQUAL and row.control is None:
            units = [variable for coefficient, variable in row.terms if abs(coefficient) == 1]
            if len(units) == 1:
                divisor = gcd(row.bound, *(coefficient for coefficient, _ in row.terms if abs(coefficient) != 1))
                batch = lcm(batches.get(units[0], 1), divisor)
                batches[units[0]] = batch if batch <= MAX_VALUE else divisor
            elif units:
                sums.append(row)
    # So is a sum of multiples, such as the lots of an item on several machines.
    for row in sums if batches else ():
        unknown = [term for term in row.terms if batches.get(term[1], 1) == 1]
        if len(unknown) == 1 and abs(unknown[0][0]) == 1:
            divisor = gcd(row.bound, *(factor * batches[each] for factor, each in row.terms if each != unknown[0][1]))
            batches[unknown[0][1]] = divisor if 0 < divisor <= MAX_VALUE else 1
    return batches
