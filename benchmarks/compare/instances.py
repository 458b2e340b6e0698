"""Turns the folders, files, classes and families on the command line into lot-sizing instances."""

import re
from pathlib import Path
from typing import NamedTuple

from benchmarks.classes import CLASSES
from benchmarks.compare.problems import MULTI_ITEM, MULTI_LEVEL, SIDE_RULE, SINGLE_ITEM, kind_of, standard_milp
from benchmarks.dzn import read_dzn, write_dzn
from benchmarks.errors import BenchmarkError
from benchmarks.generator import generate
from benchmarks.minizinc_run import MODEL_DIR

MULTI_LEVEL_FORMS = ("echelon", "direct")
_MODELS = {SINGLE_ITEM: "cp_ls", SIDE_RULE: "side_rule", MULTI_ITEM: "multi_item", MULTI_LEVEL: "multi_level_{form}"}


class Instance(NamedTuple):
    family: str
    # Its row in the table: its class, or else its own name.
    group: str
    data_file: Path
    model: Path


def data_files(target: str, count: int, seed: int, scratch: Path) -> list[Path]:
    """A class or a family gets `count` instances of each class, written into `scratch`."""
    if classes := [name for name, parameters in CLASSES.items() if target in (name, parameters.family)]:
        return [_generated(name, number, seed, scratch) for name in classes for number in range(1, count + 1)]
    path = Path(target).absolute()
    if path.is_file():
        return [path]
    if files := sorted(path.glob("*.dzn"), key=_natural_order):
        return files
    raise BenchmarkError(f"{target} is not a .dzn file, a folder that holds some, a class, a family or a suite")


def load_instance(data_file: Path, multi_level_form: str) -> Instance:
    data = read_dzn(data_file)
    kind = kind_of(data)
    # Bad data should stop the benchmark now, and not an hour into it.
    try:
        standard_milp(data)
    except KeyError as missing:
        raise BenchmarkError(f"{data_file} looks like {kind} data, but lacks {missing}") from None
    except (IndexError, TypeError, ValueError):
        raise BenchmarkError(f"{data_file} looks like {kind} data, but its arrays have other sizes") from None
    family, group = kind, data_file.stem
    class_name = group.partition("_")[0]
    if kind == SINGLE_ITEM and class_name in CLASSES:
        family, group = CLASSES[class_name].family, class_name
    elif kind == MULTI_LEVEL:
        family = f"{kind}, {data['T']} periods, {multi_level_form}"
    return Instance(family, group, data_file, MODEL_DIR / f"{_MODELS[kind].format(form=multi_level_form)}.mzn")


def _generated(class_name: str, number: int, seed: int, folder: Path) -> Path:
    path = folder / f"{class_name}_{number}.dzn"
    write_dzn(path, generate(class_name, number, seed).to_data())
    return path


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name)
