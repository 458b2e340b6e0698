"""A parsed FlatZinc model, with every name resolved."""

from typing import Any, Literal, NamedTuple

from fzn_solver.common.intset import IntSet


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
    # Terms, sets (tuples), strings, and lists of those. A named array is one shared list.
    arguments: list[Any]


class Output(NamedTuple):
    name: str
    terms: list[Term]
    is_bool: bool
    # The ranges of an `output_array`; None for an `output_var`.
    index_sets: list[tuple[int, int]] | None


class Model(NamedTuple):
    variables: list[Variable]
    constraints: list[Constraint]
    outputs: list[Output]
    goal: Literal["satisfy", "minimize", "maximize"]
    objective: Term | None
    search: list[Annotation]
