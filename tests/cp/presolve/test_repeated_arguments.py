"""A function of one variable, however often it is named, propagates as well as an equation."""

import pytest

from support.propagator_check import root_domains


@pytest.mark.parametrize(
    ("call", "values"),
    [
        ("int_min(x,x,3)", ((3, 3),)),
        ("int_max(x,x,3)", ((3, 3),)),
        ("array_int_minimum(3,[x,x,x])", ((3, 3),)),
        ("array_int_maximum(3,[x,x])", ((3, 3),)),
        ("array_var_int_element(i,[x,x,5],3)", ((3, 3),)),
        ("int_div(x,x,1)", ((-9, -1), (1, 9))),
        ("int_div(x,x,2)", None),
        ("int_mod(x,x,i)", None),
    ],
)
def test_the_root_is_left_with_the_solutions(call, values):
    domains = root_domains(f"var -9..9: x; var 1..2: i; constraint {call}; solve satisfy;")
    assert (domains and domains[0]) == values
