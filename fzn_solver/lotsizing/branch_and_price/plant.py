"""The priced problem: items as blocks, the rows across them, and the master that combines the blocks' plans."""

from fzn_solver.cp.engine.store import Counter, Var
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.jit.language import Floats, Ints, Struct, Table
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.item.data import Costs
from fzn_solver.lotsizing.item.uncapacitated import Uncapacitated
from fzn_solver.lotsizing.propagators.view import ItemView
from fzn_solver.lp.basis import Column, Master


class Entry(Struct):
    row: int
    # The row's place in the columns of the slot's block.
    place: int
    coefficient: int
    # The coefficient in the master's units.
    scaled: float


class Slot(Struct):
    variable: Var
    cost: int
    entries: Table[Entry]


class CouplingRow(Struct):
    is_equation: bool
    bound: int
    slack_coefficient: int
    slack: Var
    # What the sum over the slots may be at this node.
    low: int
    high: int
    # The master divides the row by this.
    scale: float
    price: int


class Block(Struct):
    item_view: ItemView
    slots: Table[Slot]
    costs: Table[Costs]
    # No automaton and no batches, and not too long, so that `uncapacitated` is worth a try.
    is_plain: bool
    uncapacitated: Uncapacitated
    optimum: int
    is_decided: bool
    # A pool of plans: a column for each, and their values for the slots, one plan after another.
    columns: Table[Column]
    plans: Ints
    plan_count: int
    # A bit for each of a plan's first setups. It tells most plans apart, and rules out most that a node forbids.
    patterns: Ints
    # The slots' domains at this node: their bounds side by side, and the slots that have holes.
    lower: Ints
    upper: Ints
    with_holes: Ints
    hole_count: int


class Plant(Struct):
    blocks: Table[Block]
    # The variables outside the items, each with a column of its own.
    loose_slots: Table[Slot]
    loose_columns: Table[Column]
    # The master divides their values by these.
    loose_scales: Floats
    # The master has these rows, and then one for each block that makes its plans add up to 1.
    rows: Table[CouplingRow]
    master: Master
    space: Workspace

    objective: Var
    objective_constant: int
    # The master divides costs by this.
    cost_scale: float
    # Prices and priced costs are in units of 1 / precision.
    precision: int
    # How far the sums over all slots may exceed one typical term.
    extent: float
    # How often more a coarser precision may be tried in vain.
    rescues_left: int

    # In the master's units: the duals behind the best bound, and those that are being tried.
    centre: Floats
    trial: Floats
    # For the subgradient steps that come first where the master is large. A step aims at this share of the bound.
    shortfall: Floats
    direction: Floats
    step_share: float
    steps_left: int
    relaxation: Relaxation
    # For the search node in hand, across pauses.
    best_bound: float
    best_total: int
    node: int
    node_rounds: int
    round_limit: int
    is_converged: bool
    filtered_cutoff: int
    rounds: Counter
