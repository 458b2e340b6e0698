from fzn_solver.flatzinc.output import format_comment, format_solution, format_statistics
from fzn_solver.flatzinc.parser import parse_text


def test_solution():
    model = parse_text("""
        var int: x :: output_var; var bool: b :: output_var; var int: hidden;
        array [1..4] of var int: a :: output_array([0..1,2..3]) = [x,2,hidden,true];
        array [1..2] of var bool: bs :: output_array([1..2]) = [b,false];
        array [1..0] of var int: e :: output_array([1..0]) = [];
        solve satisfy;""")
    assert format_solution(model, [-5, 1, 9]) == (
        "x = -5;\nb = true;\na = array2d(0..1, 2..3, [-5, 2, 9, 1]);\nbs = array1d(1..2, [true, false]);\n"
        "e = array1d(1..0, []);\n----------\n"
    )


def test_statistics_are_valid_minizinc():
    text = format_statistics(
        {"nodes": 3, "solveTime": 0.25, "a-b": True, "type": 'two "words"\n', "gap": float("inf"), "big": 10**20}
    )
    assert text.replace("%%%mzn-stat: ", "").splitlines() == [
        "nodes=3",
        "solveTime=0.25",
        "a_b=1",
        r'stat_type="two \"words\"\n"',
        'gap="inf"',
        f'big="{10**20}"',
        "%%%mzn-stat-end",
    ]


def test_every_line_of_a_comment_is_marked():
    assert format_comment("one\ntwo") == "% one\n% two\n"
