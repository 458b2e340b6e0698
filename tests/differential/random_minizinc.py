"""Random MiniZinc expressions, each with its meaning as a Python function of an assignment."""

import itertools
import operator
import random
from collections.abc import Callable
from typing import NamedTuple

_GLOBALS = "all_different table count global_cardinality sliding_sum cumulative disjunctive circuit regular"
_COMPARISONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">=": operator.ge}
_CONNECTIVES = {"/\\": min, "\\/": max, "->": operator.le, "<->": operator.eq, "xor": operator.ne}


class UndefinedError(Exception):
    """A partial function has no value, so the nearest Boolean expression around it is false."""


class Assignment(NamedTuple):
    x: tuple[int, ...]
    b: tuple[int, ...]
    members: frozenset[int]


class Expression(NamedTuple):
    text: str
    value: Callable[[Assignment], int]


def _quotient(dividend, divisor):
    if divisor == 0:
        raise UndefinedError
    return int(dividend / divisor)


def _entry(index, *entries):
    if not 0 <= index < len(entries):
        raise UndefinedError
    return entries[index]


def _is_circuit(*successors):
    if sorted(successors) != [1, 2, 3]:
        return False
    return all(successor != node for node, successor in enumerate(successors, 1))


_OPERATIONS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} div {})": _quotient,
    "({} mod {})": lambda dividend, divisor: dividend - divisor * _quotient(dividend, divisor),
    "min({}, {})": min,
    "max({}, {})": max,
    "abs({})": abs,
    "pow({}, 2)": lambda base: base**2,
    "max([{}, {}, {}])": max,
    "min([{}, {}, {}])": min,
    "array1d(0..2, [4, -1, 2])[{}]": lambda index: _entry(index, 4, -1, 2),
    "array1d(0..1, [{1}, {2}])[{0}]": _entry,
    "count([{}, {}], {})": lambda one, other, wanted: (one == wanted) + (other == wanted),
}
_PREDICATES = {
    "all_different([{}, {}, {}])": lambda *values: len(set(values)) == 3,
    "table([{}, {}], [|0,1|1,1|2,-1|3,2|1,0|])": lambda *row: row in {(0, 1), (1, 1), (2, -1), (3, 2), (1, 0)},
    "sliding_sum(1, 3, 2, [{}, {}, {}])": lambda a, b, c: 1 <= a + b <= 3 and 1 <= b + c <= 3,
    "global_cardinality([{}, {}], [0, 1], [{}, 1])": lambda a, b, n: [a, b].count(0) == n and [a, b].count(1) == 1,
    "global_cardinality([{}, {}], [0, 1], [0, 1], [1, 2])": lambda a, b: 1 in (a, b),
    "(count([{}, {}, {}], 1) <= {})": lambda a, b, c, most: [a, b, c].count(1) <= most,
    "(count([{}, {}], 2) > {})": lambda a, b, fewer: [a, b].count(2) > fewer,
    "disjunctive([{}, {}], [abs({}), 2])": lambda a, b, length: not length or a + abs(length) <= b or b + 2 <= a,
    "cumulative([{}, {}], [2, 1], [abs({}), 1], 2)": lambda a, b, use: abs(use) + (a <= b < a + 2) <= 2,
    "disjunctive([{}, {}], [2, 1])": lambda a, b: a + 2 <= b or b + 1 <= a,
    "cumulative([{}, {}, {}], [2, 2, 1], [1, 1, 1], 2)": lambda a, b, c: not (a <= c < a + 2 and b <= c < b + 2),
}
# MiniZinc 2.6 cannot reify these.
_ROOT_PREDICATES = {
    "circuit([{}, {}, {}])": _is_circuit,
    "regular([{}, {}, {}], 2, 2, [|1,2|1,0|], 1, 1..2)": lambda a, b, c: (
        {a, b, c} <= {1, 2} and (2, 2) not in ((a, b), (b, c))
    ),
}


def _applied(template, meaning, parts):
    text = template.format(*(part.text for part in parts))
    return Expression(text, lambda assignment: meaning(*[part.value(assignment) for part in parts]))


def _total(expression):
    def value(assignment):
        try:
            return bool(expression.value(assignment))
        except UndefinedError:
            return False

    return Expression(expression.text, value)


