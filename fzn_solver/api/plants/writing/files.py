"""Chooses a format by a path's suffix, and replaces a file only with a whole one."""

import os
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.writing.contents import Contents
from fzn_solver.api.plants.writing.plain import as_csv, as_json
from fzn_solver.api.plants.writing.report.page import as_report
from fzn_solver.api.plants.writing.workbook import as_workbook

_FORMATS = {".html": as_report, ".xlsx": as_workbook, ".csv": as_csv, ".json": as_json}


def check_output(path: str | os.PathLike[str]) -> None:
    """Raises PlantError if a plan could not be saved there. It is meant to be called before the search."""
    if Path(path).suffix.lower() not in _FORMATS:
        *others, last = _FORMATS
        raise PlantError(f"cannot write {path}: its name must end in {', '.join(others)} or {last}")
    _write(path, None)


def save(plan: Contents, path: str | os.PathLike[str]) -> None:
    check_output(path)
    _write(path, lambda: _FORMATS[Path(path).suffix.lower()](plan))


def _write(path: str | os.PathLike[str], make: Callable[[], bytes] | None) -> None:
    """Without `make` it is a rehearsal, which leaves nothing behind."""
    try:
        # A link stays a link.
        target = Path(os.path.realpath(Path(path).expanduser()))
        if not target.parent.is_dir():
            raise PlantError(f"cannot write {path}: there is no folder {target.parent}")
        if target.is_dir():
            raise PlantError(f"cannot write {path}: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise PlantError(f"cannot write {path}: it is read-only")
        if target.is_file() and _is_locked(target):
            raise PlantError(f"cannot write {path}: close it in the program that has it open")
        _replace(target, make)
    except OSError as error:
        raise PlantError(f"cannot write {path}: {error.strerror or error}") from error


def _is_locked(path: Path) -> bool:
    """On Windows, a file that is open in Excel can be neither written nor replaced."""
    try:
        path.open("ab").close()
    except PermissionError:
        return True
    return False


def _replace(target: Path, make: Callable[[], bytes] | None) -> None:
    # Not from `tempfile`: on Windows its files keep their private access list when they are moved.
    draft = target.with_name(f".pylotsize-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            if make is None:
                return
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(make())
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
