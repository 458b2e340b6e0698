"""MiniZinc text that a user adds to one of our models."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from fzn_solver.api.diagnostics import Diagnostic, ModelError
from fzn_solver.api.runner import Run, run_model

_FILE = "constraints.mzn"
_STRING = r'"(?:\\.|[^"\\\n])*"'
_COMMENT = r"%[^\n]*|/\*.*?\*/"


class ConstraintsError(ValueError):
    """The message starts with the name of the text, and the line where that is known."""


class Constraints(NamedTuple):
    # What messages call it.
    name: str
    text: str

    @classmethod
    def of(cls, name: str, given: object) -> "Constraints":
        """A bare condition is taken as one constraint."""
        if given is None or isinstance(given, list | tuple):
            return cls(name, "\n".join(cls.of(name, each).text for each in given or ()))
        if not isinstance(given, str):
            raise ConstraintsError(f"{name} must be MiniZinc text, or a list of such, not {given!r}")
        code = _blank(given, _COMMENT).rstrip()
        is_bare = code and not re.search(r"\bconstraint\b", code)
        return cls(name, f"constraint {code.removesuffix(';')};" if is_bare else given)

    def spans(self) -> list[range]:
        """Where in the text each constraint item is."""
        code, spans, start, depth = _blank(self.text, f"{_COMMENT}|{_STRING}") + ";", [], 0, 0
        for mark in re.finditer(r"[;{}]", code):
            depth += (mark[0] == "{") - (mark[0] == "}")
            if mark[0] == ";" and not depth:
                if found := re.match(r"\s*(?=constraint\b)", code[start : mark.end()]):
                    spans.append(range(start + found.end(), mark.end()))
                start = mark.end()
        return spans

    def without(self, spans: Sequence[range]) -> "Constraints":
        text = self.text
        for span in spans:
            text = text[: span.start] + _spaces(text[span.start : span.stop]) + text[span.stop :]
        return self._replace(text=text)

    def line_of(self, span: range) -> int:
        return self.text.count("\n", 0, span.start) + 1


def run_with(
    constraints: Constraints,
    files: Mapping[str, str],
    time_limit: float | None,
    flags: Sequence[str],
    on_progress: Callable[[Run], None] = lambda run: None,
) -> Run:
    """As `run_model`. It raises ConstraintsError for a fault of the user's text, and RuntimeError for any other."""

    def is_fatal(warning: Diagnostic) -> bool:
        return warning.is_undefined_result and warning.line_in(_FILE) is not None

    try:
        files = {**files, _FILE: constraints.text}
        return run_model(files, time_limit, flags=flags, on_progress=on_progress, is_fatal=is_fatal)
    except ModelError as error:
        cause = str(error)
        if (line := error.diagnostic.line_in(_FILE)) is not None:
            # A bare expression is read as a type. MiniZinc 2.10 lets "++" follow one too.
            is_bare = cause.endswith(("expecting ':'", "expecting ++ or ':'"))
            advice = '; start each one with "constraint"' if is_bare else ""
            raise ConstraintsError(f"{constraints.name}, line {line}: {cause}{advice}") from None
        if constraints.text and "float" in cause:
            raise ConstraintsError(f"{constraints.name}: {cause}") from None
        raise RuntimeError(cause) from None


def _blank(text: str, pattern: str) -> str:
    """Every place keeps its line and column. Nothing inside a string matches."""
    return re.sub(f"({pattern})|{_STRING}", lambda found: _spaces(found[0]) if found[1] else found[0], text, flags=re.S)


def _spaces(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)
