"""Finds the variables that a 0..1 variable switches off. Those are the candidates for lots."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fzn_solver.common.intset import INFINITY, IntSet, complement, contains, intersection
from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Literal, Problem, negation

# For each lot, the literals that a positive lot implies.
Switches = dict[int, list[Literal]]

POSITIVE: IntSet = ((1, INFINITY),)
# `setup = 0 -> lot = 0` puts three steps between the two.
_STEPS = 3
# A lot, two stocks and two backlogs.
_LONGEST_WHOLE_BALANCE = 5


def find_switches(problem: Problem) -> Switches:
    domains = problem.domains
    switches: Switches = defaultdict(list)
    for lot, literal in _candidates(problem):
        if domains[lot][0][0] >= 0 and domains[lot][-1][1] > 1:
            switches[lot].append(literal)
    return dict(switches)


def _candidates(problem: Problem) -> Iterator[tuple[int, Literal]]:
    domains = problem.domains
    for variable, members, control, is_half in problem.memberships:
        if contains(members, 0):
            if not intersection(intersection(members, POSITIVE), domains[variable]):
                yield variable, negation(control)
        elif not is_half and not intersection(intersection(complement(members), POSITIVE), domains[variable]):
            yield variable, control
    for name, arguments in problem.calls:
        if name == "int_times":
            *factors, product = problem.indices(arguments)
            yield from ((product, (factor, 1)) for factor in factors if problem.is_binary(factor))
    flags = {variable for variable, domain in enumerate(domains) if domain == ((0, 1),)}
    for terms, relation, bound, condition, _ in problem.rows if flags else ():
        if relation == UNEQUAL:
            continue
        if condition:
            yield from ((lot, negation(condition)) for lot in _held_at_zero(problem, terms, bound))
            continue
        # Only the flag with the largest coefficient can be a big-M.
        size, weight, flag = 1, 0, 0
        for factor, variable in terms:
            if variable in flags and not -size <= factor <= size:
                size, weight, flag = abs(factor), factor, variable
        for sign in ((1, -1) if relation == EQUAL else (1,)) if weight else ():
            off = int(sign * weight > 0)
            others = [(sign * factor, variable) for factor, variable in terms if variable != flag]
            yield from ((lot, (flag, 1 - off)) for lot in _held_at_zero(problem, others, sign * bound - size * off))


def _held_at_zero(problem: Problem, terms: list[tuple[int, int]], bound: int) -> list[int]:
    """The variables that `terms <= bound` leaves no positive value."""
    domains = problem.domains
    for factor, variable in terms:
        end = domains[variable][0][0] if factor > 0 else domains[variable][-1][1]
        if abs(end) == INFINITY:
            return []
        bound -= factor * end
    return [v for factor, v in terms if factor > 0 and bound < factor * (1 - domains[v][0][0])]


def _indirect_lots(problem: Problem, switches: Switches) -> set[int]:
    """Those with no one switch, as in `x = x1 + x2`, `x <= M * (y1 + y2)` or `x <= 500 * trucks`."""
    domains, lots = problem.domains, set()
    for terms, relation, bound, control, _ in problem.rows:
        for sign in () if bound or control or relation == UNEQUAL else (1, -1) if relation == EQUAL else (1,):
            above = [term for term in terms if sign * term[0] > 0]
            if len(above) != 1 or domains[above[0][1]][-1][1] <= 1:
                continue
            size, lot = above[0]
            others = [term for term in terms if term[1] != lot]
            is_sum = all(v in switches and (factor == -size or len(others) == 1) for factor, v in others)
            is_gated = relation != EQUAL and all(-factor > size and domains[v][0][0] >= 0 for factor, v in others)
            if (is_sum or is_gated) and domains[lot][0][0] >= 0:
                lots.add(lot)
    return lots


def kinds_of_lots(problem: Problem, switches: Switches) -> list[set[int]]:
    """The surest first."""
    return [set(switches), _indirect_lots(problem, switches), _whole_lots(problem)]


def _whole_lots(problem: Problem) -> set[int]:
    """The 0..1 variables that are lots themselves: each is the only one in an equation between two quantities."""
    lots = set()
    for terms, relation, _, control, _ in problem.rows:
        if relation == EQUAL and not control and 2 <= len(terms) <= _LONGEST_WHOLE_BALANCE:
            flags = [variable for _, variable in terms if problem.is_binary(variable)]
            if len(flags) == 1 and all(abs(factor) == 1 for factor, variable in terms if variable != flags[0]):
                lots.add(flags[0])
    return lots


def best_switches(problem: Problem, switches: Switches, lots: list[int]) -> dict[int, Literal]:
    """A lot's setup is the switch that costs or takes time, and else the one that it shares with the fewest."""
    if not (problem.clauses or problem.memberships) and all(len(own) == 1 for own in switches.values()):
        return {lot: switches[lot][0] for lot in lots if lot in switches}
    summed = {variable for row in problem.rows if not row.control for _, variable in row.terms}
    implied = _implied_literals(problem)
    reached = {}
    for lot in filter(switches.__contains__, lots):
        found, fresh = dict.fromkeys(switches[lot]), switches[lot]
        for _ in range(_STEPS):
            fresh = [other for literal in fresh if literal[0] not in summed for other in implied.get(literal, ())]
            fresh = [literal for literal in dict.fromkeys(fresh) if literal not in found]
            found.update(dict.fromkeys(fresh))
        reached[lot] = found
    shares = Counter(literal for found in reached.values() for literal in found)
    return {
        lot: min(found, key=lambda literal: (literal[0] not in summed, shares[literal], -literal[1]))
        for lot, found in reached.items()
    }


def _implied_literals(problem: Problem) -> dict[Literal, list[Literal]]:
    pairs = [(literals[0], literals[1]) for literals, result in problem.clauses if len(literals) == 2 and not result]
    for variable, members, control, is_half in problem.memberships:
        if problem.is_binary(variable) and contains(members, 0) != contains(members, 1):
            literal = variable, int(contains(members, 1))
            pairs += [(negation(control), literal), (control, negation(literal))][: 2 - is_half]
    implied = defaultdict(list)
    for one, other in pairs:
        implied[negation(one)].append(other)
        implied[negation(other)].append(one)
    return implied
