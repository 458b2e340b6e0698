"""The grid must hold a rounding of every continuous solution, however coarse it is."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.floats import grid
from fzn_solver.floats.network import find_networks
from fzn_solver.floats.system import Row
from fzn_solver.floats.translation import Translation
from support.flatzinc_runner import printed_for_model, read_answer, solve


def test_networks_are_totally_unimodular():
    longest = 0
    for seed in range(200):
        draw = random.Random(seed)
        rows = [
            Row({v: draw.choice([-1, 1]) for v in draw.sample(range(6), draw.randint(1, 3))}, "eq", 0) for _ in "12345"
        ]
        kept = [row for network in find_networks(rows, range(6), ()) for row, _ in network]
        matrix, longest = np.array([[row.terms.get(v, 0) for v in range(6)] for row in kept]), max(longest, len(kept))
        for size in range(2, len(kept) + 1):
            for some in itertools.combinations(matrix, size):
                minors = [np.array(some)[:, columns] for columns in itertools.combinations(range(6), size)]
                assert np.abs(np.linalg.det(minors)).max() < 1.5, seed
    assert longest == 5


def planted(seed):
    """Rows that are all tight at a point off any grid, so that next to nothing else is a solution."""
    draw = random.Random(seed)
    point = [Fraction(draw.randint(-300, 900), 77) for _ in range(5)]
    lines = ["var 0..1: k;", "var float: f;", "var float: z :: output_var;", "constraint int2float(k,f);"]
    for number, value in enumerate(point):
        ends = draw.choice(["float", f"{float(value)}..99.0", f"-99.0..{float(value)}"])
        lines.insert(0, f"var {ends}: x{number};")
    point = dict(zip(("f", "x0", "x1", "x2", "x3", "x4"), (1, *point), strict=True))
    for _ in range(draw.randint(2, 6)):
        choices = draw.choice([[-1, 1], [-1, 1], [-2.5, 1 / 3, 1, 7], [math.pi, -1, 0.1]])
        terms = {name: float(draw.choice(choices)) for name in draw.sample([*point], draw.randint(2, 3))}
        total, relation = float(sum(factor * point[name] for name, factor in terms.items())), draw.choice(["eq", "le"])
        lines.append(f"constraint float_lin_{relation}({[*terms.values()]},[{','.join(terms)}],{total});")
    costs = {name: draw.choice([-1.5, 0.07, 2.0, math.e]) for name in draw.sample([*point], 3)}
    lines.append(f"constraint float_lin_eq({[*costs.values(), -1.0]},[{','.join(costs)},z],0.0);")
    cost = sum(factor * point[name] for name, factor in costs.items())
    return "\n".join([*lines, f"constraint float_le({cost - 1},z);", "solve minimize z;"]), cost


@pytest.mark.parametrize("steps", [1, 100, grid._STEPS])
def test_a_planted_solution_is_never_lost(monkeypatch, steps):
    monkeypatch.setattr(grid, "_STEPS", steps)
    for seed in range(60):
        text, cost = planted(seed)
        answer = solve(text)
        assert answer.last_line == "==========", text
        assert float(answer.statistics["objective"]) <= cost + 1e-6 * max(1, abs(cost)), text


def test_balances_stay_exact_equations():
    declared = "".join(f"var 0.0..50.0: x{t}; var 0.0..50.0: s{t};" for t in range(3))
    text = f"""var bool: b; {declared}
        constraint float_lin_eq([1.0,-1.0],[x0,s0],1.25); constraint float_lin_eq([-2.0,-2.0,2.0],[s0,x1,s1],-3.0);
        constraint float_lin_le([1.0,1.0,-1.0],[s1,x2,s2],0.5);
        constraint float_lin_le([-1.0,-1.0,1.0],[s1,x2,s2],-0.5); solve satisfy;"""
    constraints = Translation(parse_text(text), lambda: math.inf).model.constraints
    assert [(name, set(map(abs, arguments[0]))) for name, arguments in constraints] == [("int_lin_eq", {1})] * 3


def planted_plant(seed):
    """Three levels of components with lots at a rate, and a charge on net stock. Bounds pin the plan, off any grid."""
    draw, point, rows, costs = random.Random(seed), {"f": 1}, [], {}
    for item, t in itertools.product(range(3), range(3)):
        lot, stock, charge = (f"{kind}{item}{t}" for kind in "xsc")
        rate, usage = (draw.choice([1, 1, 2.5]), 0) if item == 0 else (1, draw.choice([1, 2, 0.5]))
        point[lot], demand = draw.choice([0, draw.randint(1, 900) / 77]), draw.choice([0, 2, 3])
        terms = {lot: rate} | ({f"s{item}{t - 1}": 1} if t else {}) | ({f"x{item - 1}{t}": -usage} if item else {})
        point[stock] = sum(factor * point[name] for name, factor in terms.items()) - demand
        is_fixed = t == 2 and draw.random() < 0.5
        rows.append(("eq", terms, demand + point[stock]) if is_fixed else ("eq", terms | {stock: -1}, demand))
        rows += [("le", {lot: 1, "f": -50}, 0), *(("le", {stock: each, charge: -1}, 0) for each in (1, -3))]
        point[charge] = max(point[stock], -3 * point[stock])
        costs |= {lot: draw.choice([-4, 0, 7]), charge: draw.choice([1, 2])}
    lines = [f"var {value - 1e-9:.12f}..{value + 1e-9:.12f}: {name};" for name, value in point.items() if name != "f"]
    lines += ["var 0..1: k; var float: f; var float: z :: output_var; constraint int2float(k,f);"]
    for relation, terms, bound in [*rows, ("eq", costs | {"z": -1}, 0)]:
        lines.append(
            f"constraint float_lin_{relation}({[*map(float, terms.values())]},[{','.join(terms)}],{bound:.12f});"
        )
    return "\n".join([*lines, "solve minimize z;"]), sum(factor * point[name] for name, factor in costs.items())


def test_a_plan_with_components_has_a_rounding_that_costs_no_more(monkeypatch):
    monkeypatch.setattr(grid, "_STEPS", 1)
    for seed in range(15, 30):
        text, cost = planted_plant(seed)
        translation = Translation(parse_text(text), lambda: math.inf)
        rounded = read_answer(printed_for_model(translation.model))
        assert rounded.last_line == "==========", text
        assert translation.bound(int(rounded.statistics["objective"])) <= cost + 1e-6, text