class RandomMiniZinc:
    """A model over `x[1..3]`, `b[1..2]` and a set. The arrays end in a free element, so they are always printed."""

    def __init__(self, seed):
        self._random = draw = random.Random(seed)
        self._domains = [sorted(draw.sample(range(-2, 5), draw.randint(3, 5))) for _ in range(3)]
        self._universe = (1, 2) if draw.random() < 0.3 else ()
        subsets = [frozenset(itertools.compress(self._universe, mask)) for mask in itertools.product((0, 1), repeat=2)]
        parts = itertools.product(*self._domains), itertools.product((0, 1), repeat=2), set(subsets)
        self.solutions = set(itertools.starmap(Assignment, itertools.product(*parts)))
        self.goal = draw.choice(["satisfy", "satisfy", "minimize", "maximize"])
        self.weights = [draw.randint(-3, 3) for _ in range(3)]
        self._constraints = []
        for _ in range(draw.randint(1, 5)):
            constraint = self._call(_ROOT_PREDICATES, 0) if draw.random() < 0.1 else self._boolean(draw.randint(1, 3))
            kept = set(filter(constraint.value, self.solutions))
            if kept or draw.random() < 0.1:
                self._constraints.append(constraint.text)
                self.solutions = kept

    def text(self):
        lines = [f'include "{name}.mzn";' for name in _GLOBALS.split()]
        lines += ["array[1..4] of var -2..4: x;", "array[1..5] of var bool: b;", "constraint x[4] in 0..1;"]
        lines += [f"constraint x[{i}] in {set(domain)};" for i, domain in enumerate(self._domains, 1)]
        if self._universe:
            lines += ["var set of 1..2: s;", "constraint forall(i in 1..2)(b[2 + i] <-> i in s);"]
        else:
            lines.append("constraint not b[3] /\\ not b[4];")
        lines += [f"constraint {constraint};" for constraint in self._constraints]
        objective = "" if self.goal == "satisfy" else f" sum(i in 1..3)({self.weights}[i] * x[i])"
        return "\n".join([*lines, f"solve {self.goal}{objective};", 'output ["x = \\(x);\\nb = \\(b);"];\n'])

    def _call(self, functions, depth):
        template = self._random.choice(list(functions))
        return _applied(template, functions[template], [self._integer(depth) for _ in range(template.count("{"))])

    def _integer(self, depth):
        draw, kind = self._random, self._random.random()
        if depth > 0 and kind < 0.6:
            return self._call(_OPERATIONS, depth - 1)
        if depth > 0 and kind < 0.7:
            return _applied("bool2int({})", int, [self._boolean(depth - 1)])
        if depth > 0 and kind < 0.8:
            parts = [self._boolean(depth - 1), self._integer(0), self._integer(0)]
            return _applied("(if {} then {} else {} endif)", lambda test, yes, no: yes if test else no, parts)
        if self._universe and draw.random() < 0.15:
            return Expression("card(s)", lambda assignment: len(assignment.members))
        index, constant = draw.randrange(3), draw.randint(-2, 3)
        if draw.random() < 0.2:
            return Expression(f"({constant})", lambda assignment: constant)
        return Expression(f"x[{index + 1}]", lambda assignment: assignment.x[index])

    def _boolean(self, depth):
        draw, kind = self._random, self._random.random()
        if depth > 0 and kind < 0.35:
            symbol = draw.choice(list(_CONNECTIVES))
            return _applied(f"({{}} {symbol} {{}})", _CONNECTIVES[symbol], [self._boolean(depth - 1) for _ in "ab"])
        if depth > 0 and kind < 0.42:
            return _applied("(not {})", operator.not_, [self._boolean(depth - 1)])
        if depth > 0 and kind < 0.46:
            parts = [self._boolean(depth - 1) for _ in range(3)]
            return _applied("xorall([{}, {}, {}])", lambda *values: sum(values) % 2, parts)
        return _total(self._atom(depth))

    def _atom(self, depth):
        draw, kind = self._random, self._random.random()
        if kind < 0.15:
            index = draw.randrange(2)
            return Expression(f"b[{index + 1}]", lambda assignment: assignment.b[index])
        if kind < 0.4:
            return self._call(_PREDICATES, 0)
        if kind < 0.55:
            element, fixed = self._integer(depth), set(draw.sample(range(-2, 5), 3))
            if self._universe and kind < 0.48:
                return Expression(f"({element.text} in s)", lambda each: element.value(each) in each.members)
            return Expression(f"({element.text} in {fixed})", lambda each: element.value(each) in fixed)
        symbol = draw.choice(list(_COMPARISONS))
        return _applied(f"({{}} {symbol} {{}})", _COMPARISONS[symbol], [self._integer(depth) for _ in "ab"])
