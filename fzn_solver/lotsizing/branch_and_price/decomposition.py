"""The priced problem: items as blocks, the rows across them, and the master that combines the blocks' plans.

Only its open part is priced: the periods and variables that were not fixed when `opening.py` last ran.
"""

from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.cp.engine.store import Cell, Counter, Var
from fzn_solver.cp.search.relaxation import Candidate, Relaxation
from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table
from fzn_solver.lotsizing.item.chain import Stage, Workspace
from fzn_solver.lotsizing.item.data import Costs, Period
from fzn_solver.lotsizing.item.uncapacitated import Uncapacitated
from fzn_solver.lotsizing.propagators.balance import PeriodVars
from fzn_solver.lotsizing.propagators.view import ItemView, LotRule
from fzn_solver.lp.basis import Column, Master

CLOSED = -1
# Its number among the methods of the relaxation.
PRICING = 0


class CouplingRow(Struct):
    """As `PricedRow`."""

    is_equation: bool
    bound: int
    slack_coefficient: int
    slack: Var
    # For branching on the slack, if it has few values.
    is_counted: bool
    candidate: Candidate
    number: int
    # The master divides the row by this.
    scale: float
    # Its place in the master, or CLOSED, and in the columns of the block that was last laid out.
    position: int
    place: int
    # The closed slots add up to something between these two, which differ only past 64 bits.
    closed_low: int
    closed_high: int
    # What the sum over the open slots may be at this node.
    low: int
    high: int
    price: int
    # The price that gave `best_total`.
    best_price: int


class Entry(Struct):
    row: CouplingRow
    coefficient: int
    # The coefficient in the master's units, and the row's place in the columns of the slot's block.
    scaled: float
    place: int


class Slot(Struct):
    variable: Var
    cost: int
    entries: Table[Entry]
    candidate: Candidate
    # The variable's index in the problem.
    index: int
    # A rough size of its values, from which the master's rows and costs are scaled.
    typical: float


class Formula(Struct):
    constant: int
    coefficient: int
    part: int


class Choice(Struct):
    """As in `detection/plant.py`."""

    label: int
    has_setup: bool
    parts: Table[Interval]
    formulas: Table[Formula]


class Menu(Struct):
    """The choices of a period."""

    choices: Table[Choice]


class Stretch(Struct):
    length: int
    slope: int
    part: int


class Tariff(Struct):
    """What a lot costs under one choice: `cost` with every part at its least, and more along each stretch."""

    lows: Ints
    highs: Ints
    lot: Interval
    cost: int
    stretches: Table[Stretch]
    count: int


class Horizon(Struct):
    """An item over all its periods."""

    initial_stock: int
    slots: Table[Slot]
    menus: Array[Menu]
    variables: Table[PeriodVars]
    rules: Table[LotRule]
    periods: Table[Period]
    stages: Table[Stage]


class Block(Struct):
    horizon: Horizon
    # Slots in a period.
    width: int
    # Without, every menu is a plain one: to idle or to set up.
    has_choices: bool
    # No choices, automaton or batches, and not too long, so that `uncapacitated` is worth a try.
    is_plain: bool
    uncapacitated: Uncapacitated

    # These are of the open periods alone.
    item_view: ItemView
    slots: Table[Slot]
    menus: Array[Menu]
    costs: Table[Costs]
    # The last plan that the DP has found, by slot, and its priced cost.
    draft: Ints
    optimum: int
    # Its share of `best_total`.
    best_optimum: int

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
    is_decided: bool


class Volume(Struct):
    """The state of `volume.py`. The arrays are by open row, in the master's units."""

    activity: Floats
    mean_activity: Floats
    direction: Floats
    # A step aims at this share of the bound.
    share: float
    weight: float
    steps: int
    steps_left: int
    misses: int
    checked_bound: float


class Decomposition(Struct):
    all_blocks: Table[Block]
    all_slots: Table[Slot]
    # The slots outside the items, each of which gets a column of its own.
    all_loose: Table[Slot]
    all_rows: Table[CouplingRow]
    objective: Var
    objective_constant: int
    # The master divides costs by this.
    cost_scale: float
    space: Workspace
    tariff: Tariff
    relaxation: Relaxation
    # By row: where each opening starts. They may come from another engine.
    root_prices: Floats

    # The open part holds on this branch for as long as the cell holds the count.
    opening: Cell
    openings: int
    blocks: Array[Block]
    loose: Array[Slot]
    rows: Array[CouplingRow]
    candidates: Array[Candidate]
    # The objective's constant, and the cost of all that is closed.
    closed_cost: int
    # It has the open rows, and then one for each block that makes its plans add up to 1.
    master: Master
    loose_columns: Table[Column]
    integer_pool: Ints
    float_pool: Floats

    # Prices and priced costs are in units of 1 / precision.
    precision: int
    # How far the sums over all slots may exceed one typical term, and how much further they have turned out to.
    extent: float
    coarseness: float
    # How often more a coarser precision may be tried in vain.
    rescues_left: int

    # In the master's units: the duals behind the best bound, and those that are being tried.
    centre: Floats
    trial: Floats
    volume: Volume
    # For the search node in hand, across pauses.
    best_bound: float
    best_total: int
    best_precision: int
    node: int
    node_rounds: int
    is_converged: bool
    filtered_cutoff: int
    rounds: Counter
