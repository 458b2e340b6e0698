"""Finds the plants in a folder: data files with their models, models that hold their data, and folders of tables."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from benchmarks.errors import BenchmarkError

# The set of plants that are tables.
TABLES = "plants"
# The sets whose model has another name.
_MODEL_OF_SET = {"single": "single_item", "side": "side_rule"}


class Plant(NamedTuple):
    # SET/NAME
    name: str
    # None for tables.
    model: Path | None
    data_files: list[Path]


def find_plants(folder: Path, patterns: Sequence[str]) -> list[Plant]:
    """A model without a data file must be named in full, since most models need one."""
    found = sorted([*folder.glob("instances/*/*.dzn"), *(file.parent for file in folder.glob(f"{TABLES}/*/*.csv"))])
    paths = {f"{path.parent.name}/{path.name.removesuffix('.dzn')}": path for path in found}
    plants: dict[str, Plant] = {}
    for pattern in patterns:
        if matches := {name: path for name, path in paths.items() if fnmatchcase(name, pattern)}:
            plants |= {name: _plant(name, folder / "models", path) for name, path in matches.items()}
        elif (model := folder / "models" / f"{pattern}.mzn").is_file():
            plants[pattern] = Plant(pattern, model, [])
        else:
            raise BenchmarkError(f"no plant SET/NAME in {folder} matches {pattern}")
    return list(plants.values())


def _plant(name: str, models: Path, path: Path) -> Plant:
    if path.is_dir():
        return Plant(name, None, sorted(path.glob("*.csv")))
    group = path.parent.name
    names = [f"{stem}.mzn" for stem in (_MODEL_OF_SET.get(group, group), f"factory/{path.stem}", path.stem)]
    for model in names:
        if (models / model).is_file():
            return Plant(name, models / model, [path])
    raise BenchmarkError(f"{path} has no model: {models} holds none of {', '.join(names)}")
