"""Writes a row in the grid's integers, widened by the most that rounding its variables and coefficients can move it."""

import math
from collections.abc import Container
from fractions import Fraction

from fzn_solver.common.intset import INFINITY, interval
from fzn_solver.floats.recovery import INEXACTNESS, Number, common_unit, divide, magnitude
from fzn_solver.floats.rewriting import LARGEST_COEFFICIENT, LARGEST_SUM, Rewriting
from fzn_solver.floats.system import Row, Terms

# Data whose own steps are finer than this is rounded instead.
MOST_STEPS = 10**9
# A row's coefficients that must be rounded keep only this many steps, since each needs a fine price.
ROW_STEPS = 10**4
LARGEST_ROUNDED = 10**12


def multiplier_for(terms: Terms, steps: int) -> Fraction:
    """It gives the smallest coefficient so many steps, if the largest allows that."""
    sizes = [magnitude(each) for each in terms.values()]
    return min(Fraction(steps) / min(sizes), Fraction(LARGEST_ROUNDED) / max(sizes))


class Widening:
    def __init__(self, rewriting: Rewriting, continuous: Container[int]) -> None:
        self._rewriting, self._continuous = rewriting, continuous
        # For each variable with a unit, a number of steps by which its rounding moves it less.
        self.errors: dict[int, Number] = {}
        # The variables that take up a row's rounding. The search need not decide them.
        self.remainders: list[int] = []

    def finest(self, terms: Terms) -> Number:
        return min((magnitude(each) for index, each in terms.items() if index in self.errors), default=0)

    def drift(self, terms: Terms) -> Number:
        """The rounding moves a sum over the integers by less than this, or not at all."""
        errors = self.errors
        return sum(magnitude(each) * errors[index] for index, each in terms.items() if index in errors)

    def relax(self, row: Row, multiplier: Number | None = None, *, has_slack: bool = False) -> None:
        """Write the row's `<=`, unless 64 bits cannot hold it. Pricing sees a cost only through an equation."""
        rewriting = self._rewriting
        terms = rewriting.in_steps(row.terms)
        for factor in self._factors(terms, multiplier):
            scaled = {index: each * factor for index, each in terms.items()}
            rounded, loss = self._rounded(scaled)
            if loss is None:
                continue
            drift = self.drift(scaled)
            most = row.bound * factor + loss + drift
            if not row.is_exact:
                most += 1 + INEXACTNESS * sum(map(magnitude, (most, *scaled.values())))
            bound = math.ceil(most) - 1 if drift or (row.relation == "lt" and not terms) else math.floor(most)
            # A rounded coefficient was computed in floats, and its noise must not rule out an equality.
            bound += not drift and rounded != scaled
            if abs(bound) > LARGEST_SUM or max(map(abs, rounded.values()), default=0) > LARGEST_COEFFICIENT:
                continue
            if row.control:
                rewriting.post(rounded, "le", bound, rewriting.boolean_of(row.control), "_imp")
            elif len(rounded) == 1 and abs(sum(rounded.values())) == 1:
                [(index, sign)] = rounded.items()
                rewriting.bound(index, *((-INFINITY, bound) if sign > 0 else (-bound, INFINITY)))
            elif has_slack:
                # The equation's other side is widened by no more than this one.
                room = self._most_slack(scaled, rounded, 2 * (bound + 1 - row.bound * factor - loss) + loss)
                self.remainders.append(rewriting.add_variable(interval(0, room)))
                rewriting.post(rounded | {self.remainders[-1]: 1}, "eq", bound)
            else:
                rewriting.post(rounded, "le", bound)
            return

    def _most_slack(self, terms: Terms, rounded: dict[int, int], room: Number) -> int:
        """Add the most that rounding takes from the sum. A narrow slack leaves the equation to define its total."""
        for index in terms.keys() | rounded.keys():
            if change := terms.get(index, 0) - rounded.get(index, 0):
                domain = self._rewriting.variables[index].domain or ((0, 0),)
                end = domain[-1][1] if change > 0 else domain[0][0]
                if abs(end) == INFINITY:
                    return INFINITY
                room += change * end
        return max(0, math.ceil(room)) if room < LARGEST_SUM else INFINITY

    def _factors(self, terms: Terms, preferred: Number | None) -> list[Number]:
        """What to multiply a row by, best first. Small whole coefficients on the fine variables price best."""
        if not terms:
            return [1]
        exact = divide(1, common_unit(terms.values()))
        if preferred:
            return [preferred, exact]
        fine = [each for index, each in terms.items() if index in self.errors]
        if fine and self.finest(terms) <= ROW_STEPS * common_unit(fine):
            return [divide(1, common_unit(fine)), exact]
        return [multiplier_for(terms, ROW_STEPS if fine else MOST_STEPS), exact]

    def _rounded(self, terms: Terms) -> tuple[dict[int, int], Number | None]:
        """Whole coefficients, and the most that they add to the sum. None if that has no bound."""
        rounded: dict[int, int] = {}
        loss: Number = 0
        for index, coefficient in terms.items():
            own = coefficient.numerator
            if coefficient.denominator != 1:
                domain = self._rewriting.variables[index].domain or ((0, 0),)
                end = min(domain[0][0], domain[-1][1], key=abs)
                if abs(end) == INFINITY:
                    if index in self._continuous:
                        return {}, None
                    # Rounding adds less than the magnitude, which presolve replaces once it knows the sign.
                    rounded[self._rewriting.magnitude_of(index)], rounded[index] = -1, math.ceil(coefficient)
                    continue
                own = math.floor(coefficient) if end == domain[0][0] else math.ceil(coefficient)
                loss += (own - coefficient) * end
            if own:
                rounded[index] = own
        return rounded, loss
