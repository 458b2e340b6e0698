"""Python's side of the engine: it lays out variables and propagators, and grows what runs out of room."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import compress, repeat
from operator import lt
from typing import Any, cast

from fzn_solver.common.intset import IntSet, complement, intersection
from fzn_solver.cp.engine.bounds import Interval, IntervalSet
from fzn_solver.cp.engine.queue import connect
from fzn_solver.cp.engine.store import (
    COST_CLASSES,
    NO_FAULT,
    NO_PROPAGATOR,
    NO_SUGGESTION,
    OUT_OF_ROOM,
    Cell,
    Counter,
    Propagator,
    Store,
    Var,
)
from fzn_solver.jit import loader
from fzn_solver.jit.arena import AnyStruct, Arena, Zeros
from fzn_solver.jit.language import WORD, Struct, Table

_INITIAL_ROOM = 1 << 10
_SCRATCH_INTERVALS = 1 << 16


class Engine:
    """Post propagators, then `start` once. Domains must not be empty."""

    def __init__(self, domains: Sequence[IntSet]) -> None:
        self.arena = Arena()
        self.kernels = loader.load()
        self.store = self.arena.new(Store, variables=Zeros(len(domains)))
        self.counters: dict[str, Counter] = {}
        # Sources of the equations that global constraints enforce, as (coefficient, variable) pairs and their total.
        self.equations: list[Callable[[], Iterable[tuple[list[tuple[int, int]], int]]]] = []
        self._domains = domains
        self._constants: dict[int, Var] = {}
        self._sets: dict[IntSet, Table[Interval]] = {}
        self._shared: dict[Hashable, Struct] = {}
        self._propagators: list[tuple[int, ...]] = []
        self._cell_count = 0
        self._lay_out_variables()

    def new(self, struct: type[AnyStruct], **fields: Any) -> AnyStruct:
        return self.arena.new(struct, **fields)

    def pack(self, struct: type[AnyStruct], *words: Any) -> AnyStruct:
        """A quicker `new`, for a struct of integers and references that are all given in order."""
        return struct(self.arena, self.arena.put(words))

    def is_open(self, variable: Var) -> bool:
        """Whether it had several values at the start."""
        return variable.address in self._open

    def constant(self, value: int) -> Var:
        if value not in self._constants:
            self._constants[value] = self.new(Var, lower=value, upper=value)
        return self._constants[value]

    def counter(self, name: str) -> Counter:
        """A count that `-s` prints under this name. Propagators that ask for the same name share it."""
        if name not in self.counters:
            self.counters[name] = self.new(Counter)
        return self.counters[name]

    def cell(self, value: int = 0) -> Cell:
        self._cell_count += 1
        return self.pack(Cell, value, 0)

    def cells(self, values: Sequence[int]) -> Table[Cell]:
        self._cell_count += len(values)
        return self.arena.table(Cell, [(value, 0) for value in values])

    def intervals(self, members: IntSet) -> Table[Interval]:
        """A constant set, shared and never written."""
        if members not in self._sets:
            self._sets[members] = self.arena.table(Interval, members)
        return self._sets[members]

    def shared(self, key: Hashable, build: Callable[[], AnyStruct]) -> AnyStruct:
        """One struct for all propagators that ask with the same key."""
        if key not in self._shared:
            self._shared[key] = build()
        return cast(AnyStruct, self._shared[key])

    def domain(self, variable: Var) -> IntSet:
        """A variable's domain as it is now."""
        hull = ((variable.lower, variable.upper),)
        gaps = variable.gaps
        if not gaps:
            return hull
        ends = gaps.words().tolist()
        return intersection(hull, complement(tuple(zip(ends[::2], ends[1::2], strict=True))))

    def post(self, propagator: Callable[..., int], state: Struct, cost: int, watches: Iterable[tuple[Var, int]]) -> int:
        """Add a propagator and return its index. List each variable's waking events once for each of its uses."""
        words: list[int] = []
        for variable, events in watches:
            if variable.address in self._open:
                words += (variable.address, events)
        return self._add_propagator(propagator, state, cost, words)

    def post_watching(
        self, propagator: Callable[..., int], state: Struct, cost: int, addresses: Iterable[int], events: int
    ) -> int:
        """A quicker `post`, where the same events wake it for every variable."""
        watched = list(filter(self._open.__contains__, addresses))
        words = [events] * (2 * len(watched))
        words[::2] = watched
        return self._add_propagator(propagator, state, cost, words)

    def addresses(self, indices: Iterable[int]) -> list[int]:
        """What stands for these variables in a struct or an array."""
        return list(map(self._addresses.__getitem__, indices))

    def start(self) -> None:
        store = self.store
        store.propagators = self.arena.table(Propagator, self._propagators)
        store.queue_heads = self.arena.array(int, [NO_PROPAGATOR] * COST_CLASSES)
        store.queue_tails = self.arena.array(int, Zeros(COST_CLASSES))
        store.watcher_pool = self.arena.array(int, Zeros(4 * sum(row[-1] for row in self._propagators)))
        store.entailed = self.arena.array(int, Zeros(len(self._propagators)))
        store.cell_count = self._cell_count
        store.gap_pool = self.arena.table(Interval, Zeros(_INITIAL_ROOM))
        scratch = max(_SCRATCH_INTERVALS, 2 * max(map(len, self._domains), default=0))
        store.scratch = self.new(IntervalSet, rows=Zeros(scratch))
        self._propagators = []
        self.kernels.call(connect, store)
        self.make_room()

    def make_room(self) -> None:
        """Grow whatever made a kernel pause."""
        store = self.store
        if store.fault == OUT_OF_ROOM:
            store.fault = NO_FAULT
            # Domains go on pointing into the old pool, which stays alive.
            store.gap_pool = self.arena.table(Interval, Zeros(4 * len(store.gap_pool)))
        store.levels = self.grown(store.levels, store.depth, 1)
        store.saved_domains = self.grown(store.saved_domains, store.saved_domain_count, len(store.variables))
        store.saved_cells = self.grown(store.saved_cells, store.saved_cell_count, store.cell_count)

    def grown(self, table: Table[Any], used: int, needed: int) -> Table[Any]:
        """`table`, or a longer copy if it has fewer than `needed` free rows."""
        if used + needed <= len(table):
            return table
        longer = self.arena.table(table.element, Zeros(4 * (used + needed) + _INITIAL_ROOM))
        if used:
            longer[:used].words()[:] = table[:used].words()
        return longer

    def _add_propagator(self, propagator: Callable[..., int], state: Struct, cost: int, watches: list[int]) -> int:
        table, count = self.arena.put(watches), len(watches) // 2
        self._propagators.append((0, 0, cost, self.kernels.code(propagator), state.address, 0, table, count))
        return len(self._propagators) - 1

    def _lay_out_variables(self) -> None:
        table = self.store.variables
        stride = Var.word_count * WORD
        self._addresses = list(range(table.address, table.address + len(table) * stride, stride))
        self.variables = list(map(Var, repeat(self.arena), self._addresses))
        lower, upper = [domain[0][0] for domain in self._domains], [domain[-1][1] for domain in self._domains]
        table.set_column("lower", lower)
        table.set_column("upper", upper)
        table.set_column("suggestion", [NO_SUGGESTION] * len(table))
        self._open = set(compress(self._addresses, map(lt, lower, upper)))
        # Equal domains are often one object, and hashing a long one for each variable would be slow.
        gaps: dict[int, Table[Interval]] = {}
        for variable, domain in zip(self.variables, self._domains, strict=True):
            if len(domain) > 1:
                if id(domain) not in gaps:
                    gaps[id(domain)] = self.intervals(
                        intersection(complement(domain), ((domain[0][0], domain[-1][1]),))
                    )
                variable.gaps = gaps[id(domain)]
