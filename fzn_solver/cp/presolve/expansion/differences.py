"""The `!=` side of a reified equation, which is not convex: the sum lies below its bound, or above it.

It takes a literal for each side, so it is added only where something pushes the equation to be false.
"""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.expansion.encoding import Encoding
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Literal, Row, negation


def wanted_differences(encoding: Encoding) -> list[tuple[Row, Literal]]:
    """Each with the literal that forbids its bound."""
    rows = [row for row in encoding.comparisons if row.relation != AT_MOST and id(row) not in encoding.problem.restated]
    found = [(row, differs) for row in rows if (differs := _differs(row)) and abs(row.bound) < MAX_VALUE]
    wanted = _wanted(encoding) if found else set()
    return [(row, differs) for row, differs in found if differs in wanted]


def _differs(row: Row) -> Literal | None:
    if row.control and row.relation == EQUAL:
        return None if row.is_half else negation(row.control)
    return row.control


def _wanted(encoding: Encoding) -> set[Literal]:
    """The literals that the objective, a row or a clause would have true."""
    wanted = {(variable, int(way > 0)) for variable, way in encoding.pushes}
    wanted.update(literal for literals, control in encoding.problem.clauses if not control for literal in literals)
    # MiniZinc states a gate before the gates that use it.
    for literals, control in reversed(encoding.problem.clauses):
        wanted.update(literals if control in wanted else ())
        wanted.update(map(negation, literals) if control and negation(control) in wanted else ())
    return wanted


def expand_difference(encoding: Encoding, row: Row, differs: Literal) -> None:
    sides = []
    for sign in (1, -1):
        terms, bound = [(sign * factor, variable) for factor, variable in row.terms], sign * row.bound - 1
        reliefs = [encoding.most(-factor, variable) for factor, variable in terms]
        if INFINITY in reliefs or -sum(reliefs) <= bound:
            sides.append(Row(terms, AT_MOST, bound))
    if len(sides) == 1:
        encoding.problem.rows.append(sides[0]._replace(control=differs, is_half=True))
    elif sides:
        literals = encoding.new_literals(2)
        encoding.problem.rows += [side._replace(control=each) for side, each in zip(sides, literals, strict=True)]
        encoding.add_row([(1, differs), *((-1, each) for each in literals)], AT_MOST if row.is_half else EQUAL, 0)
