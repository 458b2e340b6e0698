"""The solver configuration file, through which MiniZinc finds the backend and its library."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import warnings
from importlib import metadata
from pathlib import Path

from fzn_solver.common.errors import SolverError
from fzn_solver.common.options import LOT_FILTERS, Options

LIBRARY_DIR = Path(__file__).resolve().parents[1] / "mzn"
PORTABLE_DIR = LIBRARY_DIR / "portable"

SOLVER_ID = "org.pylotsize.pylotsize"
BACKEND_COMMAND = "fzn-pylotsize"
OLDEST_MINIZINC = (2, 6)
MINIZINC_DOWNLOADS = "https://www.minizinc.org/downloads/"

STANDARD_FLAGS = ["-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v"]
# Each row is (flag, help, type, default). MiniZinc passes on only the flags that are declared here.
EXTRA_FLAGS = [
    ("--relGap", "Stop at this relative gap (0.01 is 1%)", "float", str(Options().relative_gap)),
    ("--absGap", "Stop at this absolute gap", "float", str(Options().absolute_gap)),
    ("--lot-filter", "How lot_sizing prunes", f"opt:{':'.join(LOT_FILTERS)}", Options().lot_filter),
    ("--lot-window", "The longest window that WISP solves by DP", "int:1:1000", str(Options().lot_window)),
]


def package_version() -> str:
    try:
        return metadata.version("pylotsize")
    except metadata.PackageNotFoundError:
        raise SolverError("pylotsize is not installed: run `pip install .` in its folder") from None


def find_minizinc() -> str:
    """Return the program on PATH, or else the one in the IDE's folders, which the `minizinc` package knows."""
    if program := shutil.which("minizinc"):
        return program
    with warnings.catch_warnings(action="ignore"):
        import minizinc
    try:
        driver = minizinc.Driver.find()
    except (minizinc.ConfigurationError, minizinc.MiniZincError, OSError) as error:
        raise SolverError(f"cannot use the MiniZinc IDE's compiler: {' '.join(str(error).split())}") from None
    if driver is None:
        raise SolverError(f"MiniZinc is not on PATH: install it with your package manager or from {MINIZINC_DOWNLOADS}")
    return str(driver.executable)


def require_minizinc() -> str:
    """Return the version of MiniZinc, if it is recent enough."""
    found = re.search(r"version (\d+)\.(\d+)\S*", _ask_minizinc("--version"))
    if not found:
        raise SolverError("`minizinc --version` names no version: check which program `minizinc` runs")
    version = found[0].removeprefix("version ").rstrip(",")
    if (int(found[1]), int(found[2])) < OLDEST_MINIZINC:
        oldest = ".".join(map(str, OLDEST_MINIZINC))
        raise SolverError(f"MiniZinc {version} is too old: install {oldest} or later from {MINIZINC_DOWNLOADS}")
    return version


def user_solver_dir() -> Path:
    """Return the user's own folder of solver configurations, which MiniZinc always searches."""
    try:
        return Path(json.loads(_ask_minizinc("--config-dirs"))["userSolverConfigDir"])
    except (ValueError, KeyError):
        raise SolverError("MiniZinc names no user folder for solvers: choose one with --dir") from None


def rival_configuration(path: Path) -> Path | None:
    """Return another file with our id that MiniZinc may take in place of this one, if there is one."""
    try:
        solvers = json.loads(_ask_minizinc("--solvers-json"))
        files = [Path(solver["extraInfo"]["configFile"]) for solver in solvers if solver["id"] == SOLVER_ID]
        return next((file for file in files if file.read_bytes() != path.read_bytes()), None)
    except (SolverError, ValueError, KeyError, OSError):
        return None


def write_configuration(folder: Path, solver_id: str = SOLVER_ID) -> Path:
    """Write pylotsize.msc into the folder, replacing any earlier one, and return its path."""
    # MiniZinc 2.6 rejects keys that it does not know, and its Python package rejects `website` and `contact`.
    configuration = {
        "id": solver_id,
        "name": "pylotsize",
        "version": package_version(),
        "description": "A constraint solver with native lot-sizing constraints",
        "executable": str(_find_backend()),
        "mznlib": str(LIBRARY_DIR),
        "tags": ["cp", "int"],
        "stdFlags": STANDARD_FLAGS,
        "extraFlags": EXTRA_FLAGS,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    path = folder.absolute() / "pylotsize.msc"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(configuration, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    except OSError as error:
        raise SolverError(f"cannot write {path}: {error.strerror}; choose another folder with --dir") from None
    return path


def _find_backend() -> Path:
    """Prefer this Python's own script: one on PATH may belong to another installation."""
    for folder in (Path(sys.executable).parent, sysconfig.get_path("scripts"), None):
        if found := shutil.which(BACKEND_COMMAND, path=folder):
            return Path(found).absolute()
    raise SolverError(f"{BACKEND_COMMAND} is neither beside {sys.executable} nor on PATH: reinstall pylotsize")


def _ask_minizinc(flag: str) -> str:
    program = find_minizinc()
    try:
        answer = subprocess.run([program, flag], capture_output=True, encoding="utf-8", errors="replace", check=False)
    except OSError as error:
        raise SolverError(f"cannot run {program}: {error.strerror}") from None
    if answer.returncode != 0:
        cause = answer.stderr.strip().partition("\n")[0] or f"exit code {answer.returncode}"
        raise SolverError(f"`{program} {flag}` failed: {cause}")
    return answer.stdout
