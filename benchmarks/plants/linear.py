"""Reads the FlatZinc of MiniZinc's linear library as a Milp, and checks plans against it."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.errors import BenchmarkError
from benchmarks.milp import Milp, Row
from fzn_solver.common.intset import INFINITY
from fzn_solver.flatzinc.model import Constraint, Term, Variable
from fzn_solver.flatzinc.parser import parse_file


def read_milp(path: Path) -> Milp:
    model = parse_file(str(path))
    milp = Milp()
    for variable in model.variables:
        if len(variable.domain) != 1:
            raise BenchmarkError(f"the domain of {variable.name} is not an interval")
        milp.add_column(*variable.domain[0], is_integer=True)
    for constraint in model.constraints:
        _add_row(milp, constraint)
    if model.objective is None:
        raise BenchmarkError("the model has no objective")
    _set_costs(milp, *_linear_sum([-1 if model.goal == "maximize" else 1], [model.objective]))
    return milp


def rounded_cost(milp: Milp, values: Sequence[float]) -> int | None:
    """In exact arithmetic. None if the rounded plan is infeasible."""
    plan = [round(value) for value in values]
    if not all(column.low <= value <= column.high for column, value in zip(milp.columns, plan, strict=True)):
        return None
    for row in milp.rows:
        total = sum(factor * plan[column] for column, factor in zip(row.columns, row.coefficients, strict=True))
        if (row.low is not None and total < row.low) or (row.high is not None and total > row.high):
            return None
    return sum(column.cost * value for column, value in zip(milp.columns, plan, strict=True))


def _add_row(milp: Milp, constraint: Constraint) -> None:
    name, arguments = constraint
    if name in ("int_eq", "int_le", "bool_eq", "bool2int"):
        arguments = [[1, -1], arguments, 0]
    elif name not in ("int_lin_eq", "int_lin_le"):
        raise BenchmarkError(f"{name} is not a linear constraint on integers")
    terms, constant = _linear_sum(arguments[0], arguments[1])
    limit = arguments[2] - constant
    milp.add_row(terms, None if name.endswith("_le") else limit, limit)


def _linear_sum(factors: Iterable[int], terms: Iterable[Term]) -> tuple[dict[int, int], int]:
    columns: dict[int, int] = {}
    constant = 0
    for factor, term in zip(factors, terms, strict=True):
        if isinstance(term, Variable):
            columns[term.index] = columns.get(term.index, 0) + factor
        else:
            constant += factor * term
    return columns, constant


def _set_costs(milp: Milp, costs: dict[int, int], constant: int) -> None:
    """Replaces each total in the objective by the sum that defines it, as the author of a MILP would.

    As rows, large costs are badly scaled, and no longer add up once a plan is rounded.
    """
    rows_of: list[list[int]] = [[] for _ in milp.columns]
    for at, row in enumerate(milp.rows):
        for column in row.columns:
            rows_of[column].append(at)
    pending = list(costs)
    while pending:
        total = pending.pop()
        if len(rows_of[total]) != 1:
            continue
        row = milp.rows[at := rows_of[total][0]]
        terms = dict(zip(row.columns, row.coefficients, strict=True))
        sign = terms.pop(total)
        if abs(sign) != 1 or row.high is None or row.low != row.high:
            continue
        # total = offset + the sum of terms
        offset, terms = sign * row.high, {column: -sign * factor for column, factor in terms.items()}
        cost = costs.pop(total)
        constant += cost * offset
        for column, factor in terms.items():
            costs[column] = costs.get(column, 0) + cost * factor
        milp.rows[at] = _bounding_row(milp, total, offset, terms)
        rows_of[total] = []
        if not milp.rows[at].columns:
            for column in terms:
                rows_of[column].remove(at)
            pending += terms
        milp.columns[total] = milp.columns[total]._replace(low=0, high=0)
    for column, cost in costs.items():
        milp.columns[column] = milp.columns[column]._replace(cost=cost)
    milp.add_column(1, 1, constant, is_integer=True)


def _bounding_row(milp: Milp, total: int, offset: int, terms: dict[int, int]) -> Row:
    """What the total's own bounds say of its sum. The row is empty if the columns' bounds imply that."""
    ends = [sorted((factor * milp.columns[at].low, factor * milp.columns[at].high)) for at, factor in terms.items()]
    least, most = (offset + sum(end[side] for end in ends) for side in (0, 1))
    bounds = milp.columns[total]
    low = bounds.low - offset if bounds.low > max(least, -INFINITY) else None
    high = bounds.high - offset if bounds.high < min(most, INFINITY) else None
    return Row([], [], 0, 0) if low is None and high is None else Row(list(terms), list(terms.values()), low, high)
