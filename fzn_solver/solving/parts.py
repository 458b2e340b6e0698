"""Solves the independent parts of a model side by side."""

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.components import Split
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Report
from fzn_solver.solving.task import Task


def solve_apart(model: Model, split: Split, known: list[int] | None, options: Options, report: Report) -> bool | None:
    """Whether the search is complete, or None if the model has to be solved whole after all."""
    from fzn_solver.cp.search.parts import PartsSearch

    report.note(f"parts that share no constraint: {len(split.parts)}")
    tasks = []
    for number, part in enumerate(split.parts, 1):
        tasks.append(Task(part.model, known and part.share_of(known), options, report, f"part {number}: "))
        if tasks[-1].plant.problem.is_infeasible:
            return True
    search = PartsSearch(model, split, report)
    is_complete = search.run([task.portfolio() for task in tasks])
    for task in tasks:
        task.check_search()
    if search.obstacle and not is_complete:
        report.note(f"the parts are joined again, because {search.obstacle}")
        return None
    return is_complete
