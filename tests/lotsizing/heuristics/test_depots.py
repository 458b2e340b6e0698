"""The bound from a depot's shares, against HiGHS."""

import numpy as np

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search import worker
from fzn_solver.lotsizing.detection import shares
from fzn_solver.lotsizing.heuristics import catalogue, depots
from support.flatzinc_runner import solve
from support.linear_plants import LinearPlant
from support.nodes import SOAK
from support.propagator_check import listed


class Depot(LinearPlant):
    """Shops, and one more item that they all draw on, perhaps a period ahead."""

    def _add_machine(self, period, room):
        if period > 0:
            return
        draw, most = self.draw, 60 * self.size
        links = [(draw.choice([1, 1, 2]), draw.choice([0, 0, 1]), item["x"]) for item in self.items]
        opening, x, i, y, d = draw.choice([0, 0, 3 * self.size]), [], [], [], []
        for t in range(self.periods):
            drawn = [(factor, lots[t + lead]) for factor, lead, lots in links if t + lead < self.periods]
            d.append(self._declare(f"0..{most}", 0, most, None))
            self._require([*drawn, (-1, d[-1])], -draw.choice([0, 0, 3]), "eq")
            x.append(self._amount(0, most, 1))
            i.append(self._declare("int", 0, np.inf, None))
            y.append(self._flag())
            self._require([(1, x[-1]), (-most, y[-1])], 0, is_posted=False)
            balance = [(1, x[-1]), (-1, d[-1]), (-1, i[-1]), *((1, before) for before in i[-2:-1])]
            self._require(balance, 0 if t else -opening, "eq", is_posted=False)
        holding, setup = [draw.choice([1, 1, 2]) for _ in i], [draw.randint(5, 25) * self.size for _ in y]
        cost = self._define([*zip(holding, i, strict=True), *zip(setup, y, strict=True)], is_posted=False)
        arrays = [listed(f"v{variable}" for variable in own) for own in (x, i, [], y, d)]
        rates = f"{[0] * self.periods},{holding},[],{setup}"
        self.constraints.append(f"pylotsize_lot_sizing({','.join(arrays)},{rates},{opening},[v{cost}],1,[])")
        self.charges.append((1, cost))


def test_the_bound_from_shares_holds(monkeypatch):
    bounds = []

    class Noted(depots.Depots):
        """It prices before the tree has begun."""

        def __init__(self, site):
            super().__init__(site)
            while self._components:
                self.propose(None)
            bounds.append(site.tree.known_bound)

    monkeypatch.setattr(catalogue, "HEURISTICS", [Noted])
    monkeypatch.setattr(shares, "_MANY_PARENTS", 2)
    monkeypatch.setattr(worker, "_HEAD_START", 0)
    close = 0
    for seed in range(12 * SOAK):
        plant = Depot(seed, 3, 5, ["opening", "safety_stock", "least_lots"][: seed % 4], size=10)
        optimum, bounds[:] = plant.optimum_by_highs(), [-INFINITY]
        assert solve(plant.text()).solutions == ([] if optimum is None else [(optimum,)]), seed
        if optimum is not None:
            assert max(bounds) <= optimum, seed
            close += max(bounds) > 0.9 * optimum
    assert close > 3
