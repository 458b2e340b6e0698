"""All that release 0.1.0 made public. More may be added, but nothing here may go or change."""

import dataclasses
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

import fzn_solver
from fzn_solver.common.errors import SolverError
from support.flatzinc_runner import solve

BACKEND = Path(sys.executable).with_name("fzn-pylotsize")
REQUIRED = inspect.Parameter.empty

# For each function: its positional arguments, and its keyword arguments with their defaults.
FUNCTIONS = {
    "solve": (
        ["demand"],
        dict.fromkeys(["setup_cost", "holding_cost"], REQUIRED)
        | dict.fromkeys(["unit_cost", "initial_inventory", "min_inventory", "min_lot", "min_idle", "setup_time"], 0)
        | dict.fromkeys(["batch", "unit_time"], 1)
        | dict.fromkeys(["backlog_cost", "final_inventory", "max_inventory", "max_lot", "max_idle", "capacity"])
        | dict.fromkeys(["constraints", "time_limit"]),
    ),
    "solve_many": (["scenarios"], {"executor": None, "progress": True}),
}
PLAN_FIELDS = "status message items periods demand setup production inventory backlog cost costs bound"


def test_the_package_exports_its_names():
    assert {"Plan", "solve", "solve_many"} <= set(fzn_solver.__all__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_its_arguments(name):
    (positional, keywords), signature = FUNCTIONS[name], inspect.signature(getattr(fzn_solver, name))
    assert list(signature.bind(*positional, **keywords).arguments)[: len(positional)] == positional
    # Nothing new is required.
    signature.bind(**{key: 0 for key in [*positional, *keywords] if keywords.get(key, REQUIRED) is REQUIRED})
    optional = {key: default for key, default in keywords.items() if default is not REQUIRED}
    assert {key: signature.parameters[key].default for key in optional} == optional


def test_a_plan_has_its_members():
    names = PLAN_FIELDS.split()
    assert [field.name for field in dataclasses.fields(fzn_solver.Plan)][: len(names)] == names
    assert (fzn_solver.Plan("unknown").cost, fzn_solver.Plan("error", "why").message) == (None, "why")
    [plan] = fzn_solver.solve_many([{"demand": {"nuts": [2, 3]}}], setup_cost=10, holding_cost=1, progress=False)
    assert isinstance(plan, fzn_solver.Plan)
    assert (plan.status, plan.message, plan.cost, plan.bound) == ("optimal", "", 13, 13)
    assert (plan.items, plan.periods) == (["nuts"], [1, 2])
    assert plan.costs.items() >= {"production": 0, "holding": 3, "setup": 10, "backlog": 0}.items()
    arrays = {"demand": [2, 3], "setup": [True, False], "production": [5, 0], "inventory": [3, 0], "backlog": [0, 0]}
    frame = plan.to_dataframe()
    assert frame.index.names == ["item", "period"]
    for name, values in arrays.items():
        assert getattr(plan, name).tolist() == [frame[name].tolist()] == [values]
    assert len(plan.plot().axes) == 1


ITEM = """
include "lot_sizing.mzn"; include "sequence.mzn"; include "lot_sizing_output.mzn";
array[1..3] of var 0..9: x; array[1..3] of var 0..9: i; array[1..3] of var 0..9: b; array[1..3] of var {setup}: y;
var 0..999: cost; var 0..999: made; var 0..999: held; var 0..999: set_up;
array[1..3] of int: d = [2, 3, 1]; array[1..3] of int: one = [1, 1, 1]; array[1..3] of int: ten = [10, 10, 10];
constraint {constraint};
solve minimize cost;
"""
PLAIN = "lot_sizing(x, i, y, d, one, one, ten, 0, cost)"
BACKLOG = "lot_sizing_backlog(x, i, b, y, d, one, one, one, ten, 0, cost) /\\ b[3] = 0"
OPTIMA = {
    PLAIN: 21,
    "lot_sizing(x, i, y, d, one, one, ten, 0, made, held, set_up, cost) /\\ [made, held, set_up] = [6, 5, 10]": 21,
    BACKLOG: 19,
    f"{PLAIN} /\\ sequence(2, 2, 3, y)": 27,
    f"{PLAIN} /\\ sequence(0, 1, 3, x, {{0}})": 27,
    f"{PLAIN} /\\ setup_spacing(1, 1, y)": 29,
}


@pytest.mark.parametrize("setup", ["bool", "0..1"])
@pytest.mark.parametrize("constraint", OPTIMA)
@pytest.mark.parametrize("solver", ["minizinc", "gecode"])
def test_a_predicate_keeps_its_meaning(request, solver, constraint, setup):
    result = request.getfixturevalue(solver).solve(ITEM.format(constraint=constraint, setup=setup))
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", OPTIMA[constraint])


@pytest.mark.parametrize(
    ("constraint", "arguments"), [(PLAIN, "x, i, y, d, one, one, ten"), (BACKLOG, "x, i, b, y, d, one, one, one, ten")]
)
def test_show_plan(minizinc, constraint, arguments):
    model = ITEM.format(constraint=constraint, setup="bool") + f"output [show_plan({arguments})];"
    assert f"\ncost: {OPTIMA[constraint]} = " in minizinc.run(model).stdout


# FlatZinc that was compiled for the release calls these, with so many arguments.
BUILTINS = {
    1: "array_bool_xor pylotsize_all_different",
    2: """int_eq int_ne int_le int_lt int_abs bool_eq bool_le bool_lt bool_not bool_xor bool2int bool_clause set_in
        array_bool_and array_bool_or array_bool_and_imp array_bool_or_imp array_int_maximum array_int_minimum
        pylotsize_table pylotsize_disjunctive pylotsize_disjunctive_strict pylotsize_circuit""",
    3: """int_lin_eq int_lin_ne int_lin_le bool_lin_eq bool_lin_le int_plus int_times int_div int_mod int_pow
        int_pow_fixed int_min int_max int_eq_reif int_eq_imp int_ne_reif int_ne_imp int_le_reif int_le_imp int_lt_reif
        int_lt_imp bool_eq_reif bool_eq_imp bool_le_reif bool_le_imp bool_lt_reif bool_lt_imp bool_not_reif bool_not_imp
        bool_xor bool_xor_reif bool_xor_imp bool_and bool_or bool_and_imp bool_or_imp bool_clause_reif bool_clause_imp
        set_in_reif set_in_imp array_int_element array_bool_element array_var_int_element array_var_bool_element
        pylotsize_count pylotsize_global_cardinality""",
    4: """int_lin_eq_reif int_lin_eq_imp int_lin_ne_reif int_lin_ne_imp int_lin_le_reif int_lin_le_imp bool_lin_eq_reif
        bool_lin_eq_imp bool_lin_le_reif bool_lin_le_imp pylotsize_sequence pylotsize_sliding_sum pylotsize_cumulative
        pylotsize_global_cardinality_low_up""",
    6: "pylotsize_regular",
    13: "pylotsize_lot_sizing",
}


@pytest.mark.parametrize("arity", BUILTINS)
def test_the_backend_knows_its_builtins(arity):
    """Only a call whose name and length are known gets as far as the types of its arguments."""
    arguments = ",".join(['"text"'] * arity)
    for name in BUILTINS[arity].split():
        with pytest.raises(SolverError, match=f"argument 1 of {name} must be"):
            solve(f"constraint {name}({arguments}); solve satisfy;")


def test_minizinc_is_told_of_the_flags(solver_dir):
    configuration = json.loads((solver_dir / "pylotsize.msc").read_text())
    assert (configuration["id"], configuration["name"]) == ("org.pylotsize.pylotsize", "pylotsize")
    assert set(configuration["tags"]) >= {"cp", "int"}
    assert set(configuration["stdFlags"]) >= {"-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v"}
    extra = {name: (set(kind.split(":")), default) for name, _, kind, default in configuration["extraFlags"]}
    assert extra["--lot-filter"][0] >= {"opt", "auto", "dp", "wisp", "flow"}
    assert (extra["--lot-filter"][1], extra["--lot-window"][1]) == ("auto", "16")


@pytest.mark.parametrize(
    "flags",
    [
        "-a -i -n 9 -f -p 2 -r 1 -s -t 300000 -v --lot-filter auto --lot-window 4",
        "--all-solutions --intermediate --num-solutions 9 --free-search --parallel 2 --random-seed 1 --statistics "
        "--time-limit=300000 --verbose --lot-filter=dp",
    ],
    ids=["short", "long"],
)
def test_the_backend_takes_its_flags(tmp_path, flags):
    (tmp_path / "model.fzn").write_text("var 1..3: x :: output_var; solve satisfy;")
    lines = subprocess.check_output([BACKEND, *flags.split(), tmp_path / "model.fzn"], text=True).splitlines()
    assert {"x = 1;", "x = 2;", "x = 3;", "==========", "%%%mzn-stat: solutions=3"} <= set(lines)


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("fzn-pylotsize -h", "usage"),
        ("fzn-pylotsize --help", "usage"),
        ("fzn-pylotsize --version", "pylotsize"),
        ("pylotsize --version", "pylotsize"),
        ("pylotsize register --help", "--dir"),
        ("pylotsize include-dir", "portable"),
    ],
)
def test_the_commands(command, text):
    program, *arguments = command.split()
    assert text in subprocess.check_output([BACKEND.with_name(program), *arguments], text=True)


