"""What the backend imports is most of its time on a small model."""

import subprocess
import sys

SLOW = {"dataclasses", "inspect", "lark", "llvmlite", "numba", "numpy", "random"}


def test_the_solver_imports_no_slow_module():
    script = "import sys, fzn_solver.cli.backend, fzn_solver.solver; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "fzn_solver.lotsizing.detection.passes" in modules
    assert not SLOW.intersection(modules)
