"""Lays out a `Plant` for a model's coupling, and posts its propagator."""

from collections.abc import Sequence

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_RELAXATION, ON_BOUNDS, ON_DOMAIN, ON_UPPER
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.relaxation import BINARY, DERIVED, QUANTITY, Candidate, Relaxation
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import WORD, Table
from fzn_solver.lotsizing.branch_and_price.generation import FIRST_PENALTY, propagate_plant
from fzn_solver.lotsizing.branch_and_price.plant import Block, CouplingRow, Entry, Plant, Slot
from fzn_solver.lotsizing.detection.plant import Coupling, LotSizing
from fzn_solver.lotsizing.detection.slots import (
    SLOTS_PER_PERIOD,
)
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.item.data import Costs
from fzn_solver.lotsizing.item.uncapacitated import LONGEST_HORIZON, new_uncapacitated
from fzn_solver.lotsizing.propagators.view import new_item_view
from fzn_solver.lp.allocation import new_master
from fzn_solver.lp.basis import UNBOUNDED

# The dense inverse takes the square of this. Rows that find no room go unpriced.
_ACTIVE_ROWS = 2500
_SPARE_PLANS = 12
_ROUNDS = 2000
_RESCUES = 8
_LARGE_MASTER = 150
_SUBGRADIENT_STEPS = 600


def post_pricing(
    engine: Engine, problem: Problem, items: list[LotSizing], coupling: Coupling, space: Workspace
) -> Relaxation:
    arena, variables = engine.arena, [engine.variables[index] for index in coupling.slots.variables]
    starts = [0]
    for item in items:
        starts.append(starts[-1] + SLOTS_PER_PERIOD * len(item.setup))
    typical = _typical_amounts(problem, items, coupling, starts[-1])
    costs = [0] * len(variables)
    for coefficient, slot in coupling.objective:
        costs[slot] = coefficient
    cost_scale = max(1.0, *(abs(cost) * amount for cost, amount in zip(costs, typical, strict=True)))
    scales = [max(abs(coefficient) * typical[slot] for coefficient, slot in row.terms) for row in coupling.rows]
    entries: list[list[tuple[int, int]]] = [[] for _ in variables]
    for number, row in enumerate(coupling.rows):
        for coefficient, slot in row.terms:
            entries[slot].append((number, coefficient))

    # For each block and then each loose slot, the rows of its columns.
    spans = [*zip(starts, starts[1:], strict=False), *((slot, slot + 1) for slot in range(starts[-1], len(variables)))]
    row_lists = [sorted({row for slot in range(*span) for row, _ in entries[slot]}) for span in spans]
    slots = _slot_table(engine, coupling, costs, entries, spans, row_lists, scales)
    pool_sizes = [min(len(rows), _ACTIVE_ROWS) + _SPARE_PLANS for rows in row_lists[: len(items)]]
    row_bounds = [(-UNBOUNDED, UNBOUNDED)] * len(coupling.rows) + [(1.0, 1.0)] * len(items)
    master = new_master(arena, row_bounds, sum(pool_sizes) + len(variables) - starts[-1], FIRST_PENALTY, _ACTIVE_ROWS)

    blocks, first = arena.table(Block, Zeros(len(items))), 0
    for number, (block, item, size) in enumerate(zip(blocks, items, pool_sizes, strict=True)):
        block.slots, block.columns = slots[starts[number] : starts[number + 1]], master.columns[first : first + size]
        _fill_block(engine, block, item, [*row_lists[number], len(coupling.rows) + number])
        block.columns.set_column("group", [number] * size)
        first += size
    for column, slot in zip(master.columns[first:], range(starts[-1], len(variables)), strict=True):
        column.rows = arena.array(int, [row for row, _ in entries[slot]])
        column.entries = arena.array(float, [factor * typical[slot] / scales[row] for row, factor in entries[slot]])
        column.cost, column.group = costs[slot] * typical[slot] / cost_scale, len(blocks) + slot

    plant = engine.new(
        Plant,
        blocks=blocks,
        loose_slots=slots[starts[-1] :],
        loose_columns=master.columns[first:],
        loose_scales=typical[starts[-1] :],
        rows=_row_table(engine, coupling, scales),
        master=master,
        space=space,
        objective=engine.constant(0) if problem.objective is None else engine.variables[problem.objective],
        objective_constant=coupling.objective_constant,
        cost_scale=cost_scale,
        extent=16.0 * len(variables) * (1 + max(map(len, entries))),
        rescues_left=_RESCUES,
        centre=Zeros(len(coupling.rows)),
        trial=Zeros(len(coupling.rows)),
        relaxation=_new_guide(engine, problem, items, coupling, starts[-1]),
        shortfall=Zeros(len(coupling.rows)),
        direction=Zeros(len(coupling.rows)),
        step_share=0.05,
        steps_left=_SUBGRADIENT_STEPS if len(master.rows) > _LARGE_MASTER else 0,
        node=-1,
        round_limit=_ROUNDS,
        rounds=engine.counter("pricingRounds"),
    )
    watches = [(variable, ON_DOMAIN) for variable in variables] + [(plant.objective, ON_UPPER)]
    watches += [(engine.variables[row.slack], ON_BOUNDS) for row in coupling.rows if row.slack_coefficient]
    unique = {variable.address: (variable, events) for variable, events in reversed(watches)}
    plant.relaxation.propagators = arena.array(
        int, [engine.post(propagate_plant, plant, COST_RELAXATION, unique.values())]
    )
    return plant.relaxation


