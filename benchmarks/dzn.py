"""MiniZinc data files that hold integers, enum members, and arrays of integers in one or two dimensions."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError


def write_dzn(path: Path, data: Mapping[str, Any]) -> None:
    path.write_text("".join(f"{name} = {_format(value)};\n" for name, value in data.items()), encoding="utf-8")


def read_dzn(path: Path) -> dict[str, Any]:
    """An enum member is read as its name, and a matrix as a list of rows."""
    text = re.sub(r"%.*", "", path.read_text(encoding="utf-8"))
    data = {}
    for assignment in filter(str.strip, text.split(";")):
        name, _, value = map(str.strip, assignment.partition("="))
        try:
            data[name] = _parse(value)
        except ValueError:
            raise BenchmarkError(f"{path}: {name} is not an integer, a name or an array of integers") from None
    return data


def _format(value: Any) -> str:
    if isinstance(value, int | str):
        return str(value)
    if value and not isinstance(value[0], int):
        return "[|" + "\n |".join(", ".join(map(str, row)) for row in value) + "|]"
    return str(list(value))


def _parse(text: str) -> Any:
    if text.startswith("[|") and text.endswith("|]"):
        return [_integers(row) for row in text[2:-2].split("|") if row.strip()]
    if text.startswith("[") and text.endswith("]"):
        return _integers(text[1:-1])
    return text if text.isidentifier() else int(text)


def _integers(text: str) -> list[int]:
    return [int(number) for number in text.split(",") if number.strip()]
