import random

import pytest

from fzn_solver.common.errors import OverflowRiskError
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from support.arithmetic_cases import CASES
from support.flatzinc_runner import brute_force, solve
from support.propagator_check import check_consistency, check_solutions, root_domains


def model(domains, constraint, goal="satisfy"):
    declarations = [f"var {domain}: {name} :: output_var;" for name, domain in zip("xyz", domains, strict=False)]
    return "\n".join([*declarations, f"constraint {constraint};", f"solve {goal};"])


@pytest.mark.parametrize("name", CASES)
def test_lists_what_brute_force_finds(name):
    check_solutions(CASES[name], range(200))


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("array_")])
def test_is_domain_consistent(name):
    check_consistency(CASES[name], "domain", range(200))


def test_abs_is_domain_consistent():
    check_consistency(lambda draw: f"int_abs({draw.var(-6, 6)},{draw.var(-2, 6)})", "domain")


@pytest.mark.parametrize("name", ["int_min", "int_max", "int_pow_fixed"])
def test_is_bounds_consistent(name):
    check_consistency(CASES[name], "bounds")


@pytest.mark.parametrize(
    ("constraint", "domains", "expected"),
    [
        ("int_times(x,y,z)", ["int", "2..5", "-20..31"], (-10, 15)),
        ("int_times(x,x,y)", ["int", f"0..{MAX_VALUE}"], (-1518500249, 1518500249)),
        ("int_times(y,z,x)", ["int", f"1..{10**18}", f"3..{10**18}"], (3, INFINITY)),
        ("int_div(x,y,z)", ["int", "2..5", "3..4"], (6, 24)),
        ("int_div(y,z,x)", ["int", "-7..9", "int"], (-9, 9)),
        ("int_mod(y,z,x)", ["int", "int", "-5..3"], (-4, 4)),
        ("int_mod(x,1000,y)", [f"10..{10**18}", "3..4"], (1003, 10**18 - 996)),
        ("int_pow(y,x,z)", ["int", "2..3", "5..1000"], (2, 9)),
        ("int_abs(x,y)", ["int", "2..5"], (-5, 5)),
        ("int_max(x,y,z)", ["int", "0..1", "2..5"], (2, 5)),
        ("array_int_element(x,[4,9,2],y)", ["int", "int"], (1, 3)),
        ("array_var_int_element(y,[z,7],x)", ["int", "int", "2..5"], (2, 7)),
    ],
)
def test_wide_domains_are_narrowed(constraint, domains, expected):
    domain = root_domains(model(domains, constraint))[0]
    assert (domain[0][0], domain[-1][1]) == expected


@pytest.mark.parametrize("name", ["int_times", "int_div", "int_mod", "int_pow", "int_min", "int_max"])
def test_values_near_the_limit_are_exact(name):
    centres = [0, 0, 2, 60, 1518500249, 2**31, 2**60, MAX_VALUE // 3, MAX_VALUE - 2]
    satisfiable = 0
    for seed in range(150):
        draw = random.Random(seed)
        middles = [draw.choice(centres) * draw.choice([1, -1]) for _ in range(3)]
        text = model([f"{middle - 2}..{middle + 2}" for middle in middles], f"{name}(x,y,z)")
        expected = brute_force(text)
        assert sorted(solve(text, all_solutions=True).solutions) == expected, text
        satisfiable += bool(expected)
    assert satisfiable >= 3


@pytest.mark.parametrize("constraint", ["int_times(x,y,z)", "int_times(x,x,z)", "int_pow(x,y,z)", "int_div(z,x,y)"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_result_past_the_limit_is_an_error(constraint, sign):
    low = sign * 2**32
    with pytest.raises(OverflowRiskError):
        solve(model([f"{low}..{low + 1}", f"{2**32}..{2**32 + 1}", "int"], constraint))
