"""The linear rows that the constraints come to, within the domains of one node."""

from collections.abc import Iterator

from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL, Problem, Row
from fzn_solver.flatzinc.model import Term, Variable

_EXTREMA = {"int_max": 1, "array_int_maximum": 1, "int_min": -1, "array_int_minimum": -1}


def linear_cases(problem: Problem, lower: list[int], upper: list[int]) -> Iterator[list[Row]]:
    """Lists of rows, AT_MOST or EQUAL, of which one holds. Constant arguments are added to `lower` and `upper`."""

    def index(term: Term) -> int:
        if isinstance(term, Variable):
            return problem.index(term)
        lower.append(int(term))
        upper.append(int(term))
        return len(lower) - 1

    for terms, relation, bound, control, is_half in problem.rows:
        if control is None or lower[control[0]] == upper[control[0]] == control[1]:
            if relation != UNEQUAL:
                yield [Row(terms, relation, bound)]
        elif not is_half and lower[control[0]] == upper[control[0]] and relation != EQUAL:
            mirrored = [(-factor, variable) for factor, variable in terms]
            yield [Row(mirrored, AT_MOST, -bound - 1) if relation == AT_MOST else Row(terms, EQUAL, bound)]
    for name, arguments in problem.calls:
        if name in _EXTREMA:
            result, operands = (arguments[2], arguments[:2]) if name.startswith("int") else arguments
            result, operands, sign = index(result), [*map(index, operands)], _EXTREMA[name]
            yield from ([Row([(sign, operand), (-sign, result)], AT_MOST, 0)] for operand in operands)
            yield [_multiple(result, 1, v) for v in operands if lower[v] <= upper[result] and lower[result] <= upper[v]]
        elif name == "int_abs":
            value, result = map(index, arguments)
            yield from ([Row([(sign, value), (-1, result)], AT_MOST, 0)] for sign in (1, -1))
            signs = [1] if lower[value] >= 0 else [-1] if upper[value] <= 0 else [1, -1]
            yield [_multiple(result, sign, value) for sign in signs]
        elif name == "int_times":
            left, right, result = map(index, arguments)
            for factor, other in ((left, right), (right, left)):
                if lower[factor] == upper[factor]:
                    yield [_multiple(result, lower[factor], other)]
        elif name == "array_var_int_element":
            place, entries, result = index(arguments[0]), arguments[1], index(arguments[2])
            yield [
                _multiple(result, 1, index(each)) for each in entries[max(0, lower[place] - 1) : max(0, upper[place])]
            ]


def _multiple(result: int, factor: int, variable: int) -> Row:
    return Row([(factor, variable), (-1, result)], EQUAL, 0)
