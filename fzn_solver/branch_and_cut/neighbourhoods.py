"""Which variables to free around the best solution, by the LP's values and by its rows."""

from collections import defaultdict
from collections.abc import Sequence

from fzn_solver.branch_and_cut.formulation import Formulation
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.interfaces import Context, Neighbourhood
from fzn_solver.cp.search.neighbourhoods import Adjacent, Scattered

# A smaller difference from the best solution is noise.
_DISAGREEMENT = 0.02
# Of a longer row, a walk takes only a run of variables, or it would never leave it.
_RUN = 32
# Python's work for each variable that it looks at, in the engine's units.
_VARIABLE_WORK = 16


def neighbourhoods(context: Context, formulation: Formulation, choices: dict[int, int]) -> list[Neighbourhood]:
    variables = [*choices]
    return [
        Rins(context, variables, [*choices.values()]),
        Related(context, variables, formulation),
        Scattered(variables, context.random),
        Adjacent(variables, context.random),
    ]


class Rins:
    """Frees variables on which the tree's LP and the best solution disagree (Danna, Rothberg and Le Pape, 2005)."""

    def __init__(self, context: Context, variables: list[int], numbers: list[int]) -> None:
        self.variables, self.largest, self._numbers = variables, len(variables), numbers
        self._relaxed, self._random = context.tree.relaxed_values(), context.random
        self._store = context.explorer.engine.store

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """If there is room, others at random join them."""
        relaxed, pairs = self._relaxed, enumerate(zip(self.variables, self._numbers, strict=True))
        places = [place for place, (variable, number) in pairs if abs(relaxed[number] - best[variable]) > _DISAGREEMENT]
        self._store.work += _VARIABLE_WORK * self.largest
        if len(places) > 2 * size:
            return self._random.sample(places, 2 * size)
        return places + self._random.sample(range(self.largest), min(self.largest, max(0, size - len(places))))


class Related:
    """Frees the variables that a random walk over shared rows meets."""

    def __init__(self, context: Context, variables: list[int], formulation: Formulation) -> None:
        self.variables, self.largest, self._random = variables, len(variables), context.random
        self._store = context.explorer.engine.store
        self._places = {variable: place for place, variable in enumerate(variables)}
        self._rows = [[*row.terms] for row in formulation.rows]
        self._rows_of: dict[int, list[int]] = defaultdict(list)
        for number, row in enumerate(self._rows):
            for variable in row:
                self._rows_of[variable].append(number)

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """It goes on from the variables that are not 0, since only those have something to give up."""
        random, found, looks = self._random, set[int](), self.largest
        start = random.choice([variable for variable in self.variables if best[variable]] or self.variables)
        waiting, met = [*self._rows_of[start]], set(self._rows_of[start])
        while waiting and len(found) < size:
            row = self._rows[waiting.pop(random.randrange(len(waiting)))]
            first = random.randint(0, max(0, len(row) - _RUN))
            used = [variable for variable in row if best[variable]][: max(size, _RUN)]
            found.update(self._places[each] for each in used + row[first : first + _RUN] if each in self._places)
            fresh = {number for variable in used for number in self._rows_of[variable]} - met
            waiting += sorted(fresh)
            met |= fresh
            looks += _RUN + len(row) + len(fresh)
        self._store.work += _VARIABLE_WORK * looks
        return sorted(found)
