"""Finds each table in a workbook, a folder or a mapping."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.frames import read_frame
from fzn_solver.api.plants.reading.names import key, meant
from fzn_solver.api.plants.reading.schema import REQUIRED_TABLES, TABLES
from fzn_solver.api.plants.reading.sheets import Faults, Sheet, quoted
from fzn_solver.api.plants.reading.text_files import read_text_file
from fzn_solver.api.plants.reading.workbooks import Workbook

Source = str | os.PathLike[str] | Mapping[str, Any]

_TEXT_FILES = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xltm")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
_MOST_LISTED = 10


def read_sheets(source: Source, faults: Faults) -> dict[str, Sheet | None]:
    """By table. One that is left out is not there, and one that is None has a fault which hides its rows."""
    if isinstance(source, Mapping):
        names = {str(name): name for name, frame in source.items() if frame is not None}
        stems = {name: name for name in names}
        return _pick(
            "the plant",
            "table",
            stems,
            lambda name, table: read_frame(name, source[names[name]], TABLES[table]),
            faults,
        )
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise PlantError(f"a plant is a workbook, a folder, or a mapping from tables' names to DataFrames, not {kind}")
    path = Path(os.path.expanduser(source))
    try:
        if path.is_dir():
            return _from_folder(path, faults)
        book = _open(path)
    except OSError as error:
        raise PlantError(cannot_read(path, error)) from None
    return _pick(str(path), "sheet", {title: title for title in book.titles}, lambda name, _: book.sheet(name), faults)


def _open(path: Path) -> Workbook:
    suffix = path.suffix.lower()
    if not path.exists():
        raise PlantError(f"there is no workbook or folder {path}")
    if suffix in _TEXT_FILES:
        raise PlantError(f"{path} is one table: give the folder that holds demand.csv and items.csv")
    if suffix in _OTHER_WORKBOOKS:
        raise PlantError(f"{path}: {suffix} files are not read: save it as .xlsx")
    if suffix not in _WORKBOOKS or not path.is_file():
        raise PlantError(f"{path} is neither an .xlsx workbook nor a folder of CSV files")
    return Workbook(path)


def _from_folder(folder: Path, faults: Faults) -> dict[str, Sheet | None]:
    # Editors keep their locks and backups under such names.
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~"))]
    stems = {path.name: path.stem for path in paths if path.suffix.lower() in _TEXT_FILES}
    found = {*map(key, stems.values())}
    others = [path for path in paths if path.suffix.lower() in (*_WORKBOOKS, *_OTHER_WORKBOOKS)]
    strays = {path.name: path.stem for path in others if key(path.stem) in TABLES.keys() - found}
    if others and not stems and not strays:
        raise PlantError(f"{folder} has no CSV files: to plan a workbook, give its own name, as in {others[0]}")

    def read(name: str, table: str) -> Sheet:
        if name in strays:
            raise PlantError(f"{name}: a folder holds CSV files: save it as {table}.csv")
        if not (folder / name).is_file():
            raise PlantError(f"cannot read {folder / name}: it is not a file")
        try:
            return read_text_file(folder / name, TABLES[table])
        except OSError as error:
            raise PlantError(cannot_read(folder / name, error)) from None

    return _pick(str(folder), "file", stems | strays, read, faults)


def cannot_read(path: Path, error: OSError) -> str:
    cure = ": if another program has it open, close it there" if isinstance(error, PermissionError) else ""
    return f"cannot read {path}: {error.strerror or error}{cure}"


def _pick(
    where: str, kind: str, stems: Mapping[str, str], read: Callable[[str, str], Sheet], faults: Faults
) -> dict[str, Sheet | None]:
    sheets: dict[str, Sheet | None] = {}
    for table in TABLES:
        wanted = f"{table}.csv" if kind == "file" else table
        names = [name for name, stem in stems.items() if key(stem) == table]
        near = [name for name, stem in stems.items() if meant(stem, TABLES) == table]
        try:
            if len(names) > 1:
                raise PlantError(f"{where} has both {quoted(names[0])} and {quoted(names[1])}: keep one")
            if names:
                sheets[table] = read(names[0], table)
            elif near:
                cure = "Rename it, or put # before its name to leave it out"
                raise PlantError(f"{where} has a {kind} {quoted(near[0])}: did you mean {wanted}? {cure}")
            elif table in REQUIRED_TABLES:
                listed = ", ".join(map(quoted, [*stems][:_MOST_LISTED]))
                raise PlantError(f"{where} has no {kind} {wanted}" + (f": it has {listed}" if listed else ""))
        except PlantError as error:
            faults.add(str(error))
            sheets[table] = None
    return sheets
