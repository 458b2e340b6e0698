"""A model as plain data, and as FlatZinc. `peer.py` reads the same data, and never the FlatZinc.

A term is a variable's name or an integer. A sum is a list of (coefficient, term).
"""

from typing import NamedTuple

from support.propagator_check import listed


class Variable(NamedTuple):
    low: int
    high: int
    # As FlatZinc has it. Where that is wider than `low..high`, the peer still keeps to those.
    declared: str
    is_flag: bool = False


class Linear(NamedTuple):
    terms: list
    relation: str  # le, eq or ne
    bound: int
    control: str | None  # a flag that is true exactly if the row holds


class Clause(NamedTuple):
    true: list
    false: list


class Function(NamedTuple):
    name: str  # times, div, mod, abs, maximum, minimum, or element with an index from 1 as its first argument
    arguments: list
    result: str


class Item(NamedTuple):
    lots: list
    stocks: list
    backlogs: list  # empty if demand cannot wait
    setups: list
    demands: list
    unit_costs: list
    holding_costs: list
    backlog_costs: list
    setup_costs: list
    initial: int
    cost: str


class Description:
    def __init__(self, draw, hiding):
        """`hiding` is the share of defined variables that are declared with no bounds."""
        self.draw, self.hiding = draw, hiding
        self.variables, self.constraints = {}, []
        self.goal, self.objective, self.annotation = "satisfy", None, ""

    def integer(self, low, high, declared=None):
        name = f"v{len(self.variables)}"
        self.variables[name] = Variable(low, high, declared or f"{low}..{high}")
        return name

    def flag(self):
        name = f"v{len(self.variables)}"
        self.variables[name] = Variable(0, 1, "0..1", is_flag=True)
        return name

    def defined(self, low, high):
        return self.integer(low, high, "int" if self.draw.random() < self.hiding else None)

    def range_of(self, term):
        return (term, term) if isinstance(term, int) else self.variables[term][:2]

    def range_of_sum(self, terms):
        ends = [[factor * end for end in self.range_of(term)] for factor, term in terms]
        return sum(map(min, ends)), sum(map(max, ends))

    def require(self, terms, relation, bound, control=None):
        if relation == "ge":
            terms, relation, bound = [(-factor, term) for factor, term in terms], "le", -bound
        self.constraints.append(Linear(terms, relation, bound, control))

    def holds(self, terms, relation, bound):
        flag = self.flag()
        self.require(terms, relation, bound, flag)
        return flag

    def clause(self, true, false=()):
        self.constraints.append(Clause(list(true), list(false)))

    def sum(self, terms):
        total = self.defined(*self.range_of_sum(terms))
        self.require([*terms, (-1, total)], "eq", 0)
        return total

    def apply(self, name, *arguments):
        """`div` and `mod` take a natural number and a positive constant."""
        lows, highs = zip(*map(self.range_of, arguments), strict=True)
        if name == "times":
            ends = [left * right for left in (lows[0], highs[0]) for right in (lows[1], highs[1])]
        elif name in ("abs", "div", "mod"):
            ends = [0, highs[1] - 1 if name == "mod" else max(-lows[0], highs[0])]
        else:
            ends = [*lows[name == "element" :], *highs[name == "element" :]]
        result = self.defined(min(ends), max(ends))
        self.constraints.append(Function(name, list(arguments), result))
        return result

    def choose(self, flag, then, otherwise):
        """One of two sums, in either of the ways that MiniZinc writes an `if`."""
        if self.draw.random() < 0.3:
            return self.apply("element", self.sum([(1, flag), (1, 1)]), self.sum(otherwise), self.sum(then))
        ends = [*self.range_of_sum(then), *self.range_of_sum(otherwise)]
        result = self.defined(min(ends), max(ends))
        self.clause([self.holds([*then, (-1, result)], "eq", 0)], [flag])
        self.clause([self.holds([*otherwise, (-1, result)], "eq", 0), flag])
        return result

    def flatzinc(self):
        """Every variable is printed. A flag `v1` has a Boolean twin `bv1`."""
        flags = [name for name, variable in self.variables.items() if variable.is_flag]
        lines = [f"var {variable.declared}: {name} :: output_var;" for name, variable in self.variables.items()]
        lines += [f"var bool: b{name} :: output_var;" for name in flags]
        lines += [f"constraint bool2int(b{name},{name});" for name in flags]
        lines += [f"constraint {_call(constraint)};" for constraint in self.constraints]
        return "\n".join([*lines, f"solve {self.annotation} {self.goal} {self.objective or ''};\n"])

    def flatzinc_solution(self, values):
        lines = [f"{name} = {value};" for name, value in values.items()]
        lines += [f"b{name} = {_boolean(values[name])};" for name, each in self.variables.items() if each.is_flag]
        return "\n".join([*lines, "----------\n"])


def _boolean(term):
    return f"b{term}" if isinstance(term, str) else ("false", "true")[term]


def _booleans(terms):
    return listed([_boolean(term) for term in terms])


def _call(constraint):
    match constraint:
        case Linear(terms, relation, bound, control):
            factors, operands = listed([factor for factor, _ in terms]), listed([term for _, term in terms])
            suffix, last = ("_reif", f",b{control}") if control else ("", "")
            return f"int_lin_{relation}{suffix}({factors},{operands},{bound}{last})"
        case Clause(true, false):
            return f"bool_clause({_booleans(true)},{_booleans(false)})"
        case Function("element", [index, *entries], result):
            kind = "int" if all(isinstance(entry, int) for entry in entries) else "var_int"
            return f"array_{kind}_element({index},{listed(entries)},{result})"
        case Function("maximum" | "minimum" as name, arguments, result):
            if len(arguments) == 2:
                return f"int_{name[:3]}({arguments[0]},{arguments[1]},{result})"
            return f"array_int_{name}({result},{listed(arguments)})"
        case Function(name, arguments, result):
            return f"int_{name}({','.join(map(str, arguments))},{result})"
    arrays = [_booleans(array) if place == 3 else listed(array) for place, array in enumerate(constraint[:9])]
    return f"pylotsize_lot_sizing({','.join(arrays)},{constraint.initial},[{constraint.cost}],1,[])"
