"""Finds the family of each FlatZinc constraint, and checks the types of its arguments."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.flatzinc.model import Constraint, Variable

# Each family's module, and how the names in its BUILTINS start. A model imports only the families that it uses.
FAMILIES = {
    "linear": "int_lin_ bool_lin_ int_eq int_ne int_le int_lt int_plus bool2int bool_eq bool_l bool_not bool_xor",
    "clause": "bool_clause bool_and bool_or array_bool_and array_bool_or",
    "membership": "set_in",
    "arithmetic": "int_times int_div int_mod",
    "power": "int_pow",
    "absolute": "int_abs",
    "min_max": "int_min int_max",
    "element": "array_int_element array_bool_element array_var_",
    "parity": "array_bool_xor",
    "fzn_solver.lotsizing.propagators.balance": "pylotsize_lot_sizing",
    "sequence": "pylotsize_sequence pylotsize_sliding_sum",
    "regular": "pylotsize_regular",
    "all_different": "pylotsize_all_different",
    "table": "pylotsize_table",
    "count": "pylotsize_count",
    "cardinality": "pylotsize_global_cardinality",
    "cumulative": "pylotsize_cumulative",
    "disjunctive": "pylotsize_disjunctive",
    "circuit": "pylotsize_circuit",
    "extremum": "array_int_maximum array_int_minimum",
}


@cache
def find_builtin(name: str, arity: int) -> Builtin:
    # FlatZinc's one overloaded name.
    key = "bool_xor_reif" if (name, arity) == ("bool_xor", 3) else name
    for family, prefixes in FAMILIES.items():
        if key.startswith(tuple(prefixes.split())):
            builtin: Builtin | None = import_module(
                family if "." in family else f"fzn_solver.cp.constraints.{family}"
            ).BUILTINS.get(key)
            if builtin and len(builtin.signature.split()) != arity:
                raise SolverError(f"{name} takes {len(builtin.signature.split())} arguments, not {arity}")
            if builtin:
                return builtin
    raise SolverError(f"unknown constraint {name}: compile the model with `minizinc --solver pylotsize`")


def _is_flag(value: Any) -> bool:
    return value.is_bool if isinstance(value, Variable) else isinstance(value, bool)


def _list_of(*types: type) -> Callable[[Any], bool]:
    allowed = set(types)
    return lambda value: isinstance(value, list) and allowed.issuperset(map(type, value))


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "int": (lambda value: isinstance(value, int), "a fixed integer"),
    "var": (lambda value: isinstance(value, int | Variable), "an integer"),
    "flag": (_is_flag, "a Boolean"),
    "set": (lambda value: isinstance(value, tuple), "a fixed set"),
    "ints": (_list_of(int, bool), "an array of fixed integers"),
    "vars": (_list_of(int, bool, Variable), "an array of integers"),
    "flags": (lambda value: isinstance(value, list) and all(map(_is_flag, value)), "an array of Booleans"),
    "strings": (_list_of(str), "an array of strings"),
}


@cache
def _kinds(name: str, arity: int) -> list[tuple[Callable[[Any], bool], str]]:
    return [_KINDS[kind] for kind in find_builtin(name, arity).signature.split()]


def validate(constraints: Iterable[Constraint]) -> None:
    for name, arguments in constraints:
        for place, (accepts, description) in enumerate(_kinds(name, len(arguments))):
            if not accepts(arguments[place]):
                raise SolverError(f"argument {place + 1} of {name} must be {description}")
