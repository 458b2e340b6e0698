"""Solves a Milp on HiGHS, with one thread and a zero gap."""

import math
import time
from collections.abc import Sequence
from itertools import accumulate

import highspy

from benchmarks.errors import BenchmarkError
from benchmarks.milp import Answer, Column, Milp, Watcher
from benchmarks.result import Result

_Status = highspy.HighsModelStatus
_PROOFS = (_Status.kOptimal, _Status.kInfeasible)
_TOLERANCE = 1e-6


def solve_with_highs(milp: Milp, time_limit: float) -> Result:
    """As the study needs it, with the bound after presolve and the root's cuts."""
    highs = _load(milp, time_limit)
    # HiGHS does not keep the root's bound, so it is taken when the first node is counted.
    bounds: list[float] = []

    def note_root(event: highspy.HighsCallbackEvent) -> None:
        if not bounds and event.data_out.mip_node_count > 0:
            bounds.append(event.data_out.mip_dual_bound)

    highs.cbMipInterrupt.subscribe(note_root)
    started = time.perf_counter()
    is_proved = _run(highs)
    seconds = time.perf_counter() - started
    info = highs.getInfo()
    values = _plan(highs)
    cost = None if values is None else exact_cost(milp, values)
    if values is not None and cost is None:
        raise BenchmarkError("HiGHS's plan is infeasible once its integers are rounded")
    root = bounds[0] if bounds else info.mip_dual_bound
    whole_cost = None if cost is None else round(cost)
    return Result(is_proved, whole_cost, seconds, max(info.mip_node_count, 0), root if math.isfinite(root) else None)


def solve(milp: Milp, time_limit: float, watch: Watcher) -> Answer:
    highs = _load(milp, time_limit)
    highs.cbMipImprovingSolution.subscribe(lambda event: watch(list(event.data_out.mip_solution), -math.inf))
    highs.cbMipInterrupt.subscribe(lambda event: watch(None, event.data_out.mip_dual_bound))
    is_proved = _run(highs)
    return Answer(is_proved, _plan(highs), highs.getInfo().mip_dual_bound)


def relaxation_bound(milp: Milp) -> float | None:
    """The optimum of the linear relaxation, or None if it is infeasible."""
    highs = _load(milp.relaxed(), math.inf)
    _run(highs)
    return highs.getInfo().objective_function_value if highs.getModelStatus() == _Status.kOptimal else None


def exact_cost(milp: Milp, values: Sequence[float]) -> float | None:
    """The cost of any solver's plan, or None if it is feasible only within that solver's tolerance.

    A setup that is nearly 0 or 1 can move the cost by whole units, so round the integers and solve for the rest.
    Without floats, the plan is then checked in integers.
    """
    is_whole = not milp.has_floats and all(abs(value - round(value)) < _TOLERANCE for value in values)
    if is_whole and (cost := milp.rounded_cost(values)) is not None:
        return cost
    columns = [
        Column(round(value), round(value), column.cost, False) if column.is_integer else column
        for column, value in zip(milp.columns, values, strict=True)
    ]
    highs = _load(Milp(columns, milp.rows), math.inf)
    highs.run()
    if highs.getModelStatus() != _Status.kOptimal:
        return None
    if milp.has_floats:
        return highs.getInfo().objective_function_value
    return milp.rounded_cost(highs.getSolution().col_value)


def _plan(highs: highspy.Highs) -> list[float] | None:
    has_plan = highs.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return list(highs.getSolution().col_value) if has_plan else None


def _run(highs: highspy.Highs) -> bool:
    """Whether the run ended in a proof."""
    highs.run()
    status = highs.getModelStatus()
    if status not in (*_PROOFS, _Status.kTimeLimit):
        raise BenchmarkError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    return status in _PROOFS


def _load(milp: Milp, time_limit: float) -> highspy.Highs:
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(milp.columns), len(milp.rows)
    program.col_cost_ = [column.cost for column in milp.columns]
    program.col_lower_ = [column.low for column in milp.columns]
    program.col_upper_ = [column.high for column in milp.columns]
    kinds = highspy.HighsVarType
    program.integrality_ = [kinds.kInteger if column.is_integer else kinds.kContinuous for column in milp.columns]
    program.row_lower_ = [-math.inf if row.low is None else row.low for row in milp.rows]
    program.row_upper_ = [math.inf if row.high is None else row.high for row in milp.rows]
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = list(accumulate((len(row.columns) for row in milp.rows), initial=0))
    matrix.index_ = [column for row in milp.rows for column in row.columns]
    matrix.value_ = [coefficient for row in milp.rows for coefficient in row.coefficients]

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", float(time_limit))
    if highs.passModel(program) == highspy.HighsStatus.kError:
        raise BenchmarkError("HiGHS refused the model")
    return highs
