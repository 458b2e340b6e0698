"""The ways to machine code, and the cache's faults. A small program stands in for the solver's kernels."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fzn_solver

PROGRAM = """
from fzn_solver.jit.language import Ints, Struct, entry_point, kernel

FACTOR = 3


class Job(Struct):
    values: Ints
    index: int


@kernel
def scaled(value: int) -> int:
    return FACTOR * value


@entry_point
def run(job: Job) -> int:
    return scaled(job.values[job.index])
"""
MAIN = """
import sys
from fzn_solver.jit import loader
from fzn_solver.cp.program import Job, run
from fzn_solver.jit.arena import Arena

print(loader.load().call(run, Arena().new(Job, values=[5, 7], index=int(sys.argv[1]))), "numba" in sys.modules)
"""


class Project:
    def __init__(self, folder):
        source, package = Path(fzn_solver.__file__).parent, folder / "fzn_solver"
        shutil.copytree(source / "jit", package / "jit")
        shutil.copytree(source / "common", package / "common")
        (package / "cp").mkdir()
        (package / "__init__.py").touch()
        self.program = package / "cp" / "program.py"
        self.program.write_text(PROGRAM)
        self.folder, self.cache = folder, folder / "cache"

    def start(self, index=1, **settings):
        environment = os.environ | {"PYLOTSIZE_CACHE": str(self.cache), "PYLOTSIZE_KERNELS": "fast"} | settings
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, "-B", "-c", MAIN, str(index)]
        return subprocess.Popen(command, cwd=self.folder, env=environment, text=True, **pipes)

    def run(self, **settings):
        """The answer, and whether numba was needed."""
        return self.start(**settings).communicate()[0].split()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.mark.parametrize("path", [os.environ["PATH"], ""], ids=["linker", "no linker"])
def test_a_warm_run_needs_no_numba(project, path):
    assert [project.run(PATH=path) for _ in range(2)] == [["21", "True"], ["21", "False"]]


def test_kernels_load_without_linuxs_proc_and_memory_files(project):
    with (project.folder / "fzn_solver" / "jit" / "machine_code.py").open("a") as file:
        file.write("import types\nsys, os = types.SimpleNamespace(platform='darwin'), types.SimpleNamespace()\n")
    assert [project.run() for _ in range(2)] == [["21", "True"], ["21", "False"]]


def test_a_stale_or_damaged_cache_is_rebuilt(project):
    project.run()
    project.program.write_text(PROGRAM.replace("FACTOR = 3", "FACTOR = 4"))
    assert project.run() == ["28", "True"]
    for entry in project.cache.iterdir():
        entry.write_bytes(entry.read_bytes()[:200])
    assert [project.run() for _ in range(2)] == [["28", "True"], ["28", "False"]]


def test_a_cache_that_cannot_be_written_only_costs_time(project):
    output, errors = project.start(PYLOTSIZE_CACHE=str(project.program / "cache")).communicate()
    assert output.split() == ["21", "True"]
    assert "PYLOTSIZE_CACHE" in errors


def test_two_first_runs_at_once(project):
    processes = [project.start() for _ in range(2)]
    assert sorted(process.communicate()[0].split() for process in processes) == [["21", "False"], ["21", "True"]]


@pytest.mark.parametrize(
    ("fault", "compiled_here"),
    [("", 0), ("_PROGRAM = 'print(chr(91))'", 2), ("sys.executable = 'missing'", 2)],
    ids=["workers", "a worker dies", "no worker starts"],
)
def test_workers_share_the_kernels_and_their_faults_only_cost_time(project, fault, compiled_here):
    with (project.folder / "fzn_solver" / "jit" / "workers.py").open("a") as file:
        file.write(f"_LEAST_SHARE, _cores = 1, lambda: 2\n{fault}\n")
    with (project.folder / "fzn_solver" / "jit" / "compiler.py").open("a") as file:
        # A worker's standard error goes nowhere.
        file.write("import sys\n_compile = compile_alone\n")
        file.write("compile_alone = lambda kernel: print('here', file=sys.stderr) or _compile(kernel)\n")
    output, errors = project.start().communicate()
    assert output.split() == ["21", "True"]
    assert errors.split().count("here") == compiled_here
    assert re.findall(r"once: (\d+)%", errors) == ["0", "30", "60", "80", "100"]


def test_the_fallbacks(project):
    assert project.run(PYLOTSIZE_KERNELS="numba") == ["21", "True"]
    assert project.run(PYLOTSIZE_KERNELS="python") == ["21", "False"]


def test_the_fallback_takes_over_from_a_compiler_that_fails_late(project):
    with (project.folder / "fzn_solver" / "jit" / "machine_code.py").open("a") as file:
        file.write("def emit(program):\n    raise RuntimeError('no target')\n")
    output, errors = project.start().communicate()
    assert output.split() == ["21", "True"]
    assert "(no target); using numba's JIT" in errors


def test_one_file_reaches_into_numba():
    package = Path(fzn_solver.__file__).parent
    assert [path.name for path in package.rglob("*.py") if "numba.core" in path.read_text()] == ["lowering.py"]


def test_bounds_checks_stop_a_bad_index(project):
    process = project.start(2, PYLOTSIZE_KERNELS="checked")
    assert "index 2, limit 2" in process.communicate()[0]
    assert process.returncode != 0
