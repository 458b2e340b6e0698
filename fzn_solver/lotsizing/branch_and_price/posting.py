"""Lays out a coupling as a `Decomposition`, and posts its propagator. Work for each slot is left to kernels."""

from itertools import accumulate, chain

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_RELAXATION
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.relaxation import Candidate, Relaxation
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import WORD
from fzn_solver.lotsizing.branch_and_price.crash import crash_prices
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Block,
    Choice,
    Decomposition,
    Formula,
    Horizon,
    Menu,
    Tariff,
    Volume,
)
from fzn_solver.lotsizing.branch_and_price.generation import propagate_prices
from fzn_solver.lotsizing.branch_and_price.linking import Matrix, link
from fzn_solver.lotsizing.branch_and_price.opening import FIRST_PENALTY
from fzn_solver.lotsizing.detection import plant
from fzn_solver.lotsizing.item.chain import IDLE, MOVE, Workspace
from fzn_solver.lotsizing.item.data import Costs
from fzn_solver.lotsizing.item.uncapacitated import LONGEST_HORIZON, new_uncapacitated
from fzn_solver.lotsizing.propagators.view import new_item_view
from fzn_solver.lp.allocation import new_master
from fzn_solver.lp.basis import UNBOUNDED

# Each coarsens as far as it can, so where a few have failed the numbers are simply too large.
_RESCUES = 8
# Room for the corners of a lot's cost. A heuristic that has more leaves out the last.
_STRETCHES = 64

_PLAIN_CHOICES = (plant.Choice(IDLE, False, ((0, 0),), ()), plant.Choice(MOVE, True, ((0, INFINITY),), ()))


def post_pricing(engine: Engine, problem: Problem, coupling: plant.Coupling, space: Workspace) -> Decomposition:
    slots, row_count, block_count = coupling.slots, len(coupling.rows), len(coupling.items)
    slot_count = len(slots.variables)
    parts = max((len(choice.parts) for menu in _all_menus(coupling) for choice in menu), default=1)
    decomposition = engine.new(
        Decomposition,
        all_blocks=Zeros(block_count),
        all_slots=Zeros(slot_count),
        all_rows=Zeros(row_count),
        objective=engine.constant(0) if problem.objective is None else engine.variables[problem.objective],
        objective_constant=coupling.objective_constant,
        space=space,
        tariff=engine.new(
            Tariff, lows=Zeros(parts), highs=Zeros(parts), lot=engine.new(Interval), stretches=Zeros(_STRETCHES + parts)
        ),
        # After those of the slots, there is room for a candidate for each variable.
        relaxation=engine.new(
            Relaxation,
            **dict.fromkeys(("candidates", "shortlist"), Zeros(slot_count + len(problem.domains))),
        ),
        root_prices=Zeros(row_count),
        candidates=Zeros(slot_count + row_count),
        opening=engine.cell(-1),
        blocks=Zeros(block_count),
        loose=Zeros(slot_count - slots.first_loose),
        rows=Zeros(row_count),
        coarseness=1.0,
        rescues_left=_RESCUES,
        centre=Zeros(row_count),
        trial=Zeros(row_count),
        volume=engine.new(Volume, **dict.fromkeys(("activity", "mean_activity", "direction"), Zeros(row_count))),
        rounds=engine.counter("pricingRounds"),
    )
    all_slots = decomposition.all_slots
    decomposition.all_loose = all_slots[slots.first_loose :]
    all_slots.set_column("index", slots.variables)
    for name in ("is_equation", "bound", "slack_coefficient"):
        decomposition.all_rows.set_column(name, [getattr(row, name) for row in coupling.rows])
    decomposition.all_rows.set_column("slack", [engine.variables[row.slack].address for row in coupling.rows])
    first, size = decomposition.relaxation.candidates[slot_count].address, Candidate.word_count * WORD
    decomposition.all_rows.set_column("candidate", [first + size * row.slack for row in coupling.rows])
    for slack in {row.slack for row in coupling.rows if row.slack_coefficient}:
        decomposition.relaxation.candidates[slot_count + slack].number = slot_count + slack
    for number, (block, item) in enumerate(zip(decomposition.all_blocks, coupling.items, strict=True)):
        _fill_block(engine, block, item)
        block.width = slots.widths[number]
        block.horizon.slots = all_slots[slots.starts[number] : slots.starts[number + 1]]

    terms = engine.arena.array(int, [*chain.from_iterable(chain.from_iterable(row.terms for row in coupling.rows))])
    matrix = engine.new(
        Matrix,
        variables=engine.store.variables,
        terms=terms,
        row_ends=[*accumulate(2 * len(row.terms) for row in coupling.rows)],
        costs=[*chain.from_iterable(coupling.objective)],
        entries=Zeros(len(terms) // 2),
        counts=Zeros(slot_count),
        priced_costs=Zeros(slot_count),
    )
    engine.kernels.call(link, decomposition, matrix)
    engine.kernels.call(crash_prices, decomposition, matrix)
    decomposition.integer_pool = engine.arena.array(int, Zeros(matrix.integers))
    decomposition.float_pool = engine.arena.array(float, Zeros(matrix.floats))
    bounds = [(-UNBOUNDED, UNBOUNDED)] * (row_count + block_count)
    decomposition.master = new_master(engine.arena, bounds, matrix.columns, FIRST_PENALTY)
    # It watches nothing: the search wakes it at each node, and it runs after all others.
    decomposition.relaxation.propagators = engine.arena.array(
        int, [engine.post(propagate_prices, decomposition, COST_RELAXATION, [])]
    )
    return decomposition


def _all_menus(coupling: plant.Coupling) -> set[tuple[plant.Choice, ...]]:
    return {menu for item in coupling.items if item.choices for menu in item.choices.by_period}


def _fill_block(engine: Engine, block: Block, item: plant.LotSizing) -> None:
    count, choices = len(item.setup), item.choices
    view = block.item_view = new_item_view(engine, item, choices.automaton if choices else item.automaton)
    block.horizon = engine.new(
        Horizon,
        initial_stock=item.initial_stock,
        menus=[_menu(engine, menu) for menu in choices.by_period]
        if choices
        else [_menu(engine, _PLAIN_CHOICES)] * count,
        variables=view.variables,
        rules=view.rules,
        periods=view.item.periods,
        stages=view.chain.stages,
    )
    block.costs = engine.arena.table(Costs, Zeros(count))
    block.has_choices = choices is not None
    block.is_plain = not choices and not item.automaton and set(item.batch) == {1} and count <= LONGEST_HORIZON
    block.uncapacitated = new_uncapacitated(engine.arena, count)


def _menu(engine: Engine, choices: tuple[plant.Choice, ...]) -> Menu:
    def build() -> Menu:
        table = engine.arena.table(Choice, Zeros(len(choices)))
        # The DP merges the states that a label leads from once for all modes in a row that have it.
        for row, choice in zip(table, sorted(choices), strict=True):
            row.label, row.has_setup = choice.label, choice.has_setup
            row.parts = engine.arena.table(Interval, choice.parts)
            row.formulas = engine.arena.table(Formula, choice.formulas)
        return engine.new(Menu, choices=table)

    return engine.shared((Menu, choices), build)
