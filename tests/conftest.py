"""Fixtures that run `minizinc` with our solver, or with Gecode and the portable library."""

import fcntl
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_solver.registration import PORTABLE_DIR, write_configuration
from support.minizinc_runner import MiniZinc


@pytest.fixture(scope="session", autouse=True)
def solver_dir(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder in which `pylotsize register` has run, so the kernels are compiled too."""
    folder = tmp_path_factory.mktemp("solvers")
    run_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run_folder = run_folder.parent
    # Workers take turns, so that only the first one compiles.
    with (run_folder / "register.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        subprocess.run([Path(sys.executable).with_name("pylotsize"), "register", "--dir", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def minizinc(request: pytest.FixtureRequest, gecode: MiniZinc) -> MiniZinc:
    """Our solver. PYLOTSIZE_TEST_SOLVER=gecode swaps in Gecode, to tell a wrong test from a wrong solver."""
    if os.environ.get("PYLOTSIZE_TEST_SOLVER") == "gecode":
        return gecode
    return MiniZinc(("--solver", "pylotsize"), {"MZN_SOLVER_PATH": str(request.getfixturevalue("solver_dir"))})


@pytest.fixture(scope="session")
def compiler(tmp_path_factory: pytest.TempPathFactory) -> MiniZinc:
    """Our solver's library, for tests that only flatten and so need no kernels."""
    return MiniZinc(("--solver", str(write_configuration(tmp_path_factory.mktemp("library")))))


@pytest.fixture(scope="session")
def gecode() -> MiniZinc:
    # Debian's Gecode library does not match its MiniZinc's globals, which `-G std` avoids.
    return MiniZinc(("--solver", "gecode", "-G", "std", "-I", str(PORTABLE_DIR)))
