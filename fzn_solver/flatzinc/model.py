"""A parsed FlatZinc model, with every name resolved."""

from typing import Any, Literal, NamedTuple

from fzn_solver.common.intset import INTEGERS, IntSet

# Closed ranges, in order.
FloatSet = tuple[tuple[float, float], ...]
REALS: FloatSet = ((-float("inf"), float("inf")),)


class Variable:
    """An integer or Boolean variable. `index` is its place in `Model.variables`."""

    __slots__ = ("domain", "index", "is_bool", "is_introduced", "name")

    def __init__(self, index: int, name: str, domain: IntSet, is_bool: bool, is_introduced: bool) -> None:
        self.index = index
        self.name = name
        self.domain = domain
        self.is_bool = is_bool
        # Made by the compiler, or defined by a constraint: the search leaves it for last.
        self.is_introduced = is_introduced

    def __repr__(self) -> str:
        return self.name


class FloatVariable(Variable):
    """Its values lie in one of its ranges. The search never sees it: `floats/` puts an integer in its place."""

    __slots__ = ("ranges",)

    def __init__(self, index: int, name: str, ranges: FloatSet, is_introduced: bool) -> None:
        super().__init__(index, name, INTEGERS, False, is_introduced)
        self.ranges = ranges


# `true` and `false` are Python's, which count as 1 and 0.
Term = Variable | int


def are_booleans(values: list[Any]) -> bool:
    return all(value.is_bool if type(value) is Variable else type(value) is bool for value in values)


class Annotation(NamedTuple):
    """A bare name, such as `input_order`, has no arguments."""

    name: str
    # Terms, sets, floats, strings, annotations, and lists of those.
    arguments: list[Any]


class Constraint(NamedTuple):
    name: str
    # Terms, floats, sets (tuples), strings, and lists of those. A named array is one shared list.
    arguments: list[Any]


class Output(NamedTuple):
    name: str
    # Terms, or floats and float variables.
    terms: list[Any]
    kind: Literal["bool", "int", "float"]
    # The ranges of an `output_array`; None for an `output_var`.
    index_sets: list[tuple[int, int]] | None


class Model(NamedTuple):
    variables: list[Variable]
    constraints: list[Constraint]
    outputs: list[Output]
    goal: Literal["satisfy", "minimize", "maximize"]
    objective: Term | None
    search: list[Annotation]
    has_floats: bool = False
