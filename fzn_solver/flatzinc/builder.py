"""Gathers declarations, constraints and the solve item into a Model, and refuses what makes no sense."""

from collections.abc import Sequence
from itertools import count
from typing import Any, Literal

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import BOOLEANS, EMPTY, INFINITY, INTEGERS, contains, intersection
from fzn_solver.flatzinc.limits import MAX_UNLISTED_VARIABLES
from fzn_solver.flatzinc.model import (
    REALS,
    Annotation,
    Constraint,
    FloatVariable,
    Model,
    Output,
    Term,
    Variable,
    are_booleans,
)
from fzn_solver.flatzinc.scope import Scope
from fzn_solver.flatzinc.source import quoted

Goal = Literal["satisfy", "minimize", "maximize"]
# A set of floats has float bounds.
AnySet = tuple[tuple[Any, Any], ...]

_PARAMETER_CLASSES: dict[str, set[type]] = {
    "bool": {bool},
    "int": {int, bool},
    "float": {float, int},
    "string": {str},
    "set": {tuple},
}


class Type:
    """The type in a declaration. For an array, all but `length` describe the elements."""

    __slots__ = ("domain", "is_variable", "kind", "length")

    def __init__(self, kind: str, domain: AnySet = INTEGERS, is_variable: bool = False, length: int | None = None):
        self.kind = kind
        self.domain: AnySet = BOOLEANS if kind == "bool" else domain
        if kind == "float":
            self.domain = tuple((_unmarked(low), _unmarked(high)) for low, high in domain)
        self.is_variable = is_variable
        self.length = length


class Marks:
    """What a declaration's annotations say about it."""

    __slots__ = ("index_sets", "is_introduced", "is_output")

    def __init__(self, annotations: list[Annotation]) -> None:
        arguments = dict(annotations)
        self.is_introduced = "var_is_introduced" in arguments or "is_defined_var" in arguments
        self.is_output = "output_var" in arguments or "output_array" in arguments
        self.index_sets = _index_sets(arguments["output_array"]) if "output_array" in arguments else None


class Builder:
    """A method that raises has changed nothing that would stop it from raising the same again."""

    def __init__(self) -> None:
        self.scope = Scope()
        self._has_floats = False
        self._variables: list[Variable] = []
        self._constraints: list[Constraint] = []
        self._outputs: list[Output] = []
        self._model: Model | None = None
        self._unlisted_count = 0

    def declare(self, declared: Type, name: str, marks: Marks, value: Any = None) -> None:
        if self.scope.is_declared(name):
            raise SolverError(f"{quoted(name)} is declared twice")
        if declared.is_variable and declared.kind not in ("int", "bool", "float"):
            raise _unsupported(declared, name)
        if declared.length is None:
            self.scope[name] = self._scalar(declared, name, marks, value)
        else:
            self.scope.arrays[name] = self._array(declared, declared.length, name, marks, value)

    def declare_variables(self, types: Sequence[Type], names: Sequence[str], marks: Sequence[Marks]) -> bool:
        """A quicker `declare` for new variables. If it returns False, it has declared none."""
        scope, distinct = self.scope, set(names)
        is_new = len(distinct) == len(names) and all(
            known.keys().isdisjoint(distinct) for known in (scope, scope.arrays)
        )
        if not is_new or any(each.is_output for each in set(marks)):
            return False
        variables = [
            Variable(index, name, declared.domain, declared.kind == "bool", marked.is_introduced)
            if declared.kind != "float"
            else FloatVariable(index, name, declared.domain, marked.is_introduced)
            for index, declared, name, marked in zip(count(len(self._variables)), types, names, marks)
        ]
        self._variables += variables
        self._has_floats = self._has_floats or any(each.kind == "float" for each in set(types))
        scope.update(zip(names, variables, strict=True))
        return True

    def constrain(self, name: str, arguments: list[Any]) -> None:
        self._has_floats = self._has_floats or "float" in name
        self._constraints.append(Constraint(name, arguments))

    def solve(self, goal: Goal, objective: Any, search: list[Annotation]) -> None:
        if self._model is not None:
            raise SolverError("a second solve item")
        if goal != "satisfy" and not isinstance(objective, Variable | int | float):
            raise SolverError("the objective must be a number or a variable")
        if isinstance(objective, float):
            objective = self._float_term(Type("float", is_variable=True), "the objective", Marks([]), objective)
        self._model = Model(self._variables, self._constraints, self._outputs, goal, objective, search)

    def finish(self) -> Model:
        if self._model is None:
            raise SolverError("the file has no solve item: it is empty, cut short, or not FlatZinc")
        return self._model._replace(has_floats=self._has_floats)

    def _scalar(self, declared: Type, name: str, marks: Marks, value: Any) -> Any:
        if not declared.is_variable:
            _check_parameters(declared, name, [value])
        elif value is None:
            value = self._new_variable(declared, name, declared.domain, marks)
        elif declared.kind == "float":
            value = self._float_term(declared, name, marks, value)
        else:
            _check_terms(declared, name, [value])
            if isinstance(value, Variable):
                value.domain = intersection(value.domain, declared.domain)
            else:
                fixed = ((int(value), int(value)),)
                value = self._new_variable(declared, name, intersection(fixed, declared.domain), marks)
        if marks.is_output:
            self._add_output(declared, name, [value], None)
        return value

    def _array(self, declared: Type, length: int, name: str, marks: Marks, value: Any) -> list[Any]:
        if value is None and declared.is_variable:
            value = self._unlisted_variables(declared, length, name, marks)
        if not isinstance(value, list):
            raise SolverError(f"the array {quoted(name)} needs a list as its value")
        if len(value) != length:
            raise SolverError(f"the array {quoted(name)} is declared with {length} elements but has {len(value)}")
        if declared.is_variable:
            _check_terms(declared, name, value)
            if declared.kind == "int" and declared.domain != INTEGERS:
                self._restrict_elements(declared, name, marks, value)
            elif declared.kind == "float" and declared.domain != REALS:
                value[:] = [self._float_term(declared, name, marks, term) for term in value]
        else:
            _check_parameters(declared, name, value)
        if marks.is_output:
            self._add_output(declared, name, value, marks.index_sets or [(1, length)])
        return value

    def _unlisted_variables(self, declared: Type, length: int, name: str, marks: Marks) -> list[Variable]:
        self._unlisted_count += length
        if self._unlisted_count > MAX_UNLISTED_VARIABLES:
            raise SolverError(f"arrays without a value hold more than the limit of {MAX_UNLISTED_VARIABLES} variables")
        return [self._new_variable(declared, f"{name}[{i + 1}]", declared.domain, marks) for i in range(length)]

    def _restrict_elements(self, declared: Type, name: str, marks: Marks, terms: list[Term]) -> None:
        for place, term in enumerate(terms, 1):
            if isinstance(term, Variable):
                term.domain = intersection(term.domain, declared.domain)
            elif not contains(declared.domain, term):
                # A constant outside the domain leaves no solution, which a variable with no value states.
                self._new_variable(declared, f"{name}[{place}]", EMPTY, marks)

    def _float_term(self, declared: Type, name: str, marks: Marks, value: Any) -> Variable:
        """A variable that equals the value, and lies in the declared ranges."""
        _check_terms(declared, name, [value])
        if isinstance(value, Variable) and declared.domain == REALS:
            return value
        variable = self._new_variable(declared, name, declared.domain, marks)
        self.constrain("float_eq", [variable, value])
        return variable

    def _new_variable(self, declared: Type, name: str, domain: AnySet, marks: Marks) -> Variable:
        if declared.kind == "float":
            variable: Variable = FloatVariable(len(self._variables), name, domain, marks.is_introduced)
            self._has_floats = True
        else:
            variable = Variable(len(self._variables), name, domain, declared.kind == "bool", marks.is_introduced)
        self._variables.append(variable)
        return variable

    def _add_output(
        self, declared: Type, name: str, terms: list[Term], index_sets: list[tuple[int, int]] | None
    ) -> None:
        kind: Any = declared.kind
        if kind not in ("int", "bool", "float"):
            raise SolverError(f"{quoted(name)} cannot be an output: only numbers and Booleans can")
        size = 1
        for first, last in index_sets or []:
            size *= max(0, last - first + 1)
        if size != len(terms):
            raise SolverError(f"the ranges in output_array do not fit the {len(terms)} elements of {quoted(name)}")
        self._outputs.append(Output(name, terms, kind, index_sets))