SEARCH_STATISTICS = """nodes failures restarts propagations peakDepth variables propagators solutions initTime solveTime
    objective objectiveBound rootBound"""
TWO_ITEMS = f"""{PLAIN.replace("cost", "made")} /\\ cost = made + held /\\
    let {{ array[1..3] of var 0..9: x2; array[1..3] of var bool: y2 }} in
    lot_sizing(x2, b, y2, d, one, one, ten, 0, held) /\\ forall(t in 1..3)(x[t] + x2[t] <= 8)"""


@pytest.mark.parametrize(
    ("constraint", "flags", "names"),
    [
        (PLAIN, "", f"{SEARCH_STATISTICS} dpRuns dpCappedRuns"),
        ("lot_sizing(x, i, y, d, one, one, ten, 0, made, held, set_up, cost) /\\ set_up <= 20", "dp", "dpKnapRuns"),
        (PLAIN, "flow", "flowRuns"),
        (PLAIN, "wisp", "wispRuns"),
        (TWO_ITEMS, "", "pricingRounds"),
        (f"{PLAIN} /\\ x[1] <= 1", "", "explanation"),
    ],
    ids=["search", "DPKnap", "flow", "WISP", "pricing", "no plan"],
)
def test_the_statistics(minizinc, constraint, flags, names):
    result = minizinc.solve(ITEM.format(constraint=constraint, setup="bool"), "-s", "--lot-filter", flags or "auto")
    assert set(names.split()) <= set(result.statistics)
