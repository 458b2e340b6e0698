"""Reads the commonest items, as MiniZinc spells them, with one pattern match each.

That is many times faster than lark on a large file, and a small file that holds nothing else never imports lark.
A shortcut adds nothing to the language. Whatever it cannot read, faults included, it leaves to the grammar.
"""

import re
import sys
from contextlib import suppress
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import IntSet
from fzn_solver.flatzinc import literals
from fzn_solver.flatzinc.builder import Builder, Marks, Type
from fzn_solver.flatzinc.model import Annotation

KEYWORDS = frozenset(
    {"array", "bool", "constraint", "false", "float", "infinity", "int", "maximize", "minimize", "of", "predicate"}
    | {"satisfy", "set", "solve", "string", "true", "union", "var"}
)

_NAME = r"[A-Za-z_]\w*"
_NO_KEYWORD = rf"(?!(?:{'|'.join(sorted(KEYWORDS))})\b){_NAME}"
_FLOAT = r"-?\d+(?:\.\d+(?:e[-+]\d+)?|e[-+]\d+)"
_DOMAIN = rf"bool|int|-?\d+\.\.-?\d+|\{{[-\d,]*\d\}}|float|{_FLOAT}\.\.{_FLOAT}"
_MARKS = rf"(?: *:: *(?:output_array\(\[[-\d.,]+\]\)|{_NAME})){{0,8}}"
_IGNORED_ANNOTATIONS = rf'(?: *:: *{_NO_KEYWORD}(?:\((?:{_NO_KEYWORD}|"[^"\\\n]*")\))?){{0,8}}'

_ITEM = re.compile(
    rf"\s*(?:constraint (?P<predicate>{_NAME})\((?P<arguments>[-+\w, .\[\]{{}}]+)\){_IGNORED_ANNOTATIONS}"
    rf"|(?P<type>(?:array \[1\.\.\d+\] of )?(?:var )?(?:{_DOMAIN})) ?: (?P<name>{_NAME})"
    rf"(?P<annotations>{_MARKS})(?: *= (?P<value>\[[-+\w, .]*\]|[-\w]+))?) *;",
    re.ASCII,
)
# Most of a large file is runs of such lines, which are read a batch at a time.
_VARIABLE_LINES = re.compile(r"(?:\nvar [^\n=]+;(?=\n)){8,4096}")
_VARIABLE = re.compile(rf"\nvar ([-+\w.,{{}}]+): ({_NAME})([ :\w]*);", re.ASCII)
_ONE_TYPE = re.compile(_DOMAIN, re.ASCII)
_ONE_MARKS = re.compile(_MARKS, re.ASCII)
# What a file holds only a few of.
_COMMENTS = re.compile(r"\s*(?:%.*\s*)*")
_PREDICATE = re.compile(rf"predicate ({_NAME})\(([^;()]+)\);", re.ASCII)
_PARAMETER = re.compile(rf"(?:array \[int\] of )?(?:var )?(?:bool|int|float|string|set of int): ({_NAME})", re.ASCII)
_LABELS = re.compile(rf'array \[1\.\.(\d+)\] of string: ({_NAME}) = \["((?:[^"\\\n]|",")*)"\];', re.ASCII)
_SOLVE = re.compile(r"solve([-\w.,:()\[\] ]*) (?:satisfy|(minimize|maximize) (\w+));", re.ASCII)
_ARGUMENT = re.compile(r"\[[^][]*\]|\{[-0-9,]*[0-9]\}|[^][{},]+")

# A long set is dear to keep as text.
_LONGEST_REMEMBERED_TYPE = 200


