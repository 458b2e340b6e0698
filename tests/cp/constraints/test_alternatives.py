"""The result of an `if` that is declared with no bounds."""

from support.flatzinc_runner import brute_force, solve
from support.propagator_check import Draw, root_domains

CHAIN = """
var int: cost; var 2..100: lot; var bool: large; var bool: medium; var bool: a; var bool: b; var bool: c;
constraint int_le_reif(90,lot,large); constraint int_le_reif(50,lot,medium);
constraint int_lin_eq_reif([1,-7],[cost,lot],0,a); constraint int_lin_eq_reif([-1,8],[cost,lot],0,b);
constraint int_eq_reif(cost,5,c);
constraint bool_clause([a],[large]); constraint bool_clause([b,large],[medium]); {last} solve satisfy;
"""


def test_it_lies_within_the_hull_of_its_branches():
    assert root_domains(CHAIN.format(last="constraint bool_clause([c,large,medium],[]);"))[0] == ((5, 800),)


def test_without_an_else_it_stays_unbounded():
    ((low, high),) = root_domains(CHAIN.format(last=""))[0]
    assert low < -(2**60) < 2**60 < high


def test_no_solution_is_lost():
    satisfiable = 0
    for seed in range(120):
        draw = Draw(seed, repeats=seed % 2)
        draw.assignments = 8
        flags = [draw.flag() for _ in range(3)]
        constraints = [
            f"int_lin_eq_{draw.random.choice(['reif', 'imp'])}"
            f"([{draw.random.choice([1, -1])},{draw.int(-2, 2)}],[r,{draw.var(-2, 2)}],{draw.int(-2, 2)},{flag})"
            for flag in flags
        ]
        condition = draw.flag()
        constraints += [
            f"bool_clause([{flags[0]}],[{condition}])",
            f"bool_clause([{','.join(flags[1:])},{condition}],[])",
        ]
        text = draw.model(constraints, annotation=draw.random_search())
        expected = brute_force(f"var -6..6: r :: output_var;{text}")
        assert sorted(solve(f"var int: r :: output_var;{text}", all_solutions=True).solutions) == expected, text
        satisfiable += bool(expected)
    assert satisfiable > 60
