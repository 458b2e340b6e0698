"""Cycles that move a bound by a few values at a time are settled in a few jumps, and no solution is lost."""

import pytest

from fzn_solver.cp.search import creep, portfolio, worker
from support.flatzinc_runner import brute_force, solve
from support.propagator_check import Draw, listed

WIDE = "0..4000000000"
UNSATISFIABLE = "=====UNSATISFIABLE====="
# Creeping to the end would take billions.
FEW = 10**7


def model(constraints, domain=WIDE, names="xyzw", goal="satisfy"):
    lines = ["var bool: a;", "var bool: b;", "var 1..2: i;", "var 1..9: small;"]
    lines += [f"var {domain}: {name} :: output_var;" for name in names]
    return "\n".join([*lines, *(f"constraint {each};" for each in constraints.split()), f"solve {goal};"])


def settle(text):
    answer = solve(text)
    assert int(answer.statistics["propagations"]) < FEW
    return answer


@pytest.mark.parametrize("domain", [WIDE, "int"])
@pytest.mark.parametrize(
    "constraints",
    [
        "int_lt(x,y) int_lt(y,z) int_lt(z,x)",
        "int_lin_le([1,1,-1],[x,small,y],0) int_lin_eq([1,-1,-1],[x,y,i],-1)",
        "int_lin_le([3,-2],[x,y],0) int_lin_le([4,-5],[y,z],0) int_lin_le([5,-6],[z,x],-1)",
        "int_lin_eq([1,-2],[x,y],0) int_lin_eq([1,-2],[x,z],1)",
        "int_lt(x,y) int_le_reif(y,x,a) int_lt_reif(y,x,b) bool_clause([a,b],[])",
        "int_lt(x,y) int_lt_reif(x,y,a) int_ne_reif(y,x,b) bool_clause([],[a,b])",
        "int_max(x,y,z) int_lt(z,x)",
        "array_int_minimum(z,[x,y,7000000000]) int_lt(x,z)",
        "int_abs(x,y) int_lt(y,x)",
        "array_var_int_element(i,[x,y],z) int_lt(z,x) int_lt(z,y)",
    ],
)
def test_a_cycle_is_refuted(constraints, domain):
    assert settle(model(constraints, domain)).last_line == UNSATISFIABLE


@pytest.mark.parametrize(
    "constraints", ["int_lin_le([1,1,-2],[x,y,z],-1) int_le(z,x) int_le(z,y)", "int_max(x,y,z) int_lt(x,z) int_lt(y,z)"]
)
def test_a_cycle_that_forks_is_refuted(constraints):
    assert settle(model(constraints)).last_line == UNSATISFIABLE


def test_a_long_cycle_is_refuted():
    names = [f"v{place}" for place in range(300)]
    rows = " ".join(f"int_lin_le([1,-1],[{names[place - 1]},{names[place]}],{-(place == 0)})" for place in range(300))
    assert settle(model(rows, names=names)).last_line == UNSATISFIABLE


def test_the_search_goes_on_after_a_branch_that_creeps():
    text = model(
        "int_lt(x,y) int_lt_reif(y,x,a)", names="xy", goal=":: bool_search([a],input_order,indomain_max) satisfy"
    )
    assert settle(text).solutions == [(0, 1)]


def test_a_cycle_that_converges_slowly_jumps_to_its_end():
    text = model("int_lin_le([1000000000,-999999999],[x,y],5) int_le(y,x)", names="xy", goal="maximize x")
    assert settle(text).solutions == [(5, 5)]


def test_a_cycle_through_a_stock_balance_is_refuted():
    item = "pylotsize_lot_sizing([z,1],[x,y],[],[true,true],[0,0],[0,0],[0,0],[],[0,0],0,[0],1,[])"
    assert settle(model(f"{item} int_le(y,x)")).last_line == UNSATISFIABLE


def random_constraint(draw):
    row = f"{draw.ints(3)},{draw.vars(3)},{draw.int()}"
    x, y, z = (draw.var() for _ in range(3))
    relation, flag = draw.random.choice(["le", "eq", "ne"]), draw.flag()
    return draw.random.choice(
        [
            f"int_lin_{relation}({row})",
            f"int_lin_{relation}_reif({row},{flag})",
            f"int_lin_{relation}_imp({row},{flag})",
            f"int_{draw.random.choice(['max', 'min', 'times'])}({x},{y},{z})",
            f"int_abs({x},{y})",
            f"array_int_{draw.random.choice(['maximum', 'minimum'])}({x},{listed([y, z, draw.int()])})",
            f"array_var_int_element({x},{listed([y, draw.int(), y])},{z})",
        ]
    )


def test_a_jump_at_every_step_loses_no_solution(monkeypatch):
    def always_jump(watch, node):
        lower, upper = watch._bounds()
        # As if every other variable had moved.
        return watch._jump(([low - (place + node) % 3 for place, low in enumerate(lower)], upper), (lower, upper))

    monkeypatch.setattr(creep.CreepWatch, "look", always_jump)
    for module in (worker, portfolio):
        monkeypatch.setattr(module, "SLICE", 30)
    satisfiable = 0
    for seed in range(100):
        draw = Draw(seed)
        draw.repeat_rate, draw.assignments = 0.75, 8
        text = draw.model([random_constraint(draw) for _ in range(2)], annotation=draw.random_search())
        expected = brute_force(text)
        assert sorted(solve(text, all_solutions=True).solutions) == expected, text
        satisfiable += bool(expected)
    assert satisfiable > 20
