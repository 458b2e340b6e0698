"""Propagates single nodes of a tiny plant under one method, beside all of the plant's solutions."""

import os
import time
from itertools import repeat

import numpy as np

from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import EQUAL
from fzn_solver.cp.search.assumptions import Assumptions
from fzn_solver.cp.search.explorer import Outcome
from fzn_solver.cp.search.portfolio import Portfolio
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.flatzinc.report import Report
from fzn_solver.lotsizing import methods
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.extension import LotSizingExtension
from support.linear_plants import LinearPlant

SOAK = int(os.environ.get("PYLOTSIZE_SOAK", "1"))


def force_cutting(monkeypatch):
    """Branch-and-cut enters the race at once, on every plant, and wins it."""
    for name, value in {"_MANY_ROWS": -1, "_FIRST_WORK": 0, "_SECOND_SHARE": 0, "_MARGIN": -1e9}.items():
        monkeypatch.setattr(methods, name, value)


def tiny_plant(seed, features=None, **options):
    items, periods = [(2, 3), (1, 4), (1, 5), (3, 2)][seed % 4]
    if features is not None and {"component", "shared_setups"} & set(features):
        items, periods = 2, 3
    plants = (LinearPlant(seed, items, length, features, **options) for length in range(periods, 0, -1))
    return next(plant for plant in plants if plant.solutions(limit=30_000) is not None)


def priced_nodes(plants, method):
    """Of those plants that have a solution and a relaxation."""
    for plant in plants:
        solutions, model = plant.solutions(), parse_text(plant.text())
        detected = analyse(model, Options())
        assert not (solutions.size and detected.problem.is_infeasible)
        if solutions.size and detected.coupling:
            yield Nodes(plant, solutions, model, detected, method)


class Nodes:
    def __init__(self, plant, solutions, model, detected, method):
        self.plant, self.coupling, self.problem = plant, detected.coupling, detected.problem
        extension, options, trees = LotSizingExtension(detected), Options(), []
        portfolio = Portfolio(model, self.problem, extension, options, Report(options, print, time.monotonic()))
        portfolio.on_new_explorer = trees.append
        portfolio.prepare()
        [self.tree] = trees
        self.engine = engine = self.tree.engine
        self.tree.root_steps = repeat(None)  # so that it never branches
        engine.store.is_hasty = False
        self.tree.relaxation.method = extension._methods._ready(engine, method)
        self.decomposition = extension._methods.decompositions[engine]
        self.program = extension._methods._programs.get(engine)
        self.indices = [self.problem.index(variable) for variable in model.variables]
        self._solutions, self._assumptions = solutions, Assumptions(engine, self.indices)
        # By the variable's address, its value in each solution.
        self._values = {engine.variables[index].address: values for index, values in self._completed().items()}
        # Which solutions lie in the node.
        self.inside = np.ones(solutions.shape[1], dtype=bool)

    def values(self, variable):
        if variable.address not in self._values:
            assert variable.lower == variable.upper
            return np.full(self.inside.sum(), variable.lower)
        return self._values[variable.address][self.inside]

    def enter(self, fixed=(), slack=None):
        """Fix these variables as in some solution, and allow `slack` above the best that is left. None may be lost."""
        solutions, assumptions = self._solutions, self._assumptions
        chosen = solutions[:, self.plant.draw.randrange(solutions.shape[1])].tolist()
        self.inside[:] = True
        assumptions.clear()
        for variable in fixed:
            assumptions.set(variable, chosen[variable], chosen[variable])
            self.inside &= solutions[variable] == chosen[variable]
        if slack is not None:
            ceiling = int(solutions[-1, self.inside].min()) + slack
            assumptions.set(self.plant.cost, -INFINITY, ceiling)
            self.inside &= solutions[-1] <= ceiling
        self.tree.assume(assumptions.table, INFINITY)
        self.propagate()

    def propagate(self):
        """Before any `enter`, this opens the relaxation at the root, and so for all later nodes."""
        solutions, self.tree.search.is_stable = self._solutions, False
        for _ in range(100):
            assert self.tree.advance(1 << 20) is Outcome.PAUSED, self.plant.text()
            if self.tree.search.is_stable:
                break
        assert self.tree.search.is_stable, self.plant.text()
        for index, values in zip(self.indices, solutions[:, self.inside], strict=True):
            domain = self.engine.domain(self.engine.variables[index])
            assert sum((low <= values) & (values <= high) for low, high in domain).all(), self.plant.text()

    def _completed(self):
        """With the variables that presolve has added: each has an equation, or is the stock of an echelon."""
        problem, count = self.problem, self._solutions.shape[1]
        known = {
            i: np.full(count, problem.value(i)) for i in range(len(problem.domains)) if problem.value(i) is not None
        }
        known |= dict(zip(self.indices, self._solutions, strict=True))
        for _ in range(len(self.coupling.items) + 1):
            for row in problem.rows:
                missing = [term for term in row.terms if term[1] not in known]
                if row.relation == EQUAL and row.control is None and len(missing) == 1:
                    rest = sum(factor * known[index] for factor, index in row.terms if index in known)
                    known[missing[0][1]] = (row.bound - rest) // missing[0][0]
            for item in self.coupling.items:
                net = item.initial_stock
                for lot, inventory, backlog, _, demand in zip(*item.arrays()[:5], strict=True):
                    if demand not in known:
                        break
                    net = net + known[lot] - known[demand]
                    known.setdefault(inventory, np.maximum(net, 0))
                    known.setdefault(backlog, np.maximum(-net, 0))
        return known