def _typical_amounts(problem: Problem, items: list[LotSizing], coupling: Coupling, placed: int) -> list[float]:
    """A rough size for each slot's values, from which the master's rows and costs are scaled."""

    def mean_demand(items: Sequence[LotSizing]) -> float:
        least = [problem.domains[demand][0][0] for item in items for demand in item.demand]
        return sum(least) / max(1, len(least) - least.count(0))

    overall = mean_demand(items) or 1.0
    amounts = []
    for item in items:
        quantity = mean_demand([item]) or overall
        amounts += [quantity, quantity, quantity, 1.0, quantity] * len(item.setup)
    loose = [problem.domains[variable] for variable in coupling.slots.variables[placed:]]
    return amounts + [max(1.0, min(overall, domain[-1][1] - domain[0][0])) for domain in loose]


def _slot_table(
    engine: Engine,
    coupling: Coupling,
    costs: list[int],
    entries: list[list[tuple[int, int]]],
    spans: list[tuple[int, int]],
    row_lists: list[list[int]],
    scales: list[float],
) -> Table[Slot]:
    flat, rows = [], []
    for span, row_list in zip(spans, row_lists, strict=True):
        places = {row: place for place, row in enumerate(row_list)}
        flat += [(row, places[row], coefficient, 0) for slot in range(*span) for row, coefficient in entries[slot]]
    table = engine.arena.table(Entry, flat)
    table.set_column("scaled", [coefficient / scales[row] for row, _, coefficient, _ in flat])
    address = table.address
    for variable, cost, own in zip(coupling.slots.variables, costs, entries, strict=True):
        rows.append((engine.variables[variable], cost, address, len(own)))
        address += len(own) * Entry.word_count * WORD
    return engine.arena.table(Slot, rows)


def _row_table(engine: Engine, coupling: Coupling, scales: list[float]) -> Table[CouplingRow]:
    table = engine.arena.table(CouplingRow, Zeros(len(coupling.rows)))
    for name in ("is_equation", "bound", "slack_coefficient"):
        table.set_column(name, [getattr(row, name) for row in coupling.rows])
    table.set_column("slack", [engine.variables[row.slack].address for row in coupling.rows])
    table.set_column("scale", scales)
    return table


def _fill_block(engine: Engine, block: Block, item: LotSizing, rows: list[int]) -> None:
    arena, count = engine.arena, len(block.columns)
    block.item_view, block.costs = new_item_view(engine, item), arena.table(Costs, Zeros(len(item.setup)))
    block.is_plain = not item.automaton and set(item.batch) == {1} and len(item.setup) <= LONGEST_HORIZON
    block.uncapacitated = new_uncapacitated(arena, len(item.setup))
    block.plans = arena.array(int, Zeros((count + 1) * len(block.slots)))  # the last is a draft
    block.patterns = arena.array(int, Zeros(count))
    block.lower, block.upper, block.with_holes = (arena.array(int, Zeros(len(block.slots))) for _ in range(3))
    shared, entries = arena.array(int, rows), arena.array(float, Zeros(count * len(rows)))
    block.columns.set_views("rows", [shared] * count)
    block.columns.set_views("entries", [entries[index * len(rows) : (index + 1) * len(rows)] for index in range(count)])


def _new_guide(engine: Engine, problem: Problem, items: list[LotSizing], coupling: Coupling, placed: int) -> Relaxation:
    kinds, steps = [], []
    for item in items:
        kinds += [QUANTITY, DERIVED, DERIVED, BINARY, QUANTITY] * len(item.setup)
        steps += [step for batch in item.batch for step in (batch, 1, 1, 1, 1)]
    kinds += [BINARY if problem.is_binary(variable) else QUANTITY for variable in coupling.slots.variables[placed:]]
    candidates = engine.arena.table(Candidate, Zeros(len(kinds)))
    candidates.set_column("variable", [engine.variables[variable].address for variable in coupling.slots.variables])
    candidates.set_column("number", range(len(kinds)))
    candidates.set_column("kind", kinds)
    candidates.set_column("step", steps + [1] * (len(kinds) - placed))
    return engine.new(Relaxation, candidates=candidates, shortlist=Zeros(len(kinds)))
