"""The `fzn-pylotsize` process: its errors, flags and ways of stopping."""

import os
import signal
import subprocess
import sys

import pytest

from support.flatzinc_runner import read_answer

COMMAND = [sys.executable, "-c", "from fzn_solver.cli.backend import main; main()"]
TRIVIAL = "var 1..3: x :: output_var;\nsolve maximize x;\n"
# Solutions come at once, and the proof never does.
ENDLESS = "\n".join(
    [f"var 1..30: p{i} :: output_var;" for i in range(16)]
    + ["var 1..30: top;"]
    + [f"constraint int_ne(p{i},p{j});" for i in range(16) for j in range(i)]
    + [f"constraint int_le(p{i},top);" for i in range(16)]
    + ["solve minimize top;"]
)


@pytest.fixture
def backend(tmp_path):
    def run(text, *flags, **environment):
        (tmp_path / "model.fzn").write_text(text)
        command = [*COMMAND, *flags, str(tmp_path / "model.fzn")]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)

    return run


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("var 1..3: x;\nconstraint int_le(x,;\nsolve satisfy;", [], "line 2"),
        ("var 1..3: x;\nconstraint sparkle(x);\nsolve satisfy;", [], "unknown constraint sparkle"),
        ("var 1..3: x;\nconstraint int_le(x);\nsolve satisfy;", [], "int_le takes 2 arguments"),
        ("var 1..3: x;\nconstraint int_lin_le([x],[x],1);\nsolve satisfy;", [], "argument 1 of int_lin_le"),
        ("var 1..3: x;\nconstraint int_lin_le([1,2],[x],1);\nsolve satisfy;", [], "2 coefficients for 1"),
        (
            f"var {10**18}..{10**18 + 1}: x; var int: y; constraint int_lin_eq([99,-1],[x,y],0); solve satisfy;",
            [],
            "overflow",
        ),
        (TRIVIAL, ["--sparkle"], "unknown flag --sparkle"),
        (TRIVIAL, ["-n", "many"], "-n must be a whole number"),
        (TRIVIAL, ["other.fzn"], "one FlatZinc file"),
    ],
)
def test_bad_input_gets_one_line(backend, text, flags, cause):
    result = backend(text, *flags)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert cause in result.stderr


def test_a_missing_file_is_named():
    result = subprocess.run([*COMMAND, "absent.fzn"], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "absent.fzn" in result.stderr


def test_kernels_run_uncompiled(backend):
    assert backend(TRIVIAL, PYLOTSIZE_KERNELS="python").stdout == "x = 3;\n----------\n==========\n"


def test_the_time_limit_keeps_the_best_solution(backend):
    result = backend(ENDLESS, "-t", "1500")
    answer = read_answer(result.stdout)
    assert (result.returncode, len(answer.solutions), answer.last_line) == (0, 1, None)
    assert len(set(answer.solutions[0])) == 16


def test_the_time_limit_ends_a_slow_fixpoint(backend):
    text = f"var 0..{10**17}: x; var 0..{10**17}: y; constraint int_lt(x,y); constraint int_lt(y,x); solve satisfy;"
    assert backend(text, "-t", "300").stdout in ("=====UNKNOWN=====\n", "=====UNSATISFIABLE=====\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_best_solution(tmp_path, number):
    (tmp_path / "model.fzn").write_text(ENDLESS)
    with subprocess.Popen([*COMMAND, "-i", "-s", tmp_path / "model.fzn"], stdout=subprocess.PIPE, text=True) as process:
        first = process.stdout.readline()
        process.send_signal(number)
        answer = read_answer(first + process.stdout.read())
    assert (process.returncode, answer.last_line) == (0, None)
    assert int(answer.statistics["objective"]) >= max(answer.solutions[-1])


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "model.fzn").write_text("var int: x :: output_var; solve satisfy;")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "-a", tmp_path / "model.fzn"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


def test_progress_goes_to_standard_error(backend):
    result = backend(TRIVIAL, "-v")
    assert result.stderr.endswith("best 3  bound 3  gap 0.00%\n")
    assert result.stdout == backend(TRIVIAL).stdout


def test_a_signal_does_not_cut_a_long_solution_short(tmp_path):
    path = tmp_path / "long.fzn"
    terms = ",".join(["x"] * 100_000)
    path.write_text(
        f"var 1..2: x; array [1..100000] of var int: xs :: output_array([1..100000]) = [{terms}]; solve minimize x;"
    )
    command = [sys.executable, "-u", "-c", "from fzn_solver.cli.backend import main; main()", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
        first = process.stdout.read(1)  # the rest does not fit in the pipe, so the backend is still writing
        process.terminate()
        text = (first + process.stdout.read()).decode()
    assert text.endswith("1, 1]);\n----------\n==========\n")
