"""The order of presolve and of the detectors."""

from collections.abc import Callable

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.passes import reduce_problem, state_problem
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.flatzinc.model import Model
from fzn_solver.lotsizing.detection.choices import find_choices
from fzn_solver.lotsizing.detection.coupling import find_coupling, note_findings
from fzn_solver.lotsizing.detection.declaration import declare_items
from fzn_solver.lotsizing.detection.echelon import find_echelons
from fzn_solver.lotsizing.detection.expansion import expand_constraints
from fzn_solver.lotsizing.detection.lifting import add_lifted_rows
from fzn_solver.lotsizing.detection.lot_rules import find_lot_rules
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.recognition import find_items, put_back, set_aside
from fzn_solver.lotsizing.detection.setup_sums import add_setup_sums
from fzn_solver.lotsizing.detection.spacing import find_spacing

# Each reads the simplified problem and what those before it have found, and adds to the plant.
DETECTORS: list[Callable[[Plant], None]] = [
    find_lot_rules,
    set_aside,
    find_spacing,
    find_choices,
    expand_constraints,
    find_echelons,
    find_coupling,
    add_lifted_rows,
    note_findings,
    add_setup_sums,
    put_back,
]


def analyse(model: Model, options: Options, after_step: Callable[[str, Plant], None] | None = None) -> Plant:
    plant = Plant(Problem(model), options)
    problem = plant.problem

    def run(step: Callable[..., None], *arguments: object) -> None:
        if problem.is_infeasible:
            return
        try:
            step(*arguments)
        except InfeasibleError:
            problem.is_infeasible = True
        if after_step:
            after_step(step.__name__, plant)

    run(state_problem, problem, model)
    run(declare_items, plant)
    run(reduce_problem, problem)
    plant.follow_merges()
    run(find_items, plant)
    for detect in DETECTORS if plant.items else ():
        run(detect, plant)
    return plant
