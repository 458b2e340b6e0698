"""The integer model that is being written. An integer stands for each float, in steps of that float's unit."""

from collections.abc import Mapping

from fzn_solver.common.intset import BOOLEANS, INFINITY, INTEGERS, IntSet, intersection, interval
from fzn_solver.flatzinc.model import Constraint, FloatVariable, Model, Variable
from fzn_solver.floats.recovery import Number, common_unit, divide
from fzn_solver.floats.system import Literal, System, Terms

# A row's coefficients stay below the first, and its sum below the second, so that pricing has bits left for prices.
LARGEST_COEFFICIENT = 10**15
LARGEST_SUM = 2**60
# A domain that reaches further is taken to be careless, and no guide to a row's sum.
_LIKELY_AMOUNT = 10**4


class Rewriting:
    """The model's variables keep their indices."""

    def __init__(self, model: Model, system: System) -> None:
        self.constraints = system.integer_constraints
        self.variables = [
            Variable(each.index, each.name, INTEGERS, False, True) if isinstance(each, FloatVariable) else each
            for each in model.variables
        ]
        # None for a float that has no unit yet.
        self.units: list[Number | None] = [None if index in system.hulls else 1 for index in range(len(self.variables))]
        self._own = set(system.hulls)
        self._opposites: dict[int, Variable] = {}
        self._magnitudes: dict[int, int] = {}
        for index in system.aliases:
            self.variables[index].domain, self.units[index] = ((0, 0),), 1

    def add_variable(self, domain: IntSet = BOOLEANS, unit: Number = 1) -> int:
        index = len(self.variables)
        self.variables.append(Variable(index, "a part of a float constraint", domain, domain is BOOLEANS, True))
        self.units.append(unit)
        return index

    def in_steps(self, terms: Terms) -> Terms:
        """The same sum over the integers. Each float in it must have a unit."""
        units = self.units
        return {index: each if (unit := units[index]) == 1 else each * (unit or 0) for index, each in terms.items()}

    def step_of(self, terms: Terms, constant: Number = 0) -> Number | None:
        """The step in which a sum over the integers moves, or None if 64 bits may not hold it in those."""
        step = common_unit([*terms.values(), constant])
        most = total = abs(float(constant))
        for index, coefficient in terms.items():
            size, domain = abs(float(coefficient)), self.variables[index].domain or BOOLEANS
            reach = max(-domain[0][0], domain[-1][1])
            most, total = max(most, size), total + size * min(reach, _LIKELY_AMOUNT / min(1.0, self.units[index] or 1))
        return step if most <= LARGEST_COEFFICIENT * step and total <= LARGEST_SUM * step else None

    def post_in_steps(self, terms: Terms, step: Number, relation: str, bound: int, *control: Variable | str) -> None:
        self.post({index: int(divide(each, step)) for index, each in terms.items()}, relation, bound, *control)

    def post(self, terms: Mapping[int, int], relation: str, bound: int, *control: Variable | str) -> None:
        """A control is a Boolean and `_reif` or `_imp`."""
        arguments = [[*terms.values()], [self.variables[index] for index in terms], bound, *control[:1]]
        self.constraints.append(Constraint(f"int_lin_{relation}{control[1] if control else ''}", arguments))

    def boolean_of(self, literal: Literal) -> Variable:
        index, truth = literal
        if not truth and index not in self._opposites:
            self._opposites[index] = self.variables[self.add_variable()]
            self.constraints.append(Constraint("bool_not", [self.variables[index], self._opposites[index]]))
        return self.variables[index] if truth else self._opposites[index]

    def magnitude_of(self, index: int) -> int:
        if index not in self._magnitudes:
            own = self._magnitudes[index] = self.add_variable(INTEGERS)
            self.constraints.append(Constraint("int_abs", [self.variables[index], self.variables[own]]))
        return self._magnitudes[index]

    def restrict(self, index: int, members: IntSet) -> None:
        """The model's own integers stay as they are, since the checker reads their domains."""
        variable = self.variables[index]
        domain = intersection(variable.domain, members)
        if index in self._own:
            variable.domain = domain
        elif domain != variable.domain:
            self.constraints.append(Constraint("set_in", [variable, members]))

    def bound(self, index: int, low: int, high: int) -> None:
        """An end that lies past what 64 bits hold is no bound."""
        low, high = (low if abs(low) < LARGEST_SUM else -INFINITY), (high if abs(high) < LARGEST_SUM else INFINITY)
        self.restrict(index, interval(low, high))
