"""Plans each machine that makes one item a period by `beam.py`, with a wider beam each time.

There one item's lot cannot move unless another's does, which defeats the heuristics that plan item by item.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.presolve.problem import Problem, Row
from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Proposal, Result
from fzn_solver.cp.search.reliability import Reliability
from fzn_solver.cp.search.state import Brancher
from fzn_solver.jit.arena import Zeros
from fzn_solver.lotsizing.detection.machines import Machine, changeover_costs, find_machines
from fzn_solver.lotsizing.detection.plant import LotSizing
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from fzn_solver.lotsizing.heuristics.beam import Beam, Bucket, Product, extend_beam
from fzn_solver.lotsizing.heuristics.following import Following, follow_sequences
from fzn_solver.lotsizing.heuristics.site import Site

_FIRST_WIDTH = 128
_WIDENING = 2
# States in all periods, and moves in one. Either limit stands for some 30 MB.
_MOST_STATES = 1 << 22
_MOST_MOVES = 1 << 19
# The table of changeovers has an entry for each period and each two items.
_MOST_CHANGEOVERS = 1 << 20
_SLICE = 1 << 20
# It goes first while it has had less than this share of the tree's work, until so many runs in a row have failed.
_SHARE = 0.5
_PATIENCE = 4
# The ranges of the beam's guesses. Each run draws its own, since no one pair suits all plants.
_WAITING = (0.0, 3.0)
_CHANGING = (0.2, 0.8)
# Each conflict with another rule is one failure, and a search with a beam of at most so many moves in all, some 10 ms.
_FAILURES_PER_PERIOD = 2
_MOST_MOVES_ANEW = 1 << 19


class Sequencing(Heuristic):
    def __init__(self, site: Site) -> None:
        self._site = site
        self._machines = [
            machine
            for machine in find_machines(site.plant)
            if len(machine.items) ** 2 * len(machine.items[0].setup) <= _MOST_CHANGEOVERS
        ]
        self._steps = self._plan()
        self._misses = 0

    def is_ready(self, best: Solution) -> bool:
        return bool(self._machines) and self._misses < 2 * _PATIENCE

    def is_urgent(self, best: Solution) -> bool:
        return bool(self._machines) and self._misses < _PATIENCE and self.work <= _SHARE * self._site.tree.work

    def propose(self, best: Solution) -> Proposal | None:
        self._site.explorer.return_to_root()
        return next(self._steps)

    def conclude(self, result: Result) -> None:
        self._site.explorer.relaxation.is_resting = False
        self._misses = 0 if result.has_improved else self._misses

    def _plan(self) -> Iterator[Proposal | None]:
        from fzn_solver.branch_and_cut.formulation import formulate

        site, problem = self._site, self._site.plant.problem
        placed = [variable for item in site.plant.items for own in item.arrays()[:5] for variable in own]
        rows = linear_relaxation(site.plant, problem, set(placed), [])
        costs = formulate(problem, rows, placed).costs
        beams = [self._new_beam(machine, rows, costs) for machine in self._machines]
        engine = site.explorer.engine
        following = engine.new(Following, beams=beams, reliability=engine.new(Reliability), record=math.inf)
        brancher = engine.new(Brancher, code=engine.kernels.code(follow_sequences), state=following)
        nothing, width = Assumptions(engine, []), _FIRST_WIDTH
        while True:
            for beam in beams:
                yield from self._search(beam, width)
            self._misses, width = self._misses + 1, width * _WIDENING
            if all(beam.count for beam in beams):
                site.explorer.relaxation.is_resting, following.solutions = True, site.explorer.search.solutions
                yield Proposal(nothing.table, _FAILURES_PER_PERIOD * sum(len(b.sequence) for b in beams), brancher)
            else:
                yield None

    def _search(self, beam: Beam, width: int) -> Iterator[None]:
        random, kernels = self._site.random, self._site.explorer.engine.kernels
        beam.width = min(width, len(beam.costs))
        beam.waiting, beam.changing = random.uniform(*_WAITING), random.uniform(*_CHANGING)
        for period in reversed(range(len(beam.sequence))):
            if not kernels.call(extend_beam, beam, period):
                break
            if beam.work > _SLICE:
                self.work, beam.work = self.work + beam.work, 0
                yield None
        self.work, beam.work = self.work + beam.work, 0
        beam.width = max(1, min(beam.width, _MOST_MOVES_ANEW // len(beam.buckets)))

    def _new_beam(self, machine: Machine, rows: list[Row], costs: Mapping[int, int]) -> Beam:
        problem, engine = self._site.plant.problem, self._site.explorer.engine
        count, horizon = len(machine.items) + 1, len(machine.items[0].setup)
        changeovers = changeover_costs(problem, machine, rows, costs)
        products = engine.arena.table(Product, Zeros(count))
        buckets = engine.arena.table(Bucket, Zeros(count * horizon))
        for number, product in enumerate(products):
            own = [buckets[period * count + number] for period in range(horizon)]
            if number < len(machine.items):
                _fill_buckets(engine, problem, machine.items[number], costs, own)
            for bucket in own if number == len(machine.items) else ():
                bucket.setup, bucket.setup_cost = engine.constant(0), 0.0 if machine.may_idle else math.inf
            product.capacity = max(1.0, *(bucket.capacity for bucket in own))
            product.changeover = _mean(changeovers[number::count]) + _mean([bucket.setup_cost for bucket in own])
            product.salt = self._site.random.getrandbits(32)
        width = max(1, min(_MOST_STATES // horizon, _MOST_MOVES // count))
        return engine.new(
            Beam,
            products=products,
            buckets=buckets,
            changeovers=changeovers,
            queueing=Zeros(horizon + 1),
            sequence=Zeros(horizon),
            costs=Zeros(width),
            links=Zeros(width * horizon),
            **dict.fromkeys(("moves", "scores"), Zeros(width * count)),
            **dict.fromkeys(("stocks", "index"), Zeros(2 * width * count)),
        )


def _mean(costs: list[float]) -> float:
    finite = [cost for cost in costs if cost < math.inf]
    return sum(finite) / max(1, len(finite))


def _fill_buckets(
    engine: Engine, problem: Problem, item: LotSizing, costs: Mapping[int, int], buckets: list[Bucket]
) -> None:
    domains = problem.domains
    demands = [*accumulate(max(0, domains[demand][0][0]) for demand in item.demand)]
    needs = (
        total + max(0, domains[stock][0][0]) - item.initial_stock
        for total, stock in zip(demands, item.inventory, strict=True)
    )
    totals = [*accumulate(needs, max, initial=0)]
    for period, (bucket, (earlier, total)) in enumerate(zip(buckets, pairwise(totals), strict=True)):
        lot, setup = item.production[period], item.setup[period]
        bucket.demand, bucket.earlier = total - earlier, earlier
        bucket.capacity, bucket.unit_cost = min(domains[lot][-1][1], totals[-1], MAX_VALUE), costs.get(lot, 0)
        bucket.setup, bucket.setup_cost = engine.variables[setup], costs.get(setup, 0) * (setup != lot)
        if period:
            stock = item.inventory[period - 1]
            bucket.holding_cost = costs.get(stock, 0)
            bucket.storage = domains[stock][-1][1] - (item.initial_stock + earlier - demands[period - 1])
