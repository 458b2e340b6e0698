"""Writes data for MiniZinc. Not as JSON, in which MiniZinc 2.6 silently cuts integers to 32 bits."""

from collections.abc import Mapping
from typing import Any

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}


def as_dzn(data: Mapping[str, Any]) -> str:
    return "".join(f"{name} = {literal(value)};\n" for name, value in data.items())


def literal(value: Any) -> str:
    if isinstance(value, str):
        return '"' + "".join(_ESCAPES.get(each, each if each.isprintable() else " ") for each in value) + '"'
    if isinstance(value, set):
        return "{" + ",".join(map(str, sorted(value))) + "}"
    if not isinstance(value, list):
        return str(value).lower()
    if value and isinstance(value[0], list):
        return "[|" + "\n |".join(",".join(map(str, row)) for row in value) + "|]"
    return "[" + ",".join(map(literal, value)) + "]"
