"""How often each of several values is taken.

Each count lies between the variables fixed to its value and those that can take it. The counts add up to at least the
variables that must take a listed value, and at most those that can.
"""

from collections.abc import Sequence

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.linear import post_linear
from fzn_solver.cp.engine.bounds import Interval, first_reaching
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import (
    contains,
    fix,
    intersects,
    is_fixed,
    keep_only,
    remove,
    run,
    run_count,
    size,
    within,
)
from fzn_solver.cp.engine.store import COST_GLOBAL, FAILED, ON_BOUNDS, ON_DOMAIN, PROGRESS, Store, Var
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL
from fzn_solver.jit.language import Array, Struct, Table, entry_point, kernel


class Tally(Struct):
    # The count's variable twice, or two constants.
    least: Var
    most: Var
    # The variables fixed to the value, and those that can take it.
    sure: int
    possible: int


class Cardinality(Struct):
    variables: Array[Var]
    # One point for each tally, in order.
    cover: Table[Interval]
    tallies: Table[Tally]
    has_count_variables: bool


def _holds(values: list[int], cover: list[int], counts: list[int]) -> bool:
    # The sum matters only where a value is listed twice. MiniZinc's definition has it.
    return [values.count(value) for value in cover] == counts and sum(counts) <= len(values)


def _holds_low_up(values: list[int], cover: list[int], lows: list[int], ups: list[int]) -> bool:
    return all(low <= values.count(value) <= up for value, low, up in zip(cover, lows, ups, strict=True))


def _check_lengths(cover: Sequence[int], *arrays: Sequence[object]) -> None:
    if any(len(array) != len(cover) for array in arrays):
        raise SolverError("global_cardinality needs one count, or one pair of bounds, for each value")


def _post_counts(engine: Engine, variables: Sequence[Var], cover: Sequence[int], counts: Sequence[Var]) -> None:
    _check_lengths(cover, counts)
    count_of: dict[int, Var] = {}
    for value, count in zip(cover, counts, strict=True):
        if count_of.setdefault(value, count).address != count.address:
            post_linear(engine, [(1, count_of[value]), (-1, count)], EQUAL, 0)
    if len(count_of) < len(cover):
        post_linear(engine, [(1, count) for count in counts], AT_MOST, len(variables))
    _post(engine, variables, {value: (count, count) for value, count in count_of.items()}, True)


def _post_low_up(
    engine: Engine, variables: Sequence[Var], cover: Sequence[int], lows: Sequence[int], ups: Sequence[int]
) -> None:
    _check_lengths(cover, lows, ups)
    ranges = dict.fromkeys(cover, (0, len(variables)))
    for value, low, up in zip(cover, lows, ups, strict=True):
        ranges[value] = max(ranges[value][0], low), min(ranges[value][1], up)
    limits = {value: (engine.constant(low), engine.constant(up)) for value, (low, up) in ranges.items()}
    _post(engine, variables, limits, False)


def _post(engine: Engine, variables: Sequence[Var], limits: dict[int, tuple[Var, Var]], are_variables: bool) -> None:
    cover = sorted(limits)
    state = engine.new(
        Cardinality,
        variables=variables,
        cover=[(value, value) for value in cover],
        tallies=[(*limits[value], 0, 0) for value in cover],
        has_count_variables=are_variables,
    )
    watches = [(variable, ON_DOMAIN) for variable in variables] + [(count, ON_BOUNDS) for count, _ in limits.values()]
    engine.post(propagate_cardinality, state, COST_GLOBAL, watches)


BUILTINS = {
    "pylotsize_global_cardinality": Builtin("vars ints vars", _holds, _post_counts),
    "pylotsize_global_cardinality_low_up": Builtin("vars ints ints ints", _holds_low_up, _post_low_up),
}


@kernel
def _take_tallies(store: Store, cardinality: Cardinality) -> tuple[int, int]:
    """Returns how many variables must take a listed value, and how many can."""
    cover, tallies = cardinality.cover, cardinality.tallies
    for tally in tallies:
        tally.sure = tally.possible = 0
    must = can = 0
    for variable in cardinality.variables:
        listed = 0
        for index in range(run_count(variable)):
            low, high = run(variable, index)
            place = first_reaching(cover, low)
            while place < len(cover) and cover[place].low <= high:
                tallies[place].possible += 1
                tallies[place].sure += is_fixed(variable)
                place, listed = place + 1, listed + 1
        store.work += listed
        must += listed == size(variable)
        can += listed > 0
    return must, can


@kernel
def _range_of(tally: Tally) -> tuple[int, int]:
    return max(tally.least.lower, tally.sure), min(tally.most.upper, tally.possible)


@kernel
def _settle(store: Store, variables: Array[Var], value: int, is_wanted: bool) -> bool:
    """Give the value to every open variable that can take it, or to none."""
    store.work += len(variables)
    for variable in variables:
        if not is_fixed(variable) and contains(variable, value):
            if not (fix(store, variable, value) if is_wanted else remove(store, variable, value)):
                return False
    return True


@entry_point
def propagate_cardinality(store: Store, cardinality: Cardinality) -> int:
    variables, cover = cardinality.variables, cardinality.cover
    must, can = _take_tallies(store, cardinality)
    total_low = total_high = 0
    for tally in cardinality.tallies:
        low, high = _range_of(tally)
        if low > high:
            return FAILED
        total_low, total_high = total_low + low, total_high + high
    # A count that is repeated may narrow during this loop. Its share of the totals then only looks looser.
    for place, tally in enumerate(cardinality.tallies):
        least, most = _range_of(tally)
        low, high = max(least, must - (total_high - most)), min(most, can - (total_low - least))
        if low > high or (cardinality.has_count_variables and not within(store, tally.least, low, high)):
            return FAILED
        if tally.sure < tally.possible and (high == tally.sure or low == tally.possible):
            if not _settle(store, variables, cover[place].low, low == tally.possible):
                return FAILED
    if total_low == can and must < can:
        for variable in variables:
            if intersects(variable, cover) and not keep_only(store, variable, cover):
                return FAILED
    return PROGRESS
