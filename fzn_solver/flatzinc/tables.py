"""Lark's LALR analysis of grammar.lark, as plain data.

Importing lark and analysing the grammar take far longer than parsing a typical model, so the tables are cached.
"""

# pathlib would add milliseconds of imports to every run.

import marshal
import os
import re
import sys
from typing import Any

from fzn_solver.jit import cache

END = "$END"
IGNORED = "IGNORED"
_GRAMMAR_PATH = os.path.join(os.path.dirname(__file__), "grammar.lark")

# The symbol that it makes, its length, the places of the values that it keeps, and its action's name.
Rule = tuple[str, int, tuple[int, ...], str | None]


class Tables:
    def __init__(self, analysis: dict[str, Any]) -> None:
        # Matches any one token, in a group named after its terminal.
        self.token_pattern = re.compile(analysis["token_pattern"])
        # The terminal of each keyword and punctuation mark, which overrides the group's name.
        self.literals: dict[str, str] = analysis["literals"]
        # By state and symbol: the state to shift to, or the complement (~) of the number of the rule to reduce by.
        self.moves: list[dict[str, int]] = analysis["moves"]
        self.rules: list[Rule] = analysis["rules"]
        self.start_state: int = analysis["start_state"]
        self.end_state: int = analysis["end_state"]


_loaded: list[Tables] = []


def load_tables() -> Tables:
    if not _loaded:
        _loaded.append(Tables(_cached_analysis()))
    return _loaded[0]


def _cached_analysis() -> dict[str, Any]:
    with open(_GRAMMAR_PATH, "rb") as grammar_file, open(__file__, "rb") as this_file:
        grammar = grammar_file.read()
        name = "grammar-" + cache.fingerprint([grammar, this_file.read(), sys.version.encode()])
    stored = cache.load(name)
    if stored is None:
        stored = marshal.dumps(_analyse(grammar.decode()))
        cache.store(name, stored)
    analysis: dict[str, Any] = marshal.loads(stored)
    return analysis


def _analyse(grammar: str) -> dict[str, Any]:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", maybe_placeholders=False)
    table = lark.parser.parser.parser.parse_table
    rule_numbers = {rule: number for number, rule in enumerate(lark.rules)}
    moves = [
        {
            _plain(symbol): target if action is Shift else ~rule_numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    literals = {_plain(each.pattern.value): _plain(each.name) for each in lark.terminals if each.pattern.type == "str"}
    return {
        "token_pattern": _token_pattern(lark, literals),
        "literals": literals,
        "moves": moves,
        "rules": [_plain_rule(rule) for rule in lark.rules],
        "start_state": table.start_states["start"],
        "end_state": table.end_states["start"],
    }


def _token_pattern(lark: Any, literals: dict[str, str]) -> str:
    ignored = [each.pattern.to_regexp() for each in lark.terminals if each.name in lark.ignore_tokens]
    patterns = [each for each in lark.terminals if each.pattern.type == "re" and each.name not in lark.ignore_tokens]
    # Keywords need no pattern, as they match as names.
    marks = sorted((text for text in literals if not text.isidentifier()), key=len, reverse=True)
    groups = [
        (IGNORED, "|".join(ignored)),
        *((each.name, each.pattern.to_regexp()) for each in sorted(patterns, key=lambda each: -each.priority)),
        ("MARK", "|".join(map(re.escape, marks))),
    ]
    return "|".join(f"(?P<{name}>{pattern})" for name, pattern in groups)


def _plain_rule(rule: Any) -> Rule:
    kept = tuple(place for place, symbol in enumerate(rule.expansion) if not (symbol.is_term and symbol.filter_out))
    return _plain(rule.origin.name), len(rule.expansion), kept, _plain(rule.alias) if rule.alias else None


def _plain(name: str) -> str:
    # Lark's names can be of a subclass of str, which marshal refuses.
    return sys.intern(str(name))