def holds_floats(value: Any) -> bool:
    """Whether a scalar, a set or a flat list has a float in it."""
    if isinstance(value, list):
        return any(map(holds_floats, value))
    if isinstance(value, tuple):
        return bool(value) and isinstance(value[0][0], float)
    return isinstance(value, float)


def _unmarked(end: float) -> float:
    """The end of a range of floats, which is written like that of integers if it is infinite."""
    return end * float("inf") if abs(float(end)) == float(INFINITY) else float(end)


def _unsupported(declared: Type, name: str) -> SolverError:
    if declared.kind == "set":
        return SolverError(
            f"{quoted(name)} is a set variable: compile the model with `minizinc --solver pylotsize`, "
            "whose library turns sets into Booleans"
        )
    return SolverError(f"{quoted(name)} is a {declared.kind} variable, which FlatZinc does not have")


def _check_parameters(declared: Type, name: str, values: list[Any]) -> None:
    if not set(map(type, values)) <= _PARAMETER_CLASSES[declared.kind]:
        raise SolverError(f"the parameter {quoted(name)} needs a fixed value of type {declared.kind}")
    is_bounded = declared.kind == "int" and declared.domain != INTEGERS
    if is_bounded and not all(contains(declared.domain, value) for value in values):
        raise SolverError(f"the parameter {quoted(name)} has a value outside its domain")


def _check_terms(declared: Type, name: str, values: list[Any]) -> None:
    if declared.kind == "bool":
        fits = are_booleans(values)
    elif declared.kind == "float":
        fits = set(map(type, values)) <= {FloatVariable, float, int}
    else:
        fits = set(map(type, values)) <= {Variable, int, bool}
    if not fits:
        raise SolverError(f"the value of {quoted(name)} is not of type {declared.kind}")


def _index_sets(arguments: list[Any]) -> list[tuple[int, int]]:
    ranges = arguments[0] if len(arguments) == 1 and isinstance(arguments[0], list) else []
    if not ranges or not all(type(each) is tuple and len(each) <= 1 and not holds_floats(each) for each in ranges):
        raise SolverError("output_array needs a list of integer ranges")
    # Every empty range is the same set, which MiniZinc accepts as 1..0.
    return [each[0] if each else (1, 0) for each in ranges]
