"""Follows the debug solution through presolve, detection and search, and names the step that cuts it off."""

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.watchdog import NO_VARIABLE, Watchdog, Watched, propagate_watched
from fzn_solver.cp.search.explorer import Explorer
from fzn_solver.debug.claims import extend, extend_to_stocks, false_claims
from fzn_solver.flatzinc.model import Model
from fzn_solver.jit.language import ENTRY_POINTS
from fzn_solver.lotsizing.detection.plant import Plant


class DebugSolution:
    def __init__(self, model: Model, values: list[int]) -> None:
        self._model = model
        self._values = dict(enumerate(values))
        self._objective: int | None = None
        self._watchdogs: list[tuple[Engine, Watchdog]] = []

    def check_step(self, step: str, plant: Plant) -> None:
        problem = plant.problem
        if problem.is_infeasible:
            raise _cut_off(step, "it finds the model infeasible")
        self._objective = problem.objective
        extend(problem, self._values)
        extend_to_stocks(plant, self._values)
        if len(self._values) < len(problem.domains):
            raise SolverError(f"the debug solution cannot follow {step}: it adds a variable that no equation defines")
        if claim := next(false_claims(plant, self._values, self._name), None):
            raise _cut_off(step, claim)

    def watch(self, explorer: Explorer) -> None:
        """Before its first propagation."""
        engine = explorer.engine
        values = [self._values[index] for index in range(len(engine.variables))]
        watchdog = engine.new(Watchdog, values=values, held_at=-1)
        for propagator in engine.store.propagators:
            watched = engine.new(Watched, watchdog=watchdog, code=propagator.code, state=propagator.state)
            propagator.code, propagator.state = engine.kernels.code(propagate_watched), watched.address
        self._watchdogs.append((engine, watchdog))
        explorer.after_propagation = self.check_search

    def check_search(self) -> None:
        for engine, watchdog in self._watchdogs:
            if watchdog.has_lost:
                function = next(entry for entry in ENTRY_POINTS if engine.kernels.code(entry) == watchdog.code)
                raise _cut_off(f"{function.__name__} at depth {watchdog.depth}", self._loss(watchdog))

    def _loss(self, watchdog: Watchdog) -> str:
        if watchdog.variable == NO_VARIABLE:
            return "it fails while the domains hold the solution"
        name, value = self._name(watchdog.variable), self._values[watchdog.variable]
        if watchdog.variable == self._objective:
            name += " (the minimised objective)"
        if value < watchdog.lower:
            return f"it raises {name} to {watchdog.lower}, past {value}"
        if value > watchdog.upper:
            return f"it lowers {name} to {watchdog.upper}, past {value}"
        return f"it removes {value} from {name}"

    def _name(self, variable: int) -> str:
        variables = self._model.variables
        return variables[variable].name if variable < len(variables) else f"added#{variable}"


def _cut_off(step: str, how: str) -> SolverError:
    return SolverError(f"the debug solution is cut off by {step}: {how}")
