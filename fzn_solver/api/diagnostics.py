"""MiniZinc's errors and warnings, as `--json-stream` gives them."""

import re
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

# No field of a warning gives its kind, and releases word it differently. Either its effect or its cause will do.
_UNDEFINED = re.compile(r"undefined|out of (bounds|range)|by zero", re.IGNORECASE)


class Diagnostic(NamedTuple):
    text: str
    # File names and lines, from the innermost expression outwards.
    places: tuple[tuple[str, int], ...] = ()

    @classmethod
    def from_message(cls, message: Mapping[str, Any]) -> "Diagnostic":
        locations = [frame.get("location") for frame in (message, *reversed(message.get("stack", ())))]
        # A Windows path takes either separator.
        places = tuple((PureWindowsPath(each["filename"] or "").name, each["firstLine"]) for each in locations if each)
        return cls(message.get("message") or message.get("what", "error"), places)

    def line_in(self, file: str) -> int | None:
        return next((line for name, line in self.places if name == file), None)

    @property
    def is_undefined_result(self) -> bool:
        """MiniZinc takes an index out of range, or a division by zero, as false, and only warns."""
        return bool(_UNDEFINED.search(self.text))

    @property
    def cause(self) -> str:
        """One line, without the preamble of an undefined result."""
        return " ".join(re.sub(r"(?s)^undefined result[^\n]*\n\s*\((.*)\)\s*$", r"\1", self.text).split())


class ModelError(Exception):
    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic.cause)
        self.diagnostic = diagnostic