class Shortcuts:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._scope = builder.scope
        self._types: dict[str, Type] = {}
        self._marks: dict[str, Marks] = {}

    def read_items(self, text: str, position: int) -> int:
        """Read items from `position` on, and return the start of the first that needs the grammar."""
        while True:
            start, position = position, self._read_rare_item(text, self._read_frequent_items(text, position))
            if position == start:
                return position

    def _read_rare_item(self, text: str, position: int) -> int:
        if (match := _COMMENTS.match(text, position)) and match.end() > position:
            return match.end()
        if match := _PREDICATE.match(text, position):
            parameters = map(_PARAMETER.fullmatch, match[2].split(","))
            if match[1] not in KEYWORDS and all(each and each[1] not in KEYWORDS for each in parameters):
                return match.end()
        elif (match := _LABELS.match(text, position)) and match[2] not in KEYWORDS:
            with suppress(SolverError):
                declared = Type("string", length=literals.integer(match[1]))
                self._builder.declare(declared, match[2], Marks([]), match[3].split('","'))
                return match.end()
        elif match := _SOLVE.match(text, position):
            goal: Any = match[2] or "satisfy"
            with suppress(SolverError):
                search = self._search(match[1])
                self._builder.solve(goal, match[3] and self._scope.value_or_array(match[3]), search)
                return match.end()
        return position

    def _read_frequent_items(self, text: str, position: int) -> int:
        match_item = _ITEM.match
        batch_end = 0
        while match := match_item(text, position):
            predicate, arguments, type_text, name, annotations, value = match.groups()
            if (predicate or name) in KEYWORDS:
                break
            if name and position >= batch_end and (batch := _VARIABLE_LINES.match(text, position)):
                batch_end = batch.end()
                if self._read_variables(batch[0]):
                    position = batch_end
                    continue
            try:
                if predicate:
                    self._builder.constrain(sys.intern(predicate), self._arguments(arguments.replace(", ", ",")))
                else:
                    declared = self._types.get(type_text) or self._read_type(type_text)
                    marks = self._marks.get(annotations) or self._read_marks(annotations)
                    self._builder.declare(declared, name, marks, value and self._argument(value.replace(", ", ",")))
            except SolverError:
                break
            position = match.end()
        return position

    def _read_variables(self, lines: str) -> bool:
        """Declare all of them, or none."""
        found = _VARIABLE.findall(lines)
        if not len(found) == lines.count("\n") == lines.count(";"):
            return False
        domains, names, annotations = zip(*found, strict=True)
        is_plain = all(map(_ONE_TYPE.fullmatch, set(domains))) and all(map(_ONE_MARKS.fullmatch, set(annotations)))
        if not is_plain or not KEYWORDS.isdisjoint(names):
            return False
        try:
            types = {text: self._types.get(f"var {text}") or self._read_type(f"var {text}") for text in set(domains)}
            marks = {text: self._read_marks(text) for text in set(annotations)}
        except SolverError:
            return False
        return self._builder.declare_variables(
            [types[text] for text in domains], names, [marks[text] for text in annotations]
        )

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

    def _search(self, text: str) -> list[Annotation]:
        before, *annotations = (part.strip() for part in text.split("::"))
        if before:
            raise SolverError("not a plain search")
        if not annotations:
            return []
        from fzn_solver.flatzinc.actions import Actions
        from fzn_solver.flatzinc.annotations import AnnotationReader

        return list(map(AnnotationReader(Actions(self._builder), KEYWORDS).read, annotations))

    def _read_type(self, text: str) -> Type:
        array, _, element = text.rpartition("] of ")
        length = literals.integer(array.removeprefix("array [1..")) if array else None
        is_variable = element.startswith("var ")
        domain = element.removeprefix("var ")
        low, _, high = domain.partition("..")
        if domain in ("bool", "int", "float"):
            declared = Type(domain, is_variable=is_variable, length=length)
        elif "." in low or "e" in low:
            declared = Type("float", ((literals.decimal(low), literals.decimal(high)),), is_variable, length)
        else:
            declared = Type("int", _read_set(domain), is_variable, length)
        if len(text) <= _LONGEST_REMEMBERED_TYPE:
            self._types[text] = declared
        return declared

    def _read_marks(self, text: str) -> Marks:
        marks = self._marks[text] = Marks([_read_mark(each) for each in text.replace("::", " ").split()])
        return marks


def _read_mark(text: str) -> Annotation:
    name, _, ranges = text.removesuffix("])").partition("([")
    if name in KEYWORDS:
        raise SolverError("not an annotation")
    return Annotation(name, [list(map(_read_set, ranges.split(",")))] if ranges else [])


def _read_set(text: str) -> IntSet:
    if text.startswith("{"):
        return literals.plain_set(text)
    low, _, high = text.partition("..")
    return literals.integer_range(literals.range_end(low), literals.range_end(high))
