"""`result = entries[index]`, counting from 1. Domain consistent, unless variable entries leave very many holes."""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.binary import follow
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.bounds import IntervalSet, covers, include, members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import (
    contains,
    include_domain,
    is_fixed,
    keep_only,
    next_value,
    run,
    run_count,
    size,
    within,
)
from fzn_solver.cp.engine.store import COST_LINEAR, ENTAILED, FAILED, FIXPOINT, ON_DOMAIN, Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, entry_point, kernel

# Past so many intervals, the union of the entries' domains runs together.
_UNION_ROOM = 64


class Constants(Struct):
    """A table of fixed entries, shared by all lookups in it."""

    # The distinct values in order, and each entry's place among them.
    values: Ints
    ranks: Ints
    # For each value, the last tick at which it was found to be possible.
    marks: Ints
    tick: int


class Lookup(Struct):
    index: Var
    constants: Constants
    result: Var


class Selection(Struct):
    index: Var
    entries: Array[Var]
    result: Var
    union: IntervalSet


def _holds(index: int, entries: Sequence[int], result: int) -> bool:
    return 1 <= index <= len(entries) and entries[index - 1] == result


def _post_lookup(engine: Engine, index: Var, entries: Sequence[int], result: Var) -> None:
    def new_constants() -> Constants:
        ranks = {value: rank for rank, value in enumerate(sorted(set(entries)))}
        places = [ranks[entry] for entry in entries]
        return engine.new(Constants, values=list(ranks), ranks=places, marks=Zeros(len(ranks)))

    state = engine.pack(Lookup, index, engine.shared((Constants, *entries), new_constants), result)
    engine.post(propagate_lookup, state, COST_LINEAR, [(index, ON_DOMAIN), (result, ON_DOMAIN)])


def _post_selection(engine: Engine, index: Var, entries: Sequence[Var], result: Var) -> None:
    union = engine.shared(Selection, lambda: engine.new(IntervalSet, rows=Zeros(_UNION_ROOM)))
    state = engine.new(Selection, index=index, entries=entries, result=result, union=union)
    # A lookup in a matrix often reaches only one row of it.
    reachable = [entry for low, high in engine.domain(index) for entry in entries[max(low - 1, 0) : max(high, 0)]]
    watches = [(variable, ON_DOMAIN) for variable in (index, result, *reachable)]
    engine.post(propagate_selection, state, COST_LINEAR, watches)


BUILTINS = {
    "array_int_element": Builtin("var ints var", _holds, _post_lookup),
    "array_bool_element": Builtin("var ints flag", _holds, _post_lookup),
    "array_var_int_element": Builtin("var vars var", _holds, _post_selection),
    "array_var_bool_element": Builtin("var flags flag", _holds, _post_selection),
}


@entry_point
def propagate_lookup(store: Store, lookup: Lookup) -> int:
    index, constants, result, kept = lookup.index, lookup.constants, lookup.result, store.scratch
    if not within(store, index, 1, len(constants.ranks)):
        return FAILED
    constants.tick += 1
    kept.count = found = 0
    first_rank, last_rank, has_dropped = INFINITY, -1, False
    for number in range(run_count(index)):
        low, high = run(index, number)
        store.work += high - low + 1
        for place in range(low, high + 1):
            rank = constants.ranks[place - 1]
            if constants.marks[rank] != constants.tick:
                if not contains(result, constants.values[rank]):
                    has_dropped = True
                    continue
                constants.marks[rank] = constants.tick
                first_rank, last_rank, found = min(first_rank, rank), max(last_rank, rank), found + 1
            include(kept, place, place)
    if has_dropped and not keep_only(store, index, members_of(kept)):
        return FAILED
    if found != size(result):
        kept.count = 0
        store.work += (last_rank - first_rank) // 4
        for rank in range(first_rank, last_rank + 1):
            if constants.marks[rank] == constants.tick:
                include(kept, constants.values[rank], constants.values[rank])
        if not keep_only(store, result, members_of(kept)):
            return FAILED
    return FIXPOINT


@kernel
def _share_a_value(one: Var, other: Var) -> bool:
    value, last = max(one.lower, other.lower), min(one.upper, other.upper)
    while value <= last:
        candidate = next_value(one, value)
        value = next_value(other, candidate)
        if value == candidate:
            return value <= last
    return False


@entry_point
def propagate_selection(store: Store, selection: Selection) -> int:
    index, result, kept, union = selection.index, selection.result, store.scratch, selection.union
    if not within(store, index, 1, len(selection.entries)):
        return FAILED
    if not is_fixed(index):
        kept.count = union.count = 0
        has_dropped = is_covered = False
        for number in range(run_count(index)):
            low, high = run(index, number)
            for place in range(low, high + 1):
                entry = selection.entries[place - 1]
                if not _share_a_value(entry, result):
                    has_dropped = True
                    continue
                include(kept, place, place)
                if not is_covered:
                    store.work += 4 * run_count(entry)
                    include_domain(union, entry)
                    is_covered = covers(members_of(union), result.lower, result.upper)
        if has_dropped and not keep_only(store, index, members_of(kept)):
            return FAILED
        if not is_fixed(index):
            return FIXPOINT if is_covered or keep_only(store, result, members_of(union)) else FAILED
    # Where the two are one variable, following removes nothing, and so is safe.
    entry = selection.entries[index.lower - 1]
    if not (follow(store, result, entry, 1, 0) and follow(store, entry, result, 1, 0)):
        return FAILED
    return ENTAILED if is_fixed(result) else FIXPOINT
