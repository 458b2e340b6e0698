"""A plan that waits for no bound: each item's own cheapest plan, repaired until the rows hold, and then polished.

Later runs start from better prices, or from the best plan with soft rows, which shakes it out of a local optimum.
"""

from collections.abc import Callable, Iterator, Mapping

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Proposal, Result
from fzn_solver.cp.search.random import new_random
from fzn_solver.jit.arena import Zeros
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT
from fzn_solver.lotsizing.heuristics import sweeps
from fzn_solver.lotsizing.heuristics.penalty import NO_ANCHOR, SoftPlan
from fzn_solver.lotsizing.heuristics.site import Site

# By then the weights have grown by 19 orders of magnitude, and the plan is stuck.
_REPAIR_SWEEPS = 200
# Slower growth of the weights finds cheaper plans, in more sweeps. The first plan should not wait for that.
_GROWTH = 1.25
_FIRST_GROWTH = 2.0
# With good prices, most repairs end within so many.
_EARLY_SWEEPS = 12
# Nearly all that polishing gains comes in the first few.
_POLISH_SWEEPS = 6
# Opening the root again costs as much as a sweep, so it makes several before it lets the search look up.
_SWEEPS_AT_ONCE = 8
_KINKS = 32
# New prices are worth a run once the bound has risen by this share of the gap that is left.
_RISE = 1.0
# Once there is a plan, sweeps that mend none may go first for the tree's work and this much more, some 0.1 s.
_FUTILE_WORK = 1 << 24
# A whole plan needs no search. One that breaks an unpriced rule needs a little.
_FAILURES = 20
# In the master's units. At first no saving draws a value from its anchor, and later a broken row does.
_FIRST_PULL = 100.0
_PULL = 1.0
_NEAR_WEIGHT = 3.0


class Repair(Heuristic):
    def __init__(self, site: Site) -> None:
        self._site, engine = site, site.explorer.engine
        slot_count, row_count = len(site.slots.variables), len(site.coupling.rows)
        plan = engine.new(
            SoftPlan,
            decomposition=site.decomposition,
            values=Zeros(slot_count),
            kinks=Zeros(_KINKS),
            **dict.fromkeys(("activities", "prices", "weights"), Zeros(row_count)),
        )
        self._sweeps = engine.new(
            sweeps.Sweeps,
            store=engine.store,
            plan=plan,
            random=new_random(engine.arena, site.random.getrandbits(32)),
            order=Zeros(slot_count),
            guesses=Zeros(slot_count),
        )
        self._assumptions = Assumptions(engine, site.slots.variables)
        self._run: Iterator[bool] = iter(())
        self._is_rejected = self._is_pressing = False
        self._priced_bound = -INFINITY
        self._work_when_mended = 0

    def is_urgent(self, best: Solution) -> bool:
        """Once the root's prices are much better than those that it last started from."""
        tree = self._site.tree
        risen, gap = tree.root_bound() - self._priced_bound, min(tree.search.cutoff, INFINITY // 2) - tree.root_bound()
        is_futile = bool(best) and self.work - self._work_when_mended > tree.work + _FUTILE_WORK
        return gap >= 0 and not is_futile and (self._is_pressing or risen > _RISE * gap)

    def is_ready(self, best: Solution) -> bool:
        return True

    def propose(self, best: Solution) -> Proposal | None:
        site = self._site
        if self._is_rejected:
            return self._setups_alone()
        if not self._is_pressing and self.is_urgent(best):
            self._run, self._is_pressing, self._priced_bound = self._new_run(None), True, site.tree.root_bound()
        site.explorer.return_to_root()
        if not self._call(sweeps.open_root):
            self._is_pressing = False
            return None
        is_done = False
        for _ in range(_SWEEPS_AT_ONCE):
            step = next(self._run, None)
            if step is None:
                self._run, self._is_pressing = self._new_run(best), False
            elif is_done := step:
                break
        self.work += site.decomposition.space.work
        if not is_done:
            return None
        self._is_pressing, self._work_when_mended = False, self.work
        return self._whole_plan()

    def _whole_plan(self) -> Proposal | None:
        self._call(sweeps.write_plan, self._assumptions.state)
        if self._sweeps.cost > self._site.explorer.search.cutoff + 0.5:
            return None
        self._is_rejected = True
        return Proposal(self._assumptions.table, _FAILURES)

    def conclude(self, result: Result) -> None:
        self._is_rejected &= not result.has_improved

    def near(self, values: Mapping[int, int]) -> Proposal | None:
        """One whole run, which strays from these variables' values only to mend a row, or at the end to gain."""
        site, state, plan = self._site, self._sweeps, self._sweeps.plan
        anchors = [values.get(variable, NO_ANCHOR) for variable in site.slots.variables]
        plan.anchors, state.weight_share = site.explorer.engine.arena.array(int, anchors), _NEAR_WEIGHT
        plan.pull, state.growth = _FIRST_PULL * site.decomposition.cost_scale, _GROWTH
        site.explorer.return_to_root()
        if not (self._call(sweeps.open_root) and self._call(sweeps.start_from_anchors)):
            return None
        plan.pull = _PULL * site.decomposition.cost_scale
        is_done = any(self._mend())
        self.work += site.decomposition.space.work
        return self._whole_plan() if is_done else None

    def _setups_alone(self) -> Proposal:
        """The plan breaks a rule that has no rows. Keep most of its setups, and leave the rest to the engine."""
        self._is_rejected, slots, random = False, self._site.slots, self._site.random
        share = random.uniform(0.5, 1.2)
        kept = {slot for slot in slots.all_of_kind(SETUP_SLOT) if random.random() < share}
        self._assumptions.free([slot for slot in range(len(slots.variables)) if slot not in kept])
        return Proposal(self._assumptions.table, _FAILURES)

    def _new_run(self, best: "Solution | None") -> Iterator[bool]:
        """Yields after each sweep whether the plan is ready. With no `best` at all, it keeps close to the prices."""
        state, random = self._sweeps, self._site.random
        has_plan = self._site.explorer.search.solutions > 0 or bool(best)
        is_hasty = not state.growth or (not has_plan and random.random() < 0.5)
        state.growth = _FIRST_GROWTH if is_hasty else _GROWTH
        state.price_share = 1.0 if best is None else random.choice((1.0, 1.0, 0.5, 0.0))
        state.weight_share = (1 - state.price_share) * random.uniform(0.8, 1.2) + random.uniform(0, 0.2)
        if best and random.random() < 0.5:
            self._call(sweeps.start_from_incumbent)
        else:
            state.guesses.words()[:] = self._site.tree.relaxation.candidates[: len(state.guesses)].column("value")
            if not self._call(sweeps.start_from_prices):
                return
        yield from self._mend()

    def _mend(self) -> Iterator[bool]:
        for number in range(_REPAIR_SWEEPS):
            self._call(sweeps.sweep, number > 0)
            if not self._call(sweeps.raise_weights, number >= _EARLY_SWEEPS):
                break
            yield False
        else:
            return
        self._call(sweeps.harden)
        for _ in range(_POLISH_SWEEPS):
            yield False
            if not self._call(sweeps.sweep, False):
                break
        yield not self._call(sweeps.raise_weights, False)

    def _call(self, function: Callable[..., int], *arguments: object) -> int:
        return self._site.explorer.engine.kernels.call(function, self._sweeps, *arguments)
