"""The debug solution names a step that is broken on purpose, and is silent otherwise."""

import os
import subprocess
import sys

import pytest

from fzn_solver.common.errors import SolverError
from fzn_solver.cp import posting
from fzn_solver.cp.presolve.problem import AT_MOST, InfeasibleError, Row
from fzn_solver.lotsizing.detection import passes
from support.flatzinc_runner import printed_by_solver, solve
from support.random_plants import Plant

# With x = 3 and y = 4, the hidden variables follow.
MODEL = """
var 0..9: x :: output_var; var 0..9: y :: output_var; var 0..99: cost; var 0..2: rest;
constraint int_lin_le([-1,-1],[x,y],-7); constraint int_lin_le([-1,1],[x,y],1); constraint int_mod(y,3,rest);
constraint int_lin_eq([3,2,-1],[x,y,cost],0);
solve minimize cost;
"""


@pytest.fixture
def known(tmp_path):
    def write(text):
        (tmp_path / "known.txt").write_text(text)
        return str(tmp_path / "known.txt")

    return write


def plants(count):
    """Each feasible plant's text, and its solutions as text, the best first."""
    for seed in range(count):
        plant = Plant(seed)
        solutions = sorted(plant.solutions(), key=lambda values: values[-1], reverse=plant.goal == "maximize")
        if solutions:
            texts = ["".join(map("{} = {};\n".format, plant.names, values)) for values in solutions[:50]]
            yield plant.text(f"{plant.goal} {plant.objective}"), texts


@pytest.mark.parametrize("lot_filter", ["auto", "dp", "wisp", "flow"])
def test_random_plants_are_solved_as_without_it(known, lot_filter):
    for text, solutions in plants(40):
        plain = solve(text, lot_filter=lot_filter)
        for solution in (solutions[0], solutions[-1], "".join(solutions[0].splitlines(True)[::2])):
            watched = solve(text, lot_filter=lot_filter, debug_solution=known(solution))
            assert watched.solutions == plain.solutions
            assert watched.statistics["propagations"] == plain.statistics["propagations"]


def test_the_last_printed_solution_counts(known):
    path = known("x = 0;\ny = 0;\n----------\n" + printed_by_solver(MODEL, all_solutions=True))
    assert solve(MODEL, debug_solution=path, workers=2).solutions == [(3, 4)]


def empty_a_lot(plant):
    plant.problem.restrict(plant.items[0].production[0], ((0, 0),))


def add_a_row(plant):
    plant.problem.rows.append(Row([(1, plant.items[0].production[0])], AT_MOST, -1))


def give_up(plant):
    raise InfeasibleError


def widen_a_batch(plant):
    plant.items[0].batch[0] = 7


def tighten_the_coupling(plant):
    if plant.coupling:
        plant.coupling.rows[:] = [row._replace(bound=row.bound - 1) for row in plant.coupling.rows]


def shift_the_objective(plant):
    if plant.coupling:
        plant.coupling = plant.coupling._replace(objective_constant=plant.coupling.objective_constant + 1)


def errors_on_plants(known):
    errors = []
    for text, solutions in plants(25):
        try:
            solve(text, debug_solution=known(solutions[0]))
        except SolverError as error:
            errors.append(str(error))
    return errors


@pytest.mark.parametrize(
    ("detector", "cause"),
    [
        (empty_a_lot, "has lost"),
        (add_a_row, "the row +1*v"),
        (give_up, "infeasible"),
        (widen_a_batch, "the batch of 7 in period 1 of item 1"),
        (tighten_the_coupling, "the coupling row"),
        (shift_the_objective, "the coupling's objective"),
    ],
)
def test_a_broken_detector_is_named(known, monkeypatch, detector, cause):
    monkeypatch.setattr(passes, "DETECTORS", [*passes.DETECTORS, detector])
    errors = errors_on_plants(known)
    assert all(f"cut off by {detector.__name__}: " in error for error in errors)
    assert any(cause in error for error in errors)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (Row([(1, 0), (1, 1)], AT_MOST, 3), r"0: it lowers [xy] to"),
        (Row([(1, 0), (-1, 2)], AT_MOST, -50), r"0: it raises cost \(the minimised objective\) to 5\d, past 17"),
        (Row([(1, 0), (1, 1)], AT_MOST, -1), "0: it fails while the domains hold the solution"),
    ],
)
def test_a_broken_propagator_is_named(known, monkeypatch, row, cause):
    """The engine gets a row that the problem lacks. The search that completes the solution is spared."""
    post_row = posting.post_row

    def post_wrongly(engine, original):
        if engine.is_open(engine.variables[0]):
            post_row(engine, row)
        post_row(engine, original)

    monkeypatch.setattr(posting, "post_row", post_wrongly)
    with pytest.raises(SolverError, match=rf"cut off by propagate_\w+ at depth {cause}"):
        solve(MODEL, debug_solution=known("x = 3; y = 4;"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("=====UNSATISFIABLE=====\n", "holds no solution"),
        ("z = 1;", "names 'z'"),
        ("x = 1.5;", "no integer"),
        ("x = array1d(1..2, [1, 2]);", "2 values, not 1"),
        ("x = 0; y = 0;", "not part of any solution"),
    ],
)
def test_a_bad_file_is_refused(known, text, cause):
    with pytest.raises(SolverError, match=cause):
        solve(MODEL, debug_solution=known(text))


def test_the_backend_reads_the_environment(known, tmp_path):
    (tmp_path / "model.fzn").write_text("var 0..9: x :: output_var; constraint int_le(x,3); solve satisfy;")
    command = [sys.executable, "-c", "from fzn_solver.cli.backend import main; main()", tmp_path / "model.fzn"]
    environment = os.environ | {"PYLOTSIZE_DEBUG_SOLUTION": known("x = 4;")}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr) == (1, "pylotsize: error: the debug solution breaks constraint 1 (int_le)\n")


def test_an_added_variable_takes_its_value_from_its_row(known):
    text = "var 0..20: x :: output_var; constraint int_mod(x,3,1); solve maximize x;"
    assert solve(text, debug_solution=known("x = 7;")).solutions == [(19,)]


def test_the_automaton_must_accept_the_setups(known, monkeypatch):
    text = """
    array [1..3] of var 0..9: x :: output_array([1..3]); array [1..3] of var 0..9: i;
    array [1..3] of var bool: y :: output_array([1..3]); var int: cost;
    constraint pylotsize_lot_sizing(x,i,[],y,[1,1,1],[0,0,0],[5,5,5],[],[1,1,1],0,[cost],1,[]);
    constraint pylotsize_sequence(0,1,2,y);
    solve minimize cost;
    """
    path = known(printed_by_solver(text))
    assert solve(text, debug_solution=path).solutions == [(2, 0, 1, 1, 0, 1)]

    def forbid_the_last_setup(plant):
        *layers, last = plant.items[0].automaton
        plant.items[0].automaton = [*layers, [(0, -1)] * len(last)]

    monkeypatch.setattr(passes, "DETECTORS", [*passes.DETECTORS, forbid_the_last_setup])
    with pytest.raises(SolverError, match="forbid_the_last_setup: the automaton in period 3 of item 1"):
        solve(text, debug_solution=path)
