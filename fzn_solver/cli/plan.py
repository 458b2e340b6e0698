"""`pylotsize plan`, which plans a plant and saves the best plan that it has when it ends, for whatever reason."""

import os
import signal
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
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

# The time limit leaves this much for each item and period, to write a file.
_SAVING_SECONDS = {".csv": 2e-6, ".html": 5e-6, ".json": 1e-5, ".xlsx": 1e-4}
# Windows has no SIGHUP, and only Windows has SIGBREAK.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def run(options: Namespace, began: float, say: Callable[[str], None]) -> bool:
    """Returns whether there is a plan. The time limit counts from `began`."""
    outputs: list[Path] = [*dict.fromkeys(options.out)]
    for path in outputs:
        check_output(path)
        _check_is_no_input(path, options.plant)
    deadline, saving = Deadline(began + options.time_limit), sum(_SAVING_SECONDS[_kind(path)] for path in outputs)
    settings = options.gap, options.threads, options.every, options.rules, options.start, options.freeze
    progress, plan = ProgressLine(began), None
    with _signals(lambda: plan is not None or progress.cost is not None):
        try:
            with closing(progress):
                plan = plan_plant(options.plant, deadline, *settings, options.export, saving, progress.update)
        except KeyboardInterrupt:
            plan = plan or PlantPlan("unknown", "The search was interrupted before a plan was found.")
        except (RuntimeError, OSError, MemoryError) as error:
            plan = PlantPlan("error", str(error) or "out of memory")
        notes, faults = _save(plan, outputs, options.start)
    if plan.status == "error":
        raise RuntimeError(plan.message)
    if options.export and (options.export / "plant.mzn").exists():
        notes.append(f"Wrote plant.mzn and plant.dzn in {options.export}")
    if plan.cost is not None and not outputs:
        notes.append("To keep a plan, add --out with a .html, .xlsx, .csv or .json file.")
    say("\n".join([str(plan), *notes]))
    if faults:
        raise PlantError(*faults)
    return plan.cost is not None


def _save(plan: PlantPlan, outputs: list[Path], start: Path | None) -> tuple[list[str], list[str]]:
    """What became of each file, and the faults. One that fails does not stop the others."""
    notes: list[str] = []
    faults: list[str] = []
    for path in outputs:
        # Without a plan only JSON says so, and it never replaces the plan that the next try will start from.
        if plan.cost is None and (_kind(path) != ".json" or (start and _is_same(start, path))):
            notes += [f"Left {path} as it was"] * _real(path).exists()
            continue
        try:
            plan.save(path)
            notes.append(f"Wrote {path}")
        except PlantError as error:
            faults += error.faults
    return notes, faults


def _kind(path: Path) -> str:
    return path.suffix.lower()


def _real(path: Path) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _is_same(one: Path, other: Path) -> bool:
    """Not by their names alone: macOS takes Plant.xlsx for plant.xlsx."""
    try:
        return _real(one).samefile(_real(other))
    except OSError:
        return _real(one) == _real(other)


def _check_is_no_input(path: Path, plant: Path) -> None:
    is_table = _kind(path) == ".csv" and path.stem.strip().lower() in TABLES
    if _is_same(path, plant) or (is_table and _is_same(_real(path).parent, plant)):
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

    # `nohup` has asked to ignore its signal. A script's background job has SIGINT ignored without asking.
    heeded = [each for each in _STOP_SIGNALS if each == signal.SIGINT or signal.getsignal(each) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, on_signal) for number in heeded}
    token = should_stop.set(is_stopped.is_set)
    try:
        yield
    finally:
        should_stop.reset(token)
        for number, handler in earlier.items():
            signal.signal(number, handler)
