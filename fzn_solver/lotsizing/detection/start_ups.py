"""Finds the variables that say whether a setup is new or stays from the period before, by probing the rows."""

from collections import defaultdict

from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.lotsizing.detection.plant import LotSizing

# A setup's links to its neighbours take one or two steps, through rows no longer than a machine has items.
_STEPS = 2
_LONGEST_ROW = 64

# Two variables whose difference is at least a setup less the one before it. None stands for 0.
StartUp = tuple[int, int | None]


class StartUps:
    def __init__(self, problem: Problem, rows: list[Row]) -> None:
        # Over open 0..1 variables alone: the terms, and by how much they may exceed their least sum.
        self._rows: dict[int, list[tuple[list[tuple[int, int]], int]]] = defaultdict(list)
        for row in rows:
            if len(row.terms) <= _LONGEST_ROW and all(problem.is_binary(variable) for _, variable in row.terms):
                for sign in (1, -1) if row.relation == EQUAL else (1,):
                    terms = [(sign * factor, variable) for factor, variable in row.terms]
                    room = sign * row.bound - sum(min(factor, 0) for factor, _ in terms)
                    for _, variable in terms:
                        self._rows[variable].append((terms, room))

    def of(self, item: LotSizing, period: int) -> StartUp | None:
        if period == 0:
            return None
        before, setup = item.setup[period - 1 : period + 1]
        changed = self._implied({before: 0, setup: 1}) if before != setup else {}
        earlier, near = ({v for terms, _ in self._rows[each] for _, v in terms} for each in (before, setup))
        found: StartUp | None = None
        candidates = sorted((near & changed.keys()) - {before, setup})
        # One that shares a row with both setups, as the arc of a flow does, is the likeliest to stay.
        for variable in sorted(candidates, key=lambda variable: changed[variable] == 0 and variable not in earlier):
            if changed[variable] == 1:
                # One that follows from no setup before, such as its negation, says nothing of this period.
                found = found or (None if variable in self._implied({before: 0}) else (variable, None))
            elif (implied := self._implied({variable: 1})).get(before) == implied.get(setup) == 1:
                return setup, variable
        return found

    def _implied(self, values: dict[int, int]) -> dict[int, int]:
        """Some of what follows from the values."""
        fresh = [*values]
        for _ in range(_STEPS):
            rows, fresh = [row for variable in fresh for row in self._rows[variable]], []
            for terms, room in rows:
                left = room - sum(abs(factor) for factor, variable in terms if values.get(variable) == (factor > 0))
                for factor, variable in terms:
                    if abs(factor) > left and variable not in values:
                        values[variable] = int(factor < 0)
                        fresh.append(variable)
        return values
