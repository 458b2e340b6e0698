"""Everything that propagation reads and writes. Nothing lives on a kernel's stack between two propagators."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval, IntervalSet
from fzn_solver.jit.language import Array, Ints, Struct, Table

# What a propagator returns.
FAILED = 0
PROGRESS = 1  # run me again if I changed a domain
FIXPOINT = 2  # a second run would change nothing, unless a variable is repeated
ENTAILED = 3  # every remaining assignment satisfies me
UNFINISHED = 4  # I stopped at the work limit, so run me again

# Why a domain operation refused, where the reason is not an empty domain.
NO_FAULT = 0
OUT_OF_ROOM = 1
OVERFLOW = 2

# The changes that wake a propagator.
ON_LOWER = 1
ON_UPPER = 2
ON_HOLE = 4
ON_FIXED = 8
ON_BOUNDS = ON_LOWER | ON_UPPER
ON_DOMAIN = ON_BOUNDS | ON_HOLE

# A propagator runs only when every cheaper one is at its fixpoint.
COST_CONSTANT = 0
COST_LINEAR = 1
COST_GLOBAL = 2
COST_HEAVY = 3
COST_RELAXATION = 4
COST_CLASSES = 5

NO_PROPAGATOR = -1
NO_SUGGESTION = INFINITY


class Var(Struct):
    lower: int
    upper: int
    # The missing values, strictly between the bounds.
    gaps: Table[Interval]
    # How many gaps fit in place. Zero while an earlier level shares them.
    gap_room: int
    # The level that last saved this domain.
    stamp: int
    # Propagators to wake, by index.
    on_lower: Ints
    on_upper: Ints
    on_hole: Ints
    on_fixed: Ints
    # The value to try first. Any filter may write it, and it may be stale.
    suggestion: int
    # Grows with the failures of the variable's propagators.
    weight: float
    # It stands for a continuous value, so the search never decides it (see search/completion.py).
    is_continuous: bool


class Cell(Struct):
    """An integer of a propagator's own that backtracking restores."""

    value: int
    stamp: int


class Counter(Struct):
    count: int


class Watch(Struct):
    variable: Var
    events: int


class Propagator(Struct):
    # True while it is queued, running or entailed, so that waking it takes one test.
    is_busy: bool
    next: int
    cost: int
    code: int
    state: int
    has_repeats: bool
    watches: Table[Watch]


class SavedDomain(Struct):
    variable: Var
    lower: int
    upper: int
    gaps: Table[Interval]
    gap_room: int
    stamp: int


class SavedCell(Struct):
    cell: Cell
    value: int
    stamp: int


class Level(Struct):
    """The height of each stack when a level was opened, and the stamp of the level below."""

    domains: int
    cells: int
    entailed: int
    gaps: int
    stamp: int


class Store(Struct):
    variables: Table[Var]
    propagators: Table[Propagator]
    # One linked list for each cost class.
    queue_heads: Ints
    queue_tails: Ints
    watcher_pool: Ints

    levels: Table[Level]
    depth: int
    stamp: int
    last_stamp: int
    saved_domains: Table[SavedDomain]
    saved_domain_count: int
    saved_cells: Table[SavedCell]
    saved_cell_count: int
    cell_count: int
    entailed: Ints
    entailed_count: int
    gap_pool: Table[Interval]
    gap_pool_used: int
    # For any propagator to use within one run. It holds more intervals than any domain at the start.
    scratch: IntervalSet

    fault: int
    culprit: int
    changes: int
    propagations: int
    # Rough count of elementary steps. Propagation pauses once it passes the limit.
    work: int
    work_limit: int

    # Variables whose suggestions together may be a solution, and whether a filter has just written them.
    probed: Array[Var]
    has_suggestion: bool
    # The search is about to try a suggestion that may end it, so costly filtering can wait.
    is_hasty: bool
