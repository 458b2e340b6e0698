"""A shortcut for the annotations of a solve item: nested calls and lists of names and numbers, without lark."""

import re
from collections.abc import Container, Iterator
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.actions import Actions
from fzn_solver.flatzinc.model import Annotation

_TOKEN = re.compile(r"\w+\(|[-\w.]+|.", re.ASCII)
_ATOM = re.compile(r"[A-Za-z_]\w*|-?\d+(?:\.\d+)?", re.ASCII)
_DEEPEST = 16


class AnnotationReader:
    """Raises a SolverError for all that it leaves to the grammar."""

    def __init__(self, actions: Actions, keywords: Container[str]) -> None:
        self._actions = actions
        self._keywords = keywords

    def read(self, text: str) -> Annotation:
        tokens = iter(_TOKEN.findall(text))
        annotation = self._hint(next(tokens, ""), tokens, 0)
        if not isinstance(annotation, Annotation) or next(tokens, ""):
            raise _unusual()
        return annotation

    def _hint(self, token: str, tokens: Iterator[str], depth: int) -> Any:
        if token == "[":
            return self._hints("]", tokens, depth + 1)
        name = token.removesuffix("(")
        if not _ATOM.fullmatch(name) or (name in self._keywords and token not in ("true", "false")):
            raise _unusual()
        if name == token:
            return self._actions.named_hint(name)
        if not name.isidentifier() or name == "mzn_deprecate":
            raise _unusual()
        return self._actions.annotation(name, self._hints(")", tokens, depth + 1))

    def _hints(self, closing: str, tokens: Iterator[str], depth: int) -> list[Any]:
        if depth > _DEEPEST:
            raise _unusual()
        hints: list[Any] = []
        while (token := next(tokens, "")) != closing:
            if hints and token != ",":
                raise _unusual()
            hints.append(self._hint(next(tokens, "") if hints else token, tokens, depth))
        return hints


def _unusual() -> SolverError:
    return SolverError("not a plain annotation")
