"""DPLS and DPKnap as a propagator: it bounds a cost, prunes against it, and suggests the cheapest plan."""

from fzn_solver.cp.constraints.backoff import Backoff, conclude, is_due
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, size
from fzn_solver.cp.engine.store import COST_HEAVY, ENTAILED, FIXPOINT, ON_DOMAIN, ON_UPPER, Cell, Counter, Store, Var
from fzn_solver.cp.engine.trail import assign
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant
from fzn_solver.lotsizing.item.budget import FULL_BUDGET, NODE_BUDGET, ROOT_BUDGET, set_budget, sharpen
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.item.data import Costs
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward, resume_forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.weights import weigh
from fzn_solver.lotsizing.propagators.balance import period_variables
from fzn_solver.lotsizing.propagators.flow_filter import FlowRelaxation, bound_by_flow, new_relaxation
from fzn_solver.lotsizing.propagators.view import (
    ItemView,
    cost_table,
    is_decided,
    keep_supported,
    new_item_view,
    read_domains,
    suggest_plan,
)

_DIGEST_MASK = 2**52 - 1
# Among more priced items than this, the gap dwarfs one item's cost, so its own DP at the root prunes next to nothing.
_MOST_ITEMS_FILTERED_AT_ROOT = 200


class Measure(Struct):
    """A cost variable, and the DP's weights for it."""

    costs: Table[Costs]
    total: Var
    runs: Counter
    # Its path guides the search, so its forward pass always runs. All other passes rest while they prune nothing.
    is_guide: bool
    backoff: Backoff


class LotFilter(Struct):
    item_view: ItemView
    space: Workspace
    # For when the DP gives no bound.
    fallback: FlowRelaxation
    measures: Table[Measure]
    # Spend as much as memory allows, and skip nothing.
    is_thorough: bool
    # Below the root, an item among others is left to the priced DP.
    is_for_root: bool
    has_sharpened: bool
    # The level whose suggestions came from sharpening. A capped pass would only spoil them.
    sharp_stamp: int
    capped_runs: Counter
    # The guide's last exact forward pass on this branch, its grain, and a digest of each period's domains after it.
    # Domains only shrink along a branch, so its costs stay lower bounds even if a digest misses a change.
    last_pass: Cell
    last_grain: int
    digests: Ints


def post_filter(engine: Engine, item: LotSizing, space: Workspace, plant: Plant, is_thorough: bool) -> None:
    if plant.coupling and len(plant.items) > _MOST_ITEMS_FILTERED_AT_ROOT and not is_thorough:
        return
    nothing = [0] * len(item.setup)
    measures = [("dpRuns", item.totals[-1], (item.unit_cost, item.holding_cost, item.backlog_cost, item.setup_cost))]
    if len(item.totals) > 1:
        # The last measure is the guide, unless prices are.
        place = int(plant.problem.objective == item.totals[2])
        measures.insert(place, ("dpKnapRuns", item.totals[2], (nothing, nothing, nothing, item.setup_cost)))
    state = engine.new(
        LotFilter,
        item_view=new_item_view(engine, item, item.automaton),
        space=space,
        fallback=new_relaxation(engine, item),
        measures=Zeros(len(measures)),
        is_thorough=is_thorough,
        is_for_root=plant.coupling is not None and len(plant.items) > 1 and not is_thorough,
        sharp_stamp=-1,
        last_pass=engine.cell(-1),
        digests=Zeros(len(item.setup)),
        capped_runs=engine.counter("dpCappedRuns"),
    )
    watches = [(variable, ON_DOMAIN) for period in period_variables(engine, item) for variable in period]
    for measure, (name, total, costs) in zip(state.measures, measures, strict=True):
        measure.costs, measure.total = cost_table(engine, *costs), engine.variables[total]
        measure.runs, measure.is_guide = engine.counter(name), name == measures[-1][0] and not plant.coupling
        measure.backoff = engine.new(Backoff)
        watches.append((measure.total, ON_UPPER))
    engine.post(propagate_lot_filter, state, COST_HEAVY, watches)


@entry_point
def propagate_lot_filter(store: Store, state: LotFilter) -> int:
    if (state.is_for_root and store.depth > 0) or is_decided(state.item_view):
        return ENTAILED
    space = state.space
    for measure in state.measures:
        prunes = is_due(store, measure.backoff) or state.is_thorough
        if prunes or measure.is_guide:
            space.interval_count = space.work = 0
            read_domains(state.item_view, space)
            is_valid = _run_dp(store, state, measure, prunes and not store.is_hasty)
            store.work += space.work
            if not is_valid:
                return conclude(store, measure.backoff, False)
    return FIXPOINT


@kernel
def _run_dp(store: Store, state: LotFilter, measure: Measure, prunes: bool) -> bool:
    view, space, chain = state.item_view, state.space, state.item_view.chain
    measure.runs.count += 1
    weigh(chain, view.item, measure.costs, space)
    set_budget(chain, space, FULL_BUDGET if state.is_thorough else ROOT_BUDGET if store.depth == 0 else NODE_BUDGET)
    can_resume = measure.is_guide and state.last_pass.value == space.forward_passes and state.last_grain == chain.grain
    least = resume_forward(chain, space, _update_digests(state) if can_resume else 0)
    is_exact = space.is_exact
    state.capped_runs.count += not is_exact
    if least == NO_BOUND:
        return not measure.is_guide or bound_by_flow(store, view, state.fallback, measure.costs, measure.total)
    if least == NO_PATH or not at_least(store, measure.total, least):
        return False
    has_plan = measure.is_guide and (is_exact or store.stamp != state.sharp_stamp) and _suggest(store, view)

    cutoff = measure.total.upper
    if prunes:
        measure.backoff.changes_before = store.changes  # a higher bound alone is no pruning
        if backward(chain, space, cutoff) and not keep_supported(store, view, space, cutoff):
            return False
        conclude(store, measure.backoff, True)
    if measure.is_guide and is_exact:
        assign(store, state.last_pass, space.forward_passes)
        state.last_grain = chain.grain
        _update_digests(state)
    elif measure.is_guide and not state.has_sharpened and not (has_plan and store.is_hasty):
        # This can take seconds, so the search gets to try a plan first.
        state.has_sharpened = True
        least, has_path = sharpen(chain, space, least, cutoff)
        if has_path and _suggest(store, view):
            state.sharp_stamp = store.stamp
        return at_least(store, measure.total, least)
    return True


@kernel
def _update_digests(state: LotFilter) -> int:
    """Returns the first period whose digest changed, or the number of periods."""
    first = len(state.digests)
    for index, period in enumerate(state.item_view.variables):
        digest = 0
        for variable in (period.production, period.inventory, period.backlog, period.setup, period.demand):
            digest = (31 * digest + size(variable)) & _DIGEST_MASK
        if digest != state.digests[index]:
            state.digests[index], first = digest, min(first, index)
    return first


@kernel
def _suggest(store: Store, view: ItemView) -> bool:
    is_whole = trace(view.chain, view.item, view.plan)
    store.has_suggestion |= is_whole
    suggest_plan(view)
    return is_whole
