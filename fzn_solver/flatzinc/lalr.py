"""Runs the LALR tables over one item. The stack is explicit, so no input can cause deep recursion."""

from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.limits import MAX_NESTING
from fzn_solver.flatzinc.source import quoted
from fzn_solver.flatzinc.tables import END, IGNORED, Tables

_DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_MOST_EXPECTED_SHOWN = 4


class ItemParser:
    def __init__(self, text: str, tables: Tables, actions: object) -> None:
        self._text = text
        self._tables = tables
        self._rules = [
            (symbol, length, kept, getattr(actions, action) if action else None)
            for symbol, length, kept, action in tables.rules
        ]
        self._states: list[int] = []
        self._values: list[Any] = []
        # The start of the last token shifted, where the faults that actions find are reported.
        self._last_start = 0

    def parse_item(self, position: int) -> int:
        """Run the actions of the item at `position`, if any is left, and return where it ends."""
        text, literals, match_token = self._text, self._tables.literals, self._tables.token_pattern.match
        self._states = [self._tables.start_state]
        self._values = []
        depth = 0
        while match := match_token(text, position):
            start, position = match.span()
            if match.lastgroup == IGNORED:
                continue
            token = match.group()
            if not self._feed(literals.get(token) or str(match.lastgroup), token):
                raise self._syntax_error(start, quoted(token))
            self._last_start = start
            if token == ";":
                self._feed(END, "")
                return position
            depth += _DEPTH_CHANGE.get(token, 0)
            if depth > MAX_NESTING:
                raise self._error(start, f"brackets are nested deeper than the limit of {MAX_NESTING}")
        if position < len(text):
            raise self._syntax_error(position, quoted(text[position]))
        if self._values:
            raise self._syntax_error(self._last_start, "end of file")
        return position

    def _feed(self, terminal: str, token: str) -> bool:
        """Reduce as far as the token calls for, then shift it. False if the grammar does not allow it here."""
        moves, states, values = self._tables.moves, self._states, self._values
        while (move := moves[states[-1]].get(terminal)) is not None:
            if move >= 0:
                states.append(move)
                values.append(token)
                return True
            symbol, length, kept, action = self._rules[~move]
            first = len(values) - length
            if action is None:
                value = values[first + kept[0]] if kept else None
            else:
                try:
                    value = action(*[values[first + place] for place in kept])
                except SolverError as error:
                    raise self._error(self._last_start, str(error)) from None
            del values[first:], states[first + 1 :]
            values.append(value)
            states.append(moves[states[-1]][symbol])
        return states[-1] == self._tables.end_state

    def _would_shift(self, terminal: str) -> bool:
        """LALR merges states, so a state's moves include terminals that fail a few reductions later."""
        moves, states = self._tables.moves, self._states.copy()
        while (move := moves[states[-1]].get(terminal)) is not None and move < 0:
            symbol, length, _, _ = self._rules[~move]
            del states[len(states) - length :]
            states.append(moves[states[-1]][symbol])
        return move is not None

    def _syntax_error(self, position: int, found: str) -> SolverError:
        spellings = {terminal: repr(text) for text, terminal in self._tables.literals.items()}
        expected = sorted(
            spellings.get(symbol, symbol.lower())
            for symbol in self._tables.moves[self._states[-1]]
            if symbol.isupper() and not symbol.startswith("PLAIN_") and self._would_shift(symbol)
        )
        hint = f", expected {' or '.join(expected)}" if len(expected) <= _MOST_EXPECTED_SHOWN else ""
        return self._error(position, f"syntax error: unexpected {found}{hint}")

    def _error(self, position: int, message: str) -> SolverError:
        line = self._text.count("\n", 0, position) + 1
        return SolverError(f"line {line}: {message}")
