"""Lark's LALR parser for grammar.lark, run on one item at a time. Its stack is explicit, so no input recurses."""

import io
import os
import re
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache as once
from typing import Any

import lark
from lark import Lark, UnexpectedCharacters, UnexpectedToken

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.actions import Actions
from fzn_solver.flatzinc.builder import Builder
from fzn_solver.flatzinc.limits import MAX_NESTING
from fzn_solver.flatzinc.source import quoted
from fzn_solver.jit import cache

_DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
# A longer list of what could have come next no longer points at the fault.
_MOST_EXPECTED_SHOWN = 4

# One parser serves every file and thread, so it cannot hold the state of any.
_actions: ContextVar[Actions] = ContextVar("actions")


class ItemParser:
    def __init__(self, text: str, builder: Builder) -> None:
        self._text = text
        self._actions = Actions(builder)
        self._lark = load_parser()
        # A semicolon inside one of these ends nothing. At one that is never closed, the lexer will stop.
        opaque = [self._lark.get_terminal(name).pattern.to_regexp() for name in ("COMMENT", "STRING")]
        self._boundaries = re.compile("|".join([*opaque, r"'[^'\n]+'", r"""(?P<end>[;"']|/\*)"""]))

    def parse_item(self, start: int) -> int:
        """Run the actions of the item at `start`, if any is left, and return where it ends."""
        ends = (match.end() for match in self._boundaries.finditer(self._text, start) if match["end"])
        end = next(ends, len(self._text))
        outer = _actions.set(self._actions)
        try:
            self._parse(start, end)
        finally:
            _actions.reset(outer)
        return end

    def _parse(self, start: int, end: int) -> None:
        parser = self._lark.parse_interactive(self._text[start:end])
        # An action runs once the token after its rule is seen, so its faults belong to the token before that one.
        previous = current = None
        depth = 0
        try:
            for token in parser.iter_parse():
                previous, current = current, token
                depth += _DEPTH_CHANGE.get(token.value, 0)
                if depth > MAX_NESTING:
                    raise SolverError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
            if current is not None:
                parser.feed_eof(current)
            return
        except UnexpectedCharacters as error:
            offset, message = error.pos_in_stream, self._syntax_error(quoted(error.char), parser.accepts())
        except UnexpectedToken as error:
            found = "end of file" if error.token.type == "$END" else quoted(error.token.value)
            offset, message = error.token.start_pos, self._syntax_error(found, parser.accepts())
        except SolverError as error:
            offset, message = previous.start_pos if previous else 0, str(error)
        line = self._text.count("\n", 0, start + (offset or 0)) + 1
        raise SolverError(f"line {line}: {message}")

    def _syntax_error(self, found: str, terminals: set[str]) -> str:
        spellings = {each.name: repr(each.pattern.value) for each in self._lark.terminals if each.pattern.type == "str"}
        expected = sorted(spellings.get(name, name.lower()) for name in terminals if not name.startswith("PLAIN_"))
        hint = f", expected {' or '.join(expected)}" if len(expected) <= _MOST_EXPECTED_SHOWN else ""
        return f"syntax error: unexpected {found}{hint}"


class _Transformer:
    """Lark asks this for a callback by the name of each alternative and terminal."""

    def __getattr__(self, name: str) -> Callable[[Any], Any]:
        if name.isupper():
            # The model keeps plain strings, not tokens.
            return str
        if name.startswith("_") or not hasattr(Actions, name):
            raise AttributeError(name)
        action = getattr(Actions, name)
        return lambda values: action(_actions.get(), *values)


@once
def load_parser() -> Lark:
    """Lark saves its analysis as a pickle, which can run code. So it goes in our cache, which nobody else can write."""
    with open(os.path.join(os.path.dirname(__file__), "grammar.lark"), "rb") as file, open(__file__, "rb") as this:
        grammar = file.read()
        name = "grammar-" + cache.fingerprint([grammar, this.read(), lark.__version__.encode(), sys.version.encode()])
    if saved := cache.load(name):
        return Lark.load(io.BytesIO(saved))
    parser = Lark(grammar.decode(), parser="lalr", lexer="basic", maybe_placeholders=False, transformer=_Transformer())
    parser.save(buffer := io.BytesIO())
    cache.store(name, buffer.getvalue())
    return parser
