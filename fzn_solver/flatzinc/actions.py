"""What each named alternative of grammar.lark means."""

import sys
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import IntSet, from_values
from fzn_solver.flatzinc import literals
from fzn_solver.flatzinc.builder import AnySet, Builder, Goal, Marks, Type, holds_floats
from fzn_solver.flatzinc.model import Annotation
from fzn_solver.flatzinc.scope import is_name, undefined
from fzn_solver.flatzinc.source import quoted

_SEARCHES_OVER_VARIABLES = ("int_search", "bool_search")


class Actions:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._scope = builder.scope

    # Items

    def declare(self, declared: Type, name: str, annotations: list[Annotation], value: Any = None) -> None:
        self._builder.declare(declared, name, Marks(annotations), value)

    def constrain(self, name: str, arguments: list[Any], _annotations: list[Annotation]) -> None:
        self._builder.constrain(sys.intern(name), arguments)

    def solve(self, annotations: list[Annotation], goal: Goal, objective: Any = None) -> None:
        self._builder.solve(goal, objective, annotations)

    # Types

    def array_type(self, first: str, last: str, element: Type) -> Type:
        if literals.integer(first) != 1:
            raise SolverError("an array's index set must start at 1")
        return Type(element.kind, element.domain, element.is_variable, max(0, literals.integer(last)))

    def variable_type(self, base: Type) -> Type:
        return Type(base.kind, base.domain, is_variable=True)

    def bool_type(self) -> Type:
        return Type("bool")

    def int_type(self) -> Type:
        return Type("int")

    def float_type(self) -> Type:
        return Type("float")

    def string_type(self) -> Type:
        return Type("string")

    def bounded_type(self, domain: AnySet) -> Type:
        return Type("float" if holds_floats(domain) else "int", domain)

    def set_type(self, _universe: AnySet = ()) -> Type:
        return Type("set")

    # Expressions

    def named_value(self, name: str) -> Any:
        return self._scope.value_or_array(name)

    def plain_list(self, text: str) -> list[Any]:
        return self._scope.plain_list(text)

    def plain_set(self, text: str) -> IntSet:
        return literals.plain_set(text)

    def integer(self, text: str) -> int:
        return literals.integer(text)

    def range_end(self, text: str) -> int:
        return literals.range_end(text)

    def string(self, text: str) -> str:
        return literals.string(text)

    def true(self) -> bool:
        return True

    def false(self) -> bool:
        return False

    def decimal(self, text: str) -> float:
        return literals.decimal(text)

    def access(self, name: str, index: Any) -> Any:
        array = self._scope.value_or_array(name)
        if not isinstance(array, list):
            raise SolverError(f"{quoted(name)} is not an array")
        if type(index) is not int or not 1 <= index <= len(array):
            raise SolverError(f"an index of {quoted(name)} must be a fixed integer in 1..{len(array)}")
        return array[index - 1]

    def flat_list(self, values: list[Any]) -> list[Any]:
        if list in map(type, values):
            raise SolverError("an array cannot hold another array")
        return values

    def range(self, low: float, high: float) -> AnySet:
        if isinstance(low, int) and isinstance(high, int):
            return literals.integer_range(low, high)
        return ((float(low), float(high)),)

    def listed_set(self, values: list[Any]) -> AnySet:
        if holds_floats(values):
            return tuple((float(value), float(value)) for value in sorted(values))
        return from_values(values)

    def union(self, *parts: IntSet) -> AnySet:
        if len(parts) == 1:
            return parts[0]
        runs = [run for part in parts for run in part]
        if any(map(holds_floats, parts)):
            return tuple((float(low), float(high)) for low, high in runs)
        return literals.merged(runs)

    # Annotations

    def annotation(self, name: str, arguments: list[Any] | None = None) -> Annotation:
        if arguments and name in _SEARCHES_OVER_VARIABLES:
            for each in arguments[0] if isinstance(arguments[0], list) else arguments[:1]:
                if isinstance(each, Annotation) and not each.arguments:
                    raise undefined(each.name)
        return Annotation(name, arguments or [])

    def named_hint(self, text: str) -> Any:
        if is_name(text) and not self._scope.is_declared(text):
            return Annotation(text, [])
        return self._scope.value_or_array(text)

    def plain_hints(self, text: str) -> list[Any]:
        try:
            return self._scope.plain_list(text)
        except SolverError:
            return [self.named_hint(each.strip()) for each in text[1:-1].split(",")]

    # Lists

    def new_list(self, *values: Any) -> list[Any]:
        return list(values)
