"""Splits a net stock into the inventory and the backlog of `lot_sizing`, of which at most one is positive.

A model may hold both at once, or pay for more than it holds. What it has beyond the two is a surplus variable.
"""

from collections import Counter, defaultdict

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Problem
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.plain.rewriting import Rewriter, as_row, new_variable
from fzn_solver.lotsizing.detection.sums import Sum, extremes

# The inventory and the backlog.
Pair = tuple[int, int]


def new_pair(problem: Problem, low: int, high: int) -> Pair:
    return new_variable(problem, max(low, 0), max(high, 0)), new_variable(problem, max(-high, 0), max(-low, 0))


def split_stock(rewriter: Rewriter, stock: Sum, taken: set[int]) -> Pair:
    """The variables in `taken` have a place in an item, so they stay."""
    problem = rewriter.problem
    variable, sign = next(iter(stock.terms.items())) if len(stock.terms) == 1 else (0, 0)
    if sign == 1 and problem.domains[variable][0][0] >= 0 and not stock.constant and rewriter.is_free(variable):
        taken.add(variable)
        return variable, problem.index(0)
    held, owed = new_pair(problem, *extremes(problem, stock))
    if abs(sign) == 1 and variable not in taken and rewriter.is_free(variable):
        rewriter.replace(variable, [(sign, held), (-sign, owed)], -sign * stock.constant)
    else:
        terms = [(-factor, variable) for variable, factor in stock.terms.items()]
        problem.rows.append(as_row(Sum.of(problem, [(1, held), (-1, owed), *terms], -stock.constant), EQUAL))
    return held, owed


def name_parts(rewriter: Rewriter, pairs: list[Pair], taken: set[int]) -> None:
    """Replace the model's own names for the two parts of each stock."""
    rewriter.apply()
    parts = _Parts(rewriter, pairs, taken)
    parts.read_equations()
    rewriter.apply()
    parts.read_inequalities()
    rewriter.problem.calls = [call for call in rewriter.problem.calls if not parts.read_call(call)]


class _Parts:
    def __init__(self, rewriter: Rewriter, pairs: list[Pair], taken: set[int]) -> None:
        self._rewriter, self._problem, self._taken = rewriter, rewriter.problem, taken
        self._pairs = {part: pair for pair in pairs for part in pair if self._problem.value(part) is None}

    def read_equations(self) -> None:
        """`net = stock - backlog`, and a second name for the net stock or its negation."""
        problem = self._problem
        for terms, relation, bound, control, _ in problem.rows:
            if relation != EQUAL or bound or control or not (found := self._multiple(terms)):
                continue
            (held, owed), times, others = found
            if abs(times) != 1 or not all(self._is_free(variable) for _, variable in others):
                continue
            signs = {-factor * times: variable for factor, variable in others}
            if len(others) == 1 and abs(sign := next(iter(signs))) == 1:
                low, high = extremes(problem, Sum({signs[sign]: sign}))
                problem.restrict(held, ((max(low, 0), max(high, 0)),))
                problem.restrict(owed, ((max(-high, 0), max(-low, 0)),))
                self._rewriter.replace(signs[sign], [(sign, held), (-sign, owed)])
            elif len(others) == 2 and signs.keys() == {1, -1} and all(self._floor(v) == 0 for _, v in others):
                surplus = new_variable(problem, 0, min(problem.domains[v][-1][1] for _, v in others))
                self._replace(signs[1], [(1, held), (1, surplus)])
                self._replace(signs[-1], [(1, owed), (1, surplus)])

    def read_inequalities(self) -> None:
        """`held >= net`, `late >= -net`, or both with rates, on one cost."""
        rates: dict[tuple[int, Pair], list[int]] = defaultdict(lambda: [0, 0])
        for terms, relation, bound, control, _ in self._problem.rows:
            if relation == AT_MOST and not bound and not control and (found := self._multiple(terms)):
                pair, times, others = found
                if len(others) == 1 and others[0][0] == -1:
                    own = rates[others[0][1], pair]
                    own[times < 0] = max(own[times < 0], abs(times))
        counts = Counter(variable for variable, _ in rates)
        for (variable, pair), own in rates.items():
            floor = self._floor(variable)
            if counts[variable] == 1 and self._is_free(variable) and (floor == 0 or (floor < 0 and all(own))):
                surplus = new_variable(self._problem, 0, max(self._problem.domains[variable][-1][1], 0))
                self._replace(variable, [*zip(own, pair, strict=True), (1, surplus)])

    def read_call(self, call: Constraint) -> bool:
        """`max(net, 0)` and the like. Returns whether a sum has taken the call's place."""
        problem = self._problem
        if call.name in ("int_max", "int_min", "int_abs"):
            *operands, result = problem.indices(call.arguments)
        elif call.name in ("array_int_maximum", "array_int_minimum"):
            result, *operands = problem.indices([call.arguments[0], *call.arguments[1]])
        else:
            return False
        operands = [operand for operand in operands if problem.value(operand) != 0 or call.name == "int_abs"]
        has_zero = call.name == "int_abs" or len(operands) < len(call.arguments[1] if "array" in call.name else (0, 0))
        if len(operands) != 1 or not has_zero or not self._is_free(result):
            return False
        total = self._rewriter.sums.get(operands[0]) or Sum({operands[0]: 1})
        found = self._multiple([(factor, variable) for variable, factor in total.terms.items()])
        if not found or found[2] or total.constant:
            return False
        (held, owed), times, _ = found
        pick = abs if call.name == "int_abs" else (lambda value: (max if "max" in call.name else min)(value, 0))
        self._replace(result, [(pick(times), held), (pick(-times), owed)])
        return True

    def _multiple(self, terms: list[tuple[int, int]]) -> tuple[Pair, int, list[tuple[int, int]]] | None:
        """The terms as a multiple of one net stock, and at most two others."""
        own = {variable: factor for factor, variable in terms if variable in self._pairs} if len(terms) <= 4 else {}
        if not own:
            return None
        held, owed = pair = self._pairs[next(iter(own))]
        times = own.get(held) or -own[owed]
        if own != {part: f for part, f in ((held, times), (owed, -times)) if self._problem.value(part) != 0}:
            return None
        return pair, times, [term for term in terms if term[1] not in own]

    def _replace(self, variable: int, terms: list[tuple[int, int]]) -> None:
        """No term is negative, or none is positive. The variable's bound passes to each, where a DP can see it."""
        domain = self._problem.domains[variable]
        for factor, part in terms:
            end = domain[-1][1] if factor > 0 else domain[0][0]
            if factor and abs(end) < INFINITY:
                self._problem.restrict(part, ((0, max(end // factor, 0)),))
        self._rewriter.replace(variable, terms)

    def _is_free(self, variable: int) -> bool:
        return variable not in self._taken and self._rewriter.is_free(variable)

    def _floor(self, variable: int) -> int:
        return self._problem.domains[variable][0][0]
