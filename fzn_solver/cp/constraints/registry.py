"""Finds the family of each FlatZinc constraint, and checks the types of its arguments."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.flatzinc.builder import holds_floats
from fzn_solver.flatzinc.model import Constraint, FloatVariable, Variable, are_booleans

# Each family's module, and how the names in its BUILTINS start. A model imports only the families that it uses.
_FAMILIES = {
    "linear": "int_lin_ bool_lin_ int_eq int_ne int_le int_lt int_plus bool2int bool_eq bool_l bool_not bool_xor",
    "clause": "bool_clause bool_and bool_or array_bool_and array_bool_or",
    "membership": "set_in",
    "arithmetic": "int_times int_div int_mod",
    "power": "int_pow",
    "absolute": "int_abs",
    "min_max": "int_min int_max",
    "element": "array_int_element array_bool_element array_var_",
    "parity": "array_bool_xor",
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
FAMILIES = {f"{__package__}.{family}": prefixes for family, prefixes in _FAMILIES.items()}


def _is_flag(value: Any) -> bool:
    return value.is_bool if isinstance(value, Variable) else isinstance(value, bool)


def _list_of(*types: type) -> Callable[[Any], bool]:
    allowed = set(types)
    return lambda value: isinstance(value, list) and allowed.issuperset(map(type, value))


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "int": (lambda value: isinstance(value, int), "a fixed integer"),
    "var": (lambda value: type(value) in (Variable, int, bool), "an integer"),
    "flag": (_is_flag, "a Boolean"),
    "set": (lambda value: isinstance(value, tuple) and not holds_floats(value), "a fixed set of integers"),
    "float": (lambda value: type(value) in (float, int), "a fixed float"),
    "real": (lambda value: type(value) in (FloatVariable, float, int), "a float"),
    "floats": (_list_of(float, int), "an array of fixed floats"),
    "reals": (_list_of(FloatVariable, float, int), "an array of floats"),
    "ints": (_list_of(int, bool), "an array of fixed integers"),
    "vars": (_list_of(int, bool, Variable), "an array of integers"),
    "flags": (lambda value: isinstance(value, list) and are_booleans(value), "an array of Booleans"),
    "strings": (_list_of(str), "an array of strings"),
}


class Registry:
    def __init__(self, *tables: Mapping[str, str]) -> None:
        """Each table is like FAMILIES."""
        self._tables = tables
        self._found: dict[tuple[str, int], Builtin] = {}

    def find(self, name: str, arity: int) -> Builtin:
        if (name, arity) not in self._found:
            # FlatZinc's one overloaded name.
            builtin = self._import("bool_xor_reif" if (name, arity) == ("bool_xor", 3) else name)
            if len(builtin.signature.split()) != arity:
                raise SolverError(f"{name} takes {len(builtin.signature.split())} arguments, not {arity}")
            self._found[name, arity] = builtin
        return self._found[name, arity]

    def validate(self, constraints: Iterable[Constraint]) -> None:
        kinds = cache(lambda name, arity: [_KINDS[kind] for kind in self.find(name, arity).signature.split()])
        for name, arguments in constraints:
            for place, (accepts, description) in enumerate(kinds(name, len(arguments))):
                if not accepts(arguments[place]):
                    raise SolverError(f"argument {place + 1} of {name} must be {description}")

    def _import(self, name: str) -> Builtin:
        for table in self._tables:
            for module, prefixes in table.items():
                if name.startswith(tuple(prefixes.split())):
                    builtin: Builtin | None = import_module(module).BUILTINS.get(name)
                    if builtin:
                        return builtin
        raise SolverError(f"unknown constraint {name}: compile the model with `minizinc --solver pylotsize`")
