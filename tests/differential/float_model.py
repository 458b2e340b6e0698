"""A linear model with floats as plain data. Each constraint means that one of its cases holds, and a case is rows."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

_OPPOSITE = {"le": "lt", "lt": "le", "eq": "ne", "ne": "eq"}


@dataclass(eq=False)
class Variable:
    name: str
    kind: str  # bool, int or float
    low: Fraction | None = None
    high: Fraction | None = None
    # The solver sees the variable times this. The references do not, so that their tolerances are safe.
    scale: Fraction = Fraction(1)


def terms_of(operand, weight=1):
    """An operand is a variable or a number. A number is a term of the variable None, which is 1."""
    return {operand: weight} if isinstance(operand, Variable) else {None: weight * operand}


def value_of(terms, values):
    return sum(weight * (values[variable] if variable else 1) for variable, weight in terms.items())


class Row(NamedTuple):
    """`terms relation 0`, which the control implies or, if `is_reified`, equals."""

    terms: dict
    relation: str  # le, lt, eq or ne
    control: Variable | None = None
    is_reified: bool = False
    scale: Fraction = Fraction(1)

    def cases(self):
        negated = {variable: -weight for variable, weight in self.terms.items()}
        if self.control is None:
            return [[Row(self.terms, "lt")], [Row(negated, "lt")]] if self.relation == "ne" else [[self]]
        otherwise = Row(negated, _OPPOSITE[self.relation]).cases() if self.is_reified else [[]]
        sides = [(1, Row(self.terms, self.relation).cases()), (0, otherwise)]
        return [[compare(self.control, "eq", flag), *case] for flag, cases in sides for case in cases]

    def holds(self, values, tolerance):
        total = value_of(self.terms, values)
        if not tolerance:
            return {"le": total <= 0, "lt": total < 0, "eq": total == 0}[self.relation]
        size = max(1, *(abs(value_of({variable: weight}, values)) for variable, weight in self.terms.items()))
        return (abs(total) if self.relation == "eq" else total) <= tolerance * size


def compare(left, relation, right):
    terms = terms_of(left)
    for variable, weight in terms_of(right, -1).items():
        terms[variable] = terms.get(variable, 0) + weight
    return Row(terms, relation)


class Function(NamedTuple):
    name: str  # max, min, abs, if or lookup
    result: Variable
    operands: list
    selector: Variable | None = None

    def cases(self):
        result, operands = self.result, self.operands
        if self.name == "abs":
            return [[Row({result: 1, operands[0]: sign}, "eq"), Row({result: -1}, "le")] for sign in (1, -1)]
        if self.selector:
            keys = (1, 0) if self.name == "if" else range(1, len(operands) + 1)
            pairs = zip(keys, operands, strict=True)
            return [[compare(self.selector, "eq", key), compare(result, "eq", each)] for key, each in pairs]
        limits = [
            compare(each, "le", result) if self.name == "max" else compare(result, "le", each) for each in operands
        ]
        return [[compare(result, "eq", each), *limits] for each in operands]


@dataclass
class FloatModel:
    variables: list = field(default_factory=list)
    constraints: list = field(default_factory=list)
    goal: str = "satisfy"
    objective: dict = field(default_factory=dict)
    objective_scale: Fraction = Fraction(1)
    # Whether each float is the result of a function, or of an equation, over earlier variables.
    is_determined: bool = False
    # MiniZinc text that calls the library, and the constraints that it stands for.
    calls: list = field(default_factory=list)
    called: list = field(default_factory=list)

    def new(self, kind, low=None, high=None):
        bounds = (0, 1) if kind == "bool" else (low, high)
        self.variables.append(Variable(f"{kind[0]}{len(self.variables)}", kind, *bounds))
        return self.variables[-1]

    def holds(self, values, tolerance=0):
        bounds = [compare(each.low, "le", each) for each in self.variables if each.low is not None]
        bounds += [compare(each, "le", each.high) for each in self.variables if each.high is not None]
        return all(
            any(all(row.holds(values, tolerance) for row in case) for case in constraint.cases())
            for constraint in bounds + self.constraints
        )

    def cost(self, values):
        return (-1 if self.goal == "maximize" else 1) * value_of(self.objective, values)
