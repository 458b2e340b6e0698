"""Which variables to free around the best solution, by the LP's values and by its rows."""

from collections import defaultdict
from collections.abc import Sequence

from fzn_solver.branch_and_cut.formulation import Formulation
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.interfaces import Context, Neighbourhood
from fzn_solver.cp.search.neighbourhoods import Adjacent, Scattered

# A smaller difference from the best solution is noise.
_DISAGREEMENT = 0.02
# Of a longer row, a walk takes only some variables, or it would never leave it.
_ROW_SAMPLE = 32
# A walk gives up after so many rows for each variable that it should find.
_PATIENCE = 8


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

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """If there is room, others at random join them."""
        relaxed, pairs = self._relaxed, enumerate(zip(self.variables, self._numbers, strict=True))
        places = [place for place, (variable, number) in pairs if abs(relaxed[number] - best[variable]) > _DISAGREEMENT]
        if len(places) > 2 * size:
            return self._random.sample(places, 2 * size)
        return places + self._random.sample(range(self.largest), min(self.largest, max(0, size - len(places))))


class Related:
    """Frees the variables that a random walk over shared rows meets."""

    def __init__(self, context: Context, variables: list[int], formulation: Formulation) -> None:
        self.variables, self.largest, self._random = variables, len(variables), context.random
        self._places = {variable: place for place, variable in enumerate(variables)}
        self._rows_of: dict[int, list[list[int]]] = defaultdict(list)
        for row in formulation.rows:
            members = [*row.terms]
            for variable in members:
                self._rows_of[variable].append(members)

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """It goes on from the variables that are not 0, since only those have something to give up."""
        random, found = self._random, set[int]()
        starts = [random.choice([variable for variable in self.variables if best[variable]] or self.variables)]
        for _ in range(_PATIENCE * size):
            row = random.choice(self._rows_of[random.choice(starts)] or [[]])
            used = [variable for variable in row if best[variable]]
            used = random.sample(used, min(len(used), _ROW_SAMPLE // 4))
            starts += used
            met = used + random.sample(row, min(len(row), _ROW_SAMPLE))
            found.update(self._places[variable] for variable in met if variable in self._places)
            if len(found) >= size:
                break
        return sorted(found)
