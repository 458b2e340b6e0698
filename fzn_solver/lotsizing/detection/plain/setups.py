"""Gives each lot its setup."""

from collections import defaultdict
from math import gcd, lcm

from fzn_solver.common.intset import BOOLEANS, INFINITY, MAX_VALUE, complement, intersection
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Literal, Membership, Problem, Row, negation
from fzn_solver.lotsizing.detection.plain.rewriting import Rewriter, as_row, is_in_range
from fzn_solver.lotsizing.detection.plain.switches import POSITIVE, Switches, best_switches
from fzn_solver.lotsizing.detection.sums import Sum


def choose_setups(rewriter: Rewriter, switches: Switches, lots: list[int], taken: set[int]) -> dict[int, int]:
    """For each of the lots, a 0..1 variable that is 1 whenever the lot is positive."""
    problem = rewriter.problem
    literals, exact = best_switches(problem, switches, lots), _exact_literals(problem, set(lots))
    setups, flipped = {}, dict[int, int]()
    kept = {*taken, *(flag for flag, truth in literals.values() if truth)}
    for lot in lots:
        if lot not in literals:
            setups[lot] = lot if problem.is_binary(lot) else problem.add_variable(BOOLEANS)
            problem.memberships += [Membership(lot, POSITIVE, (setups[lot], 1), False)] * (setups[lot] != lot)
            continue
        flag, truth = literals[lot]
        if not truth and flag not in flipped:
            flipped[flag] = problem.add_variable(BOOLEANS)
            if flag in kept or not rewriter.is_free(flag):
                problem.rows.append(Row([(1, flag), (1, flipped[flag])], EQUAL, 1))
            else:
                rewriter.replace_literal((flag, 0), flipped[flag])
        setups[lot] = flag if truth else flipped[flag]
    # `lot > 0` and `lot != 0` are two variables to MiniZinc.
    kept.update(flipped)
    for lot, literal in literals.items():
        for other in exact[lot] if literal in exact[lot] else ():
            if other[0] not in kept and rewriter.is_free(other[0]):
                rewriter.replace_literal(other, setups[lot])
    rewriter.apply()
    return setups


def _exact_literals(problem: Problem, lots: set[int]) -> dict[int, list[Literal]]:
    """Those that are true exactly where a lot is positive."""
    exact = defaultdict(list)
    for lot, members, control, is_half in problem.memberships:
        if lot in lots and not is_half:
            domain = problem.domains[lot]
            for literal, own in ((control, members), (negation(control), complement(members))):
                if intersection(domain, own) == intersection(domain, POSITIVE):
                    exact[lot].append(literal)
    return exact


def drop_big_ms(problem: Problem, setups: dict[int, int]) -> None:
    """Beside the item, `lot <= M * setup` is a bound on the lot. So is `lot = lot * setup`, with no M."""
    rows = []
    for row in problem.rows:
        if len(row.terms) == 2 and row.relation == AT_MOST and not row.control and row.bound >= 0:
            (weight, setup), (factor, lot) = sorted(row.terms)
            if setups.get(lot) == setup and weight < 0 < factor:
                most = (row.bound - weight) // factor
                problem.restrict(lot, ((0, most if most <= MAX_VALUE else INFINITY),))
                continue
        rows.append(row)
    problem.rows = rows

    def is_switch(left: int, right: int, lot: int) -> bool:
        return {left, right} == {lot, setups.get(lot)}

    problem.calls = [
        call for call in problem.calls if call.name != "int_times" or not is_switch(*problem.indices(call.arguments))
    ]


def count_in_units(problem: Problem, multiples: dict[int, tuple[int, int]]) -> None:
    """Restate rows on a number of batches in terms of its lot. `multiples` gives the batch and the lot of each."""
    for place, row in enumerate(problem.rows if multiples else ()):
        own = [(factor, *multiples[variable]) for factor, variable in row.terms if variable in multiples]
        scale = lcm(*(batch // gcd(batch, factor) for factor, batch, _ in own))
        # An equation may define a variable, which must keep its coefficient of 1.
        if own and (scale == 1 or row.relation == AT_MOST):
            terms = [(scale * factor, variable) for factor, variable in row.terms if variable not in multiples]
            total = Sum.of(problem, terms + [(scale * f // batch, lot) for f, batch, lot in own], -scale * row.bound)
            if total.terms and is_in_range(total):
                problem.rows[place] = as_row(total, row.relation, row)
