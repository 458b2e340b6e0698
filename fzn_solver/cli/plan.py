"""`pylotsize plan`, which plans a plant and saves the best plan that it has when it ends, for whatever reason."""

import signal
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from fzn_solver.api.deadline import Deadline
from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.planning import plan_plant
from fzn_solver.api.plants.reading.schema import TABLES
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.writing.files import check_output
from fzn_solver.api.runner import should_stop
from fzn_solver.cli.progress import ProgressLine


def run(options: Namespace, began: float, say: Callable[[str], None]) -> bool:
    """Returns whether there is a plan. The time limit counts from `began`."""
    outputs: list[Path] = [*dict.fromkeys(options.out)]
    for path in outputs:
        check_output(path)
        _check_is_no_input(path, options.plant)
    deadline = Deadline.after(options.time_limit).moved(began - time.monotonic())
    progress, plan = ProgressLine(), None
    with _signals(lambda: plan is not None or progress.cost is not None):
        try:
            with progress:
                settings = options.gap, options.threads, options.every, options.rules, options.start, options.freeze
                plan = plan_plant(options.plant, deadline, *settings, options.export, len(outputs), progress.update)
        except KeyboardInterrupt:
            plan = plan or PlantPlan("unknown", "The search was interrupted before a plan was found.")
        saved: list[Path] = []
        faults: list[str] = []
        for path in outputs:
            if plan.cost is not None or path.suffix.lower() == ".json":
                try:
                    plan.save(path)
                    saved.append(path)
                except PlantError as error:
                    faults += error.faults
    say(str(plan))
    for path in [*saved, *([options.export / "plant.mzn"] if options.export else [])]:
        say(f"Wrote {path}")
    if plan.cost is not None and not outputs:
        say("To keep a plan, add --out with a .html, .xlsx, .csv or .json file.")
    if faults:
        raise PlantError(*faults)
    return plan.cost is not None


def _check_is_no_input(path: Path, plant: Path) -> None:
    path, plant = path.expanduser().resolve(), plant.expanduser().resolve()
    is_table = path.suffix.lower() == ".csv" and path.stem.lower() in TABLES
    if path == plant or (path.parent == plant and is_table):
        raise PlantError(f"cannot write {path}: it would replace the plant's own data")


@contextmanager
def _signals(has_plan: Callable[[], bool]) -> Iterator[None]:
    """Once there is a plan, a signal only asks the search to stop, so that none can cut the plan's way to its files."""
    is_stopped = Event()

    def on_signal(*details: object) -> None:
        is_first = not is_stopped.is_set()
        is_stopped.set()
        if is_first and not has_plan():
            raise KeyboardInterrupt

    earlier = {number: signal.signal(number, on_signal) for number in (signal.SIGINT, signal.SIGTERM)}
    token = should_stop.set(is_stopped.is_set)
    try:
        yield
    finally:
        should_stop.reset(token)
        for number, handler in earlier.items():
            signal.signal(number, handler)
