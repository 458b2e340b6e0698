"""Replaces the result of an `if` on a setup, or on the sign of a stock, by a sum that holds in both cases."""

from fzn_solver.common.intset import INFINITY, complement, intersection
from fzn_solver.cp.presolve.cases import Cases
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Literal, negation
from fzn_solver.lotsizing.detection.plain.rewriting import Rewriter
from fzn_solver.lotsizing.detection.plain.stocks import Pair


def replace_conditionals(rewriter: Rewriter, setups: dict[int, int], pairs: list[Pair], taken: set[int]) -> None:
    problem = rewriter.problem
    lots = {setup: lot for lot, setup in setups.items()}
    if not any(row.control for row in problem.rows) and all(
        each.variable in setups or each.variable in lots for each in problem.memberships
    ):
        return
    plain = [row for row in problem.rows if not row.control and row.relation != UNEQUAL]
    cases = Cases(problem, Implications(problem, lots.items()), plain, taken)
    for setup, lot in lots.items():
        _on_setup(rewriter, cases, lot, setup, taken)
    for literal, pair in _sign_tests(rewriter, set(pairs)):
        _on_sign(rewriter, cases, literal, pair, taken)


def _on_setup(rewriter: Rewriter, cases: Cases, lot: int, setup: int, taken: set[int]) -> None:
    """`if lot > 0 then 2 * lot + 15 else 0` is `2 * lot + 15 * setup`."""
    for terms, relation, bound, _, _ in cases.rows(setup):
        others = [term for term in terms if term[1] not in (lot, setup)]
        if relation == EQUAL and len(others) == 1:
            sign, result = others[0]
            if abs(sign) == 1 and result not in taken and rewriter.is_free(result):
                rewriter.replace(result, [(-sign * f, v) for f, v in terms if v != result], sign * bound)


def _sign_tests(rewriter: Rewriter, pairs: set[Pair]) -> list[tuple[Literal, Pair]]:
    """Under each literal the backlog is 0, and under its negation the inventory is."""
    tests = []
    for variable, members, control, is_half in rewriter.problem.memberships:
        net = rewriter.sums.get(variable)
        if is_half or not net or net.constant or sorted(net.terms.values()) != [-1, 1]:
            continue
        above, below = sorted(net.terms, key=net.terms.__getitem__, reverse=True)
        for literal, own in ((control, members), (negation(control), complement(members))):
            if intersection(own, ((-INFINITY, -1), (1, INFINITY))) == ((1, INFINITY),):
                if (above, below) in pairs:
                    tests.append((literal, (above, below)))
                elif (below, above) in pairs:
                    tests.append((negation(literal), (below, above)))
    return tests


def _on_sign(rewriter: Rewriter, cases: Cases, literal: Literal, pair: Pair, taken: set[int]) -> None:
    """`if net > 0 then 2 * net else -5 * net` is `2 * inventory + 5 * backlog`."""
    held, owed = pair
    rates = [_rates(rewriter, cases, literal, held, owed), _rates(rewriter, cases, negation(literal), owed, held)]
    for result in sorted(rates[0].keys() & rates[1].keys()):
        if result not in taken and rewriter.is_free(result):
            rewriter.replace(result, [(rates[0][result], held), (rates[1][result], owed)])


def _rates(rewriter: Rewriter, cases: Cases, literal: Literal, part: int, zero: int) -> dict[int, int]:
    """The variables that the literal makes a multiple of the part, where `zero` is 0."""
    sides = set()
    for terms, bound in cases.sides(literal):
        others = [variable for variable in terms if variable not in (part, zero)]
        if not bound and len(others) == 1 and abs(sign := terms[others[0]]) == 1:
            sides.add((others[0], -sign * terms.get(part, 0), sign))
    domains = rewriter.problem.domains
    sides |= {(result, 0, -1) for result, _, _ in sides if domains[result][0][0] == 0}
    sides |= {(result, 0, 1) for result, _, _ in sides if domains[result][-1][1] == 0}
    return {result: rate for result, rate, sign in sides if (result, rate, -sign) in sides}
