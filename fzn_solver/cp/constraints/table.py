"""Variables that equal one row of a table. Domain consistent, by compact-table.

The rows still possible are a bit set. A value lists only the words in which it has rows, so memory grows with the
table and not with its number of values.
"""

from collections import defaultdict
from collections.abc import Sequence

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import from_values
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import contains, is_fixed, keep_only, remove, size
from fzn_solver.cp.engine.store import COST_LINEAR, ENTAILED, FAILED, FIXPOINT, ON_DOMAIN, Cell, Store, Var
from fzn_solver.cp.engine.trail import assign
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, Table, entry_point, kernel

# The sign bit stays clear.
_ROWS_PER_WORD = 63


class Mask(Struct):
    word: int
    bits: int


class Entry(Struct):
    """One value of a column, and the rows that hold it."""

    value: int
    masks: Table[Mask]
    # The mask that last met a possible row. Only a hint.
    residue: int


class Listing(Struct):
    """A column's values, shared by all constraints on the same table."""

    entries: Array[Entry]
    members: Table[Interval]


class Column(Struct):
    variable: Var
    listing: Listing
    # Once started, the first `live_count` entries include the domain, and the others have no possible row.
    entries: Array[Entry]
    live_count: Cell


class Relation(Struct):
    columns: Array[Column]
    possible: Table[Cell]
    is_started: Cell
    # All zero between two uses.
    gathered: Ints


def _holds(values: list[int], cells: list[int]) -> bool:
    width = len(values)
    return not width or any(cells[start : start + width] == values for start in range(0, len(cells), width))


def _new_listing(engine: Engine, values: Sequence[int]) -> Listing:
    masks: defaultdict[int, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
    for row, value in enumerate(values):
        masks[int(value)][row // _ROWS_PER_WORD] |= 1 << row % _ROWS_PER_WORD
    entries = [engine.new(Entry, value=value, masks=words.items()) for value, words in masks.items()]
    return engine.new(Listing, entries=entries, members=engine.intervals(from_values(masks)))


def _new_column(engine: Engine, variable: Var, cells: Sequence[int], place: int, width: int) -> Column:
    listing = engine.shared((Listing, id(cells), place, width), lambda: _new_listing(engine, cells[place::width]))
    entries = listing.entries.words().tolist()
    return engine.new(Column, variable=variable, listing=listing, entries=entries, live_count=engine.cell(len(entries)))


def _post(engine: Engine, variables: Sequence[Var], cells: Sequence[int]) -> None:
    width = len(variables)
    if len(cells) % width if width else cells:
        raise SolverError(f"a table of {len(cells)} values has no whole number of rows for {width} variables")
    if not width:
        return
    rows = len(cells) // width
    words = [(1 << min(_ROWS_PER_WORD, rows - first)) - 1 for first in range(0, rows, _ROWS_PER_WORD)]
    state = engine.new(
        Relation,
        columns=[_new_column(engine, variable, cells, place, width) for place, variable in enumerate(variables)],
        possible=engine.cells(words),
        is_started=engine.cell(),
        gathered=Zeros(len(words)),
    )
    engine.post(propagate_table, state, COST_LINEAR, [(variable, ON_DOMAIN) for variable in variables])


BUILTINS = {"pylotsize_table": Builtin("vars ints", _holds, _post)}


@kernel
def _drop_rows(store: Store, relation: Relation, column: Column) -> None:
    """Drop the rows of the values that have left the domain, working from the fewer of those gone and those kept."""
    entries, before, possible = column.entries, column.live_count.value, relation.possible
    count = before
    for index in range(before - 1, -1, -1):
        if not contains(column.variable, entries[index].value):
            count -= 1
            entries[index], entries[count] = entries[count], entries[index]
    assign(store, column.live_count, count)
    store.work += before + len(possible)
    if before - count <= count:
        for entry in entries[count:before]:
            store.work += len(entry.masks)
            for mask in entry.masks:
                if possible[mask.word].value & mask.bits:
                    assign(store, possible[mask.word], possible[mask.word].value & ~mask.bits)
        return
    for entry in entries[:count]:
        store.work += len(entry.masks)
        for mask in entry.masks:
            relation.gathered[mask.word] |= mask.bits
    for word, cell in enumerate(possible):
        if cell.value & ~relation.gathered[word]:
            assign(store, cell, cell.value & relation.gathered[word])
        relation.gathered[word] = 0


@kernel
def _has_row(entry: Entry, possible: Table[Cell]) -> bool:
    hint = entry.masks[entry.residue]
    if possible[hint.word].value & hint.bits:
        return True
    for index, mask in enumerate(entry.masks):
        if possible[mask.word].value & mask.bits:
            entry.residue = index
            return True
    return False


@kernel
def _drop_values(store: Store, relation: Relation, column: Column) -> bool:
    entries, count = column.entries, column.live_count.value
    store.work += count
    for index in range(count - 1, -1, -1):
        if not _has_row(entries[index], relation.possible):
            if not remove(store, column.variable, entries[index].value):
                return False
            count -= 1
            entries[index], entries[count] = entries[count], entries[index]
            assign(store, column.live_count, count)
    return True


@entry_point
def propagate_table(store: Store, relation: Relation) -> int:
    if not relation.is_started.value:
        for column in relation.columns:
            if not keep_only(store, column.variable, column.listing.members):
                return FAILED
        assign(store, relation.is_started, 1)
    open_count = 0
    for column in relation.columns:
        open_count += not is_fixed(column.variable)
        if size(column.variable) < column.live_count.value:
            _drop_rows(store, relation, column)
    for column in relation.columns:
        # Any possible row holds a fixed variable's value, and some other column notices when none is left.
        needs_check = open_count == 0 or column.live_count.value > 1
        if needs_check and not _drop_values(store, relation, column):
            return FAILED
    return ENTAILED if open_count <= 1 else FIXPOINT
