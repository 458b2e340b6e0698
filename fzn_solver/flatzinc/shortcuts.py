"""Reads the three commonest items, as MiniZinc spells them, with one pattern match each.

A shortcut adds nothing to the language. Whatever it cannot read, faults included, it leaves to the grammar.
"""

import re
import sys
from collections.abc import Container
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import IntSet
from fzn_solver.flatzinc import literals
from fzn_solver.flatzinc.builder import Builder, Marks, Type
from fzn_solver.flatzinc.model import Annotation

_NAME = r"[A-Za-z_]\w*"
_DOMAIN = r"bool|int|-?\d+\.\.-?\d+|\{[-\d,]*\d\}"
_BARE_ANNOTATIONS = rf"(?: *:: *{_NAME}){{0,8}}"
_IGNORED_ANNOTATIONS = rf'(?: *:: *{_NAME}(?:\((?:{_NAME}|"[^"\\\n]*")\))?){{0,8}}'

_ITEM = re.compile(
    rf"\s*(?:constraint (?P<predicate>{_NAME})\((?P<arguments>[-\w,.\[\]{{}}]+)\){_IGNORED_ANNOTATIONS}"
    rf"|(?P<type>(?:array \[1\.\.\d+\] of )?(?:var )?(?:{_DOMAIN})): (?P<name>{_NAME})"
    rf"(?P<annotations>{_BARE_ANNOTATIONS})(?: *= (?P<elements>\[[-\w,]*\]))?) *;",
    re.ASCII,
)
_ARGUMENT = re.compile(r"\[[^][]*\]|\{[-0-9,]*[0-9]\}|[^][{},]+")

# A long set is dear to keep as text.
_LONGEST_REMEMBERED_TYPE = 200


class Shortcuts:
    def __init__(self, builder: Builder, keywords: Container[str]) -> None:
        self._builder = builder
        self._scope = builder.scope
        self._keywords = keywords
        self._types: dict[str, Type] = {}
        self._marks: dict[str, Marks] = {}

    def read_items(self, text: str, position: int) -> int:
        """Read items from `position` on, and return the start of the first that needs the grammar."""
        match_item, keywords = _ITEM.match, self._keywords
        while match := match_item(text, position):
            predicate, arguments, type_text, name, annotations, elements = match.groups()
            if (predicate or name) in keywords:
                break
            try:
                if predicate:
                    self._builder.constrain(sys.intern(predicate), self._arguments(arguments))
                else:
                    declared = self._types.get(type_text) or self._read_type(type_text)
                    marks = self._marks.get(annotations) or self._read_marks(annotations)
                    self._builder.declare(declared, name, marks, elements and self._scope.plain_list(elements))
            except SolverError:
                break
            position = match.end()
        return position

    def _arguments(self, text: str) -> list[Any]:
        scope, arrays = self._scope, self._scope.arrays
        if "[" in text or "{" in text:
            parts = _ARGUMENT.findall(text)
            if ",".join(parts) != text:
                raise SolverError("not a plain list of arguments")
        else:
            parts = text.split(",")
        return [scope[part] if part in scope else arrays.get(part) or self._argument(part) for part in parts]

    def _argument(self, text: str) -> Any:
        if text.startswith("["):
            return self._scope.plain_list(text)
        if text.startswith("{") or ".." in text:
            return _read_set(text)
        return self._scope.value_or_array(text)

    def _read_type(self, text: str) -> Type:
        array, _, element = text.rpartition("] of ")
        length = literals.integer(array.removeprefix("array [1..")) if array else None
        is_variable = element.startswith("var ")
        domain = element.removeprefix("var ")
        if domain in ("bool", "int"):
            declared = Type(domain, is_variable=is_variable, length=length)
        else:
            declared = Type("int", _read_set(domain), is_variable, length)
        if len(text) <= _LONGEST_REMEMBERED_TYPE:
            self._types[text] = declared
        return declared

    def _read_marks(self, text: str) -> Marks:
        marks = self._marks[text] = Marks([Annotation(name, []) for name in text.replace("::", " ").split()])
        return marks


def _read_set(text: str) -> IntSet:
    if text.startswith("{"):
        return literals.plain_set(text)
    low, _, high = text.partition("..")
    return literals.integer_range(literals.range_end(low), literals.range_end(high))
