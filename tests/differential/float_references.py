"""The answers to a model with floats: from HiGHS, and by brute force where integers determine the floats."""

import itertools
import math
from fractions import Fraction

import highspy

from differential.float_model import Row

_STATUS = highspy.HighsModelStatus


def least_cost(model, margin):
    """Infinity if there is no solution, and its negative if there is no limit. A strict row keeps the margin."""
    options = [_switched(each) or each.cases() for each in model.constraints]
    return min(_solve(model, [*itertools.chain(*cases)], margin) for cases in itertools.product(*options))


def exact_solutions(model):
    integers = [each for each in model.variables if each.kind != "float"]
    for numbers in itertools.product(*(range(each.low, each.high + 1) for each in integers)):
        values = dict(zip(integers, numbers, strict=True))
        if all(_define(each, values) for each in model.constraints) and model.holds(values):
            yield values


def _define(constraint, values):
    """Give a value to the float that the constraint is the first to name. False if it has none."""
    if isinstance(constraint, Row):
        unknown = [each for each in constraint.terms if each and each not in values]
    else:
        unknown = [constraint.result]
    for result, case in itertools.product(unknown, constraint.cases()):
        terms = next(row.terms for row in case if result in row.terms)
        rest = sum(weight * (values[each] if each else 1) for each, weight in terms.items() if each is not result)
        values[result] = -Fraction(rest) / terms[result]
        if all(row.holds(values, 0) for row in case):
            return True
    return not unknown


def _switched(row):
    """An implied inequality over bounded variables is one big-M row, which spares a plant's many cases."""
    if not isinstance(row, Row) or not row.control or row.is_reified or row.relation != "le":
        return None
    ends = [(weight, (each.high if weight > 0 else each.low) if each else 1) for each, weight in row.terms.items()]
    if row.control in row.terms or any(end is None for _, end in ends):
        return None
    most = max(0, sum(weight * end for weight, end in ends))
    return [[Row(row.terms | {row.control: most, None: row.terms.get(None, 0) - most}, "le")]]


def _solve(model, rows, margin):
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    # The simplex alone is the plainer reference, but without presolve unbounded integers can take for ever.
    options |= {
        "presolve": "on" if any(each.kind == "int" and each.high is None for each in model.variables) else "off"
    }
    options |= {"mip_heuristic_run_feasibility_jump": False}  # it would take most of the time
    options |= dict.fromkeys(["primal_feasibility_tolerance", "mip_feasibility_tolerance"], 1e-9)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    columns = {each: place for place, each in enumerate(model.variables)}
    for each, place in columns.items():
        highs.addVar(
            -math.inf if each.low is None else float(each.low), math.inf if each.high is None else float(each.high)
        )
        if each.kind != "float":
            highs.changeColIntegrality(place, highspy.HighsVarType.kInteger)
    for row in rows:
        terms = {columns[each]: float(weight) for each, weight in row.terms.items() if each}
        bound = -float(row.terms.get(None, 0))
        high = bound - margin * max(1, abs(bound)) * (row.relation == "lt")
        highs.addRow(bound if row.relation == "eq" else -math.inf, high, len(terms), list(terms), list(terms.values()))
    highs.run()
    if highs.getModelStatus() == _STATUS.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == _STATUS.kOptimal, highs.getModelStatus()

    # There is a solution, so any other status now means that the cost has no limit.
    sign = -1 if model.goal == "maximize" else 1
    for each, weight in model.objective.items():
        if each:
            highs.changeColCost(columns[each], sign * float(weight))
    highs.run()
    if highs.getModelStatus() != _STATUS.kOptimal:
        assert highs.getModelStatus() in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible), highs.getModelStatus()
        return -math.inf
    return highs.getObjectiveValue() + sign * float(model.objective.get(None, 0))
