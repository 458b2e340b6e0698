"""Reads a model's float constraints as rows and functions over exact numbers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc.model import Constraint, FloatVariable, Model, Term, Variable
from fzn_solver.floats.recovery import Number, is_recovered, recover, whole

# By the index of a variable, its coefficient.
Terms = dict[int, Number]
# A Boolean's index, and the value that makes the literal true.
Literal = tuple[int, bool]

# An integer with more digits would be read as a computed float.
_EXACT_INTEGERS = 10**12


class Sum(NamedTuple):
    terms: Terms
    constant: Number


class Row(NamedTuple):
    """The control implies it. Unless `is_half`, it implies the control."""

    terms: Terms
    relation: str  # eq, le, lt or ne
    bound: Number
    control: Literal | None = None
    is_half: bool = True
    # False if one of its numbers could not be recovered.
    is_exact: bool = True


class Function(NamedTuple):
    name: str  # maximum, minimum or element
    result: Sum
    operands: list[Sum]
    position: Term = 0
    is_exact: bool = True


def negated(terms: Terms) -> Terms:
    return {index: -coefficient for index, coefficient in terms.items()}


def _is_exact(pairs: Iterable[tuple[float, Any]]) -> bool:
    return all(
        is_recovered(weight) and (isinstance(term, Variable) or is_recovered(term, True)) for weight, term in pairs
    )


class System:
    def __init__(self, model: Model) -> None:
        self.rows: list[Row] = []
        self.functions: list[Function] = []
        self.integer_constraints = [each for each in model.constraints if "float" not in each.name]
        # By the index of a float: the integer variable that it equals, and which replaces it in the rows.
        self.aliases: dict[int, int] = {}
        others = [each for each in model.constraints if "float" in each.name and not self._is_alias(each)]
        self._sums = self._integer_sums()
        for name, arguments in others:
            self._read(name, arguments)
        # Floats that are no alias, with the hull of their ranges.
        self.hulls: dict[int, tuple[float, float]] = {}
        # Those that have several ranges.
        self.scattered: list[FloatVariable] = []
        for variable in model.variables:
            if isinstance(variable, FloatVariable):
                self._read_domain(variable)
        self._join_halves()

    def sum_of(self, pairs: Iterable[tuple[float, Any]]) -> Sum:
        terms: Terms = {}
        constant: Number = 0
        for weight, term in pairs:
            if isinstance(term, Variable):
                index = self.aliases.get(term.index, term.index)
                terms[index] = whole(terms[index] + recover(weight)) if index in terms else recover(weight)
            elif term:
                constant += recover(weight) * recover(term, True)
        return Sum(terms if all(terms.values()) else {key: each for key, each in terms.items() if each}, constant)

    def _is_alias(self, constraint: Constraint) -> bool:
        source, target = constraint.arguments[:2]
        is_link = constraint.name == "int2float" and isinstance(source, Variable) and isinstance(target, Variable)
        return is_link and self.aliases.setdefault(target.index, source.index) == source.index

    def _integer_sums(self) -> dict[int, Sum]:
        """MiniZinc names the `M * y` in `x <= M * y` before it makes it a float. The row should hold `y` itself."""
        sources, homes = set(self.aliases.values()), defaultdict(list)
        for name, arguments in self.integer_constraints if sources else ():
            for term in arguments[1] if name == "int_lin_eq" and len(arguments[0]) == len(arguments[1]) else ():
                if isinstance(term, Variable) and term.is_introduced and term.index in sources:
                    homes[term.index].append(arguments)
        sums = {}
        for index, [(weights, variables, bound), *others] in homes.items():
            terms, constant = self.sum_of([*zip(weights, variables, strict=True), (-1, bound)])
            constants = (each for each in (*weights, *variables, bound) if not isinstance(each, Variable))
            is_small = max(map(abs, constants)) < _EXACT_INTEGERS
            if is_small and not others and terms.pop(index, 0) == -1 and homes.keys().isdisjoint(terms):
                sums[index] = Sum(terms, constant)
        return sums

    def _read(self, name: str, arguments: list[Any]) -> None:
        match name, arguments:
            case "int2float", [source, target]:
                self._add_row([(1, source), (-1, target)], "eq")
            case "float_plus", [left, right, total]:
                self._add_row([(1, left), (1, right), (-1, total)], "eq")
            case "float_times", [left, right, product]:
                self._add_row([(right, left) if isinstance(left, Variable) else (left, right), (-1, product)], "eq")
            case "float_div", [left, right, ratio]:
                self._add_row([(1, left), (-right, ratio)] if right else [(1, 1)], "eq")
            case "float_abs", [value, magnitude]:
                operands = [self.sum_of([(sign, value)]) for sign in (1, -1)]
                is_exact = _is_exact([(1, value), (1, magnitude)])
                self.functions.append(Function("maximum", self.sum_of([(1, magnitude)]), operands, 0, is_exact))
            case "float_max" | "float_min", [left, right, result]:
                self._add_function(f"{name[-3:]}imum", result, [left, right])
            case "array_float_maximum" | "array_float_minimum", [result, operands]:
                self._add_function(name[-7:], result, operands)
            case "array_float_element" | "array_var_float_element", [position, operands, result]:
                self._add_function("element", result, operands, position)
            case _:
                self._read_relation(name, arguments)

    def _read_relation(self, name: str, arguments: list[Any]) -> None:
        words = name.split("_")
        control = arguments[-1] if words[-1] in ("reif", "imp") else True
        if words[1] != "lin":
            pairs = [(1, arguments[0]), (-1, arguments[1])]
        elif len(arguments[0]) == len(arguments[1]):
            pairs = [*zip(arguments[0], arguments[1], strict=True), (-1, arguments[2])]
        else:
            raise SolverError(f"{name} has {len(arguments[0])} coefficients for {len(arguments[1])} variables")
        relation = words[2] if words[1] == "lin" else words[1]
        if isinstance(control, Variable):
            self._add_row(pairs, relation, (control.index, True), words[-1] == "imp")
        elif control:
            self._add_row(pairs, relation)
        elif words[-1] == "reif":
            opposite = {"eq": "ne", "ne": "eq", "le": "lt", "lt": "le"}[relation]
            self._add_row([(-weight, term) for weight, term in pairs], opposite)

    def _add_row(self, pairs: Sequence[tuple[float, Any]], relation: str, *control: Any) -> None:
        terms, constant = self.sum_of(pairs)
        for index in [index for index in terms if index in self._sums]:
            times, total = terms.pop(index), self._sums[index]
            constant += times * total.constant
            for other, each in total.terms.items():
                terms[other] = whole(terms.get(other, 0) + times * each)
                if not terms[other]:
                    del terms[other]
        row = Row(terms, relation, whole(-constant), *control)
        self.rows.append(row if _is_exact(pairs) else row._replace(is_exact=False))

    def _add_function(self, name: str, result: Any, operands: list[Any], position: Term = 0) -> None:
        if operands:
            sums = [self.sum_of([(1, each)]) for each in operands]
            is_exact = _is_exact((1, each) for each in (result, *operands))
            self.functions.append(Function(name, self.sum_of([(1, result)]), sums, position, is_exact))
        else:
            self.rows.append(Row({}, "lt", 0))

    def _read_domain(self, variable: FloatVariable) -> None:
        ranges = variable.ranges
        if len(ranges) > 1:
            self.scattered.append(variable)
        low, high = min(each[0] for each in ranges), max(each[1] for each in ranges)
        self.hulls[variable.index] = low, high
        if low == high and math.isfinite(low):
            self._add_row([(1, variable), (-1, low)], "eq")

    def _join_halves(self) -> None:
        """Two inequalities that are each other's mirror become an equation."""
        places: dict[frozenset[int], int] = {}
        joined = set()
        for place, row in enumerate(self.rows):
            if row.relation == "le" and row.control is None and row.terms:
                other = places.setdefault(frozenset(row.terms), place)
                first, index = self.rows[other], next(iter(row.terms))
                own, theirs = row.terms[index], first.terms[index]
                is_mirror = (own > 0) != (theirs > 0) and row.bound * theirs == first.bound * own
                if is_mirror and all(each * theirs == first.terms[key] * own for key, each in row.terms.items()):
                    self.rows[other] = first._replace(relation="eq")
                    joined.add(place)
        self.rows = [row for place, row in enumerate(self.rows) if place not in joined]
