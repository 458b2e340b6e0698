"""The rows of the relaxation, exactly. Only the open part is in the LP: what was not fixed when it was last opened."""

from fzn_solver.cp.engine.store import Cell, Counter, Var
from fzn_solver.cp.search.relaxation import Candidate, Relaxation
from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table, kernel
from fzn_solver.lp.rowwise import Rowwise

NONE = -1
# Longer cuts fill the factors in, and cost each pivot more than they gain. Each cut has this much room.
CUT_LENGTH = 64


class Unknown(Struct):
    """A variable, or the sum of a row. Both are integers."""

    # Its bounds when the program was opened, within which every cut holds, and its value in the LP.
    lower: int
    upper: int
    value: float
    # The LP divides it by this.
    scale: float
    # Its coefficient in the base, and whether it is listed there.
    coefficient: int
    is_listed: bool

    # These are for variables alone.
    variable: Var
    candidate: Candidate
    cost: int
    # Its column in the LP, or NONE.
    column: int
    # A 0..1 variable without which it is 0, or NONE.
    switch: int


class Term(Struct):
    coefficient: int
    index: int


class Row(Struct):
    terms: Table[Term]
    low: int
    high: int
    digest: int
    # Its bounds at this node, and what divides the coefficients of all its variables but the discrete ones.
    node_low: int
    node_high: int
    grain: int


class Base(Struct):
    """An inequality that is being built: the listed unknowns, with their coefficients, come to `bound` at most."""

    indices: Ints
    count: int
    bound: int
    # Some number would not fit, so it says nothing.
    has_overflowed: bool


class Shifted(Struct):
    """A term of the base, in a variable that counts up from 0."""

    index: int
    origin: int
    coefficient: int
    value: float
    # By how much the LP's scale exceeds this one's.
    scale: float


class Separator(Struct):
    """An entry point `(program, state) -> int` that adds cuts, and says how many."""

    code: int
    state: int
    # It is quick enough for every node, and not only for the first.
    is_cheap: bool


class Program(Struct):
    # The variables, and then one for each row of the LP.
    unknowns: Table[Unknown]
    variable_count: int
    model_rows: Table[Row]
    objective: Var
    objective_constant: int
    relaxation: Relaxation
    method: int
    separators: Table[Separator]

    # The open part holds on this branch for as long as the cell holds the count.
    opening: Cell
    openings: int
    # The objective's lower bound at that time.
    opening_bound: int
    # For each column of the LP, its variable's index.
    columns: Ints
    candidates: Array[Candidate]
    # The LP's rows: the model's, and then the cuts.
    rows: Table[Row]
    first_cut: int
    cut_room: int
    term_pool: Table[Term]
    column_pool: Ints
    entry_pool: Floats
    # Where the cuts' room starts in the pools.
    first_cut_term: int
    lp: Rowwise
    # The LP divides costs by this.
    cost_scale: float
    closed_cost: int
    # The only column with a cost, or NONE.
    sole_cost: int
    # How often the stand-ins for missing bounds have moved.
    moves: int

    base: Base
    # How far a cut must lie from the LP's solution.
    least_efficacy: float
    # A copy of a base, for a separator that goes on from it.
    saved: Table[Term]
    shifted: Table[Shifted]
    shifted_count: int
    shifted_bound: int
    divisors: Ints
    # By column: the reduced costs behind the bound, and the sizes of their terms.
    reduced: Floats
    magnitudes: Floats
    bound: float

    node: int
    rounds_left: int
    stalls: int
    is_first_node: bool
    last_objective: float
    work: int
    cuts: Counter
    # Whether it skips nodes while it does not pay, and its work less what that has saved.
    may_rest: bool
    debt: int
    # It rests until the search has done this much work.
    head_start: int
    # Its next optimum decides whether the relaxation is blind.
    is_on_probation: bool


@kernel
def row_unknown(program: Program, row: int) -> Unknown:
    return program.unknowns[program.variable_count + row]
