"""The real solver on numba's own JIT."""

import os
import subprocess
import sys
from pathlib import Path

from support.flatzinc_runner import read_answer, solve

# An import of a module that is None here fails, so the usual compiler cannot help.
MAIN = "import sys; sys.modules['fzn_solver.jit.compiler'] = None; from fzn_solver.cli.backend import main; main()"


def test_the_solver_proves_the_same_optimum_without_our_compiler(tmp_path, compiler):
    text = compiler.flatten(Path(__file__).parents[2] / "models" / "bakery.mzn")
    (tmp_path / "model.fzn").write_text(text)
    # Optimising the machine code would take far longer than it saves on one small model.
    settings = {"PYLOTSIZE_CACHE": str(tmp_path / "cache"), "PYLOTSIZE_KERNELS": "fast", "NUMBA_OPT": "0"}
    command = [sys.executable, "-c", MAIN, "-s", str(tmp_path / "model.fzn")]
    result = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=True)
    assert "using numba's JIT" in result.stderr
    answer = read_answer(result.stdout)
    assert answer.last_line == "=========="
    assert answer.statistics["objective"] == solve(text).statistics["objective"]
