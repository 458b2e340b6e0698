"""Notices propagation that creeps, as `x < y < x` does over a wide domain, and jumps to where it would end.

It looks only between slices of work, and only at a node that has taken far more changes than it has variables.
"""

from itertools import chain

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import within
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.jit.language import entry_point

# So many changes at one node are suspect. Ordinary propagation makes a few for each variable.
_CHANGES = 1000
_CHANGES_PER_VARIABLE = 32
# A model that has crept will again, so from then on a slice has this much work for each of those changes.
_WORK_PER_CHANGE = 16


@entry_point
def narrow(store: Store, variable: Var, low: int, high: int) -> int:
    return int(within(store, variable, low, high))


class CreepWatch:
    def __init__(self, engine: Engine, problem: Problem) -> None:
        self._engine, self._problem = engine, problem
        self._suspect = _CHANGES + _CHANGES_PER_VARIABLE * len(engine.store.variables)
        self.longest_slice = INFINITY
        self._node = -1
        self._patience = self._next_look = 0
        self._before: tuple[list[int], list[int]] | None = None

    def look(self, node: int) -> bool:
        """Call it where propagation has paused, with any number for the node. False means that the node has failed."""
        store = self._engine.store
        if node != self._node:
            self._node, self._before, self._patience = node, None, self._suspect
        elif store.changes < self._next_look:
            return True
        else:
            before, self._before = self._before, self._bounds()
            if before and not self._jump(before, self._before):
                return False
            self._patience *= 2 if before else 1
        self._next_look = store.changes + self._patience
        return True

    def _bounds(self) -> tuple[list[int], list[int]]:
        variables = self._engine.store.variables
        return variables.column("lower").tolist(), variables.column("upper").tolist()

    def _jump(self, before: tuple[list[int], list[int]], now: tuple[list[int], list[int]]) -> bool:
        from fzn_solver.cp.constraints.linear_cases import linear_cases
        from fzn_solver.cp.presolve.elimination import project, tightest_bounds

        engine, lower, upper = self._engine, [*now[0]], [*now[1]]
        pairs = enumerate(zip(zip(*before, strict=True), zip(*now, strict=True), strict=True))
        moving = {variable: ends for variable, (earlier, ends) in pairs if ends != earlier}
        balances = ([Row(terms, EQUAL, total)] for source in engine.equations for terms, total in source())
        cases = [
            [project(row, moving, lower, upper) for row in rows]
            for rows in chain(linear_cases(self._problem, lower, upper), balances)
            if any(variable in moving for row in rows for _, variable in row.terms)
        ]
        bounds = tightest_bounds(cases, moving)
        if bounds is None:
            self.longest_slice = _WORK_PER_CHANGE * self._suspect
            return False
        jumps = sorted(bounds.items() - moving.items())
        self._suspect *= 2  # the node lives on, so this model's long propagation may be ordinary
        return all(engine.kernels.call(narrow, engine.store, engine.variables[v], *ends) for v, ends in jumps)
