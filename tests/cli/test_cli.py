"""The `pylotsize` command."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from minizinc import Solver

from fzn_solver.cli import main as cli
from fzn_solver.jit import loader
from support.minizinc_runner import MiniZinc


@pytest.fixture(autouse=True)
def kernel_loads(monkeypatch, tmp_path):
    """Keeps every test away from the real home folder and from the compiler."""
    loads = []
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    monkeypatch.setattr(loader, "load", lambda **options: loads.append(options))
    return loads


def one_line_error(capsys, *arguments):
    assert cli.main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("pylotsize: ")
    return line


def test_register_adds_the_solver_to_the_user_folder(tmp_path, capsys, kernel_loads):
    assert cli.main(["register"]) == 0
    output = capsys.readouterr().out
    assert str(tmp_path / ".minizinc" / "solvers" / "pylotsize.msc") in output
    assert "minizinc --solver pylotsize" in output
    assert kernel_loads == [{"show_progress": True}]
    assert MiniZinc(("--solver", "pylotsize")).flatten('include "lot_sizing.mzn";')


def test_register_can_be_repeated_into_a_folder_with_spaces(tmp_path, capsys):
    path = tmp_path / "my solvers" / "pylotsize.msc"
    for _ in range(2):
        assert cli.main(["register", "--dir", str(path.parent)]) == 0
    assert f"minizinc --solver '{path}'" in capsys.readouterr().out
    assert not (tmp_path / ".minizinc").exists()
    assert Path(json.loads(path.read_text())["executable"]) == Path(sys.executable).with_name("fzn-pylotsize")
    assert Solver.load(path).stdFlags == ["-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v"]


def test_register_says_that_minizinc_is_missing(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "MiniZinc is not on PATH" in one_line_error(capsys, "register")


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'MiniZinc to FlatZinc converter, version 2.5.5, build 1'", "MiniZinc 2.5.5 is too old"),
        ("echo 'a library is missing' >&2; exit 127", "failed: a library is missing"),
        ("echo hello", "names no version"),
        ("echo 'MiniZinc to FlatZinc converter, version 2.10.0'", "names no user folder"),
    ],
)
def test_register_names_what_is_wrong_with_minizinc(tmp_path, monkeypatch, capsys, script, cause):
    stand_in = tmp_path / "minizinc"
    stand_in.write_text(f"#!/bin/sh\n{script}\n")
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cause in one_line_error(capsys, "register")


def test_register_says_where_it_cannot_write(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert "cannot write" in one_line_error(capsys, "register", "--dir", str(tmp_path / "file"))


def test_include_dir_prints_the_portable_library(capsys):
    assert cli.main(["include-dir"]) == 0
    assert Path(capsys.readouterr().out.strip(), "lot_sizing_decomposition.mzn").is_file()


@pytest.mark.parametrize("arguments", [[], ["solve"], ["register", "--dir"]])
def test_a_wrong_command_points_to_the_help(capsys, arguments):
    assert "--help" in one_line_error(capsys, *arguments)


@pytest.mark.parametrize(("flag", "text"), [("--version", "pylotsize 0."), ("--help", "include-dir")])
def test_help_and_version(capsys, flag, text):
    with pytest.raises(SystemExit, match=r"^0$"):
        cli.main([flag])
    assert text in capsys.readouterr().out


@pytest.mark.parametrize("arguments", [["register"], ["include-dir"], ["--help"]])
def test_a_closed_pipe_is_no_error(tmp_path, monkeypatch, arguments):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    program = "import sys; from fzn_solver.jit import loader; loader.load = lambda **_: None\n"
    program += "from fzn_solver.cli.main import main; sys.exit(main())"
    reader, writer = os.pipe()
    os.close(reader)
    process = subprocess.run(
        [sys.executable, "-c", program, *arguments], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (process.returncode, process.stderr) == (0, b"")
    assert (tmp_path / ".minizinc" / "solvers" / "pylotsize.msc").exists() == (arguments == ["register"])


@pytest.mark.parametrize(("system", "folders"), [("Darwin", "MAC_LOCATIONS"), ("Windows", "WIN_LOCATIONS")])
def test_minizinc_is_found_in_the_ides_folder(tmp_path, monkeypatch, capsys, system, folders):
    program = tmp_path / "MiniZinc IDE" / "minizinc"
    program.parent.mkdir()
    program.symlink_to(shutil.which("minizinc"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr(f"minizinc.driver.{folders}", [str(program.parent)])
    assert cli.main(["register"]) == 0
    assert str(program) in capsys.readouterr().out


def test_a_path_is_quoted_for_windows(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("platform.system", lambda: "Windows")
    assert cli.main(["register", "--dir", str(tmp_path / "R&D")]) == 0
    assert f'--solver "{tmp_path / "R&D" / "pylotsize.msc"}" MODEL' in capsys.readouterr().out


def test_register_names_a_stale_registration(tmp_path, monkeypatch, capsys):
    assert cli.main(["register", "--dir", str(tmp_path / "old")]) == 0
    stale = tmp_path / "old" / "pylotsize.msc"
    monkeypatch.setenv("MZN_SOLVER_PATH", str(stale.parent))
    assert cli.main(["register"]) == 0
    assert "Warning" not in capsys.readouterr().out
    stale.write_text(json.dumps(json.loads(stale.read_text()) | {"executable": "/gone/fzn"}))
    assert cli.main(["register"]) == 0
    assert f"may take {stale} instead" in capsys.readouterr().out
