"""Pairs each data file of a folder of plants with its model."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from benchmarks.errors import BenchmarkError

# The sets whose model has another name.
_MODEL_OF_SET = {"single": "single_item", "side": "side_rule"}


class Plant(NamedTuple):
    # SET/NAME
    name: str
    model: Path
    data_file: Path


def find_plants(folder: Path, patterns: Sequence[str]) -> list[Plant]:
    files = {f"{file.parent.name}/{file.stem}": file for file in sorted(folder.glob("instances/*/*.dzn"))}
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in files):
            raise BenchmarkError(f"no file SET/NAME.dzn in {folder / 'instances'} matches {pattern}")
    return [
        Plant(name, _model(folder / "models", file), file)
        for name, file in files.items()
        if any(fnmatchcase(name, pattern) for pattern in patterns)
    ]


def _model(models: Path, data_file: Path) -> Path:
    group = data_file.parent.name
    names = [f"{name}.mzn" for name in (_MODEL_OF_SET.get(group, group), f"factory/{data_file.stem}", data_file.stem)]
    for name in names:
        if (models / name).is_file():
            return models / name
    raise BenchmarkError(f"{data_file} has no model: {models} holds none of {', '.join(names)}")
