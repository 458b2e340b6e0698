"""What the backend imports is most of its time on a small model. Import the rest where it is first needed."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_solver.jit import loader

BAKERY = (Path(__file__).parents[2] / "models" / "bakery.mzn").read_text()
SEARCH = "seq_search([bool_search(setup, input_order, indomain_max), int_search(production, smallest, indomain_min)])"
# With all that these import in turn.
STANDARD = """array, bisect, collections.abc, contextlib, copy, ctypes, enum, errno, functools, gc, heapq,
    importlib.machinery, itertools, math, mmap, operator, queue, re, signal, threading, time, typing, zlib, _blake2"""
NOT_FOR_ONE_ITEM = (
    *("api", "branch_and_cut", "debug", "floats.", "lp", "registration", "unbounded"),
    *("flatzinc.grammar", "jit.compiler", "jit.workers", "cp.presolve.expansion", "cp.search.primal"),
    *("lotsizing.branch_and_price", "lotsizing.cuts", "lotsizing.heuristics", "lotsizing.detection.plain"),
)
MOST_OF_OURS = 135
MAIN = f"""
import os, sys, {" ".join(STANDARD.split())}
before, leave = set(sys.modules), os._exit
os._exit = lambda status: (print(*set(sys.modules) - before, file=sys.stderr, flush=True), leave(status))
from fzn_solver.cli.backend import main
main()
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("ld"), reason="elsewhere llvmlite loads the kernels")
@pytest.mark.parametrize("solve", ["solve", f"solve :: {SEARCH}"], ids=["free", "annotated"])
def test_one_item_imports_only_what_it_needs(tmp_path, compiler, solve):
    loader.load()
    assert "solve minimize" in BAKERY
    (tmp_path / "model.fzn").write_text(compiler.flatten(BAKERY.replace("solve minimize", f"{solve} minimize")))
    command = [sys.executable, "-c", MAIN, "-s", str(tmp_path / "model.fzn")]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "==========" in result.stdout
    modules = set(result.stderr.split())
    ours = {name for name in modules if name.startswith("fzn_solver")}
    assert "fzn_solver.lotsizing.propagators.dp_filter" in ours
    assert modules - ours == set()
    assert {name for name in ours if name.removeprefix("fzn_solver.").startswith(NOT_FOR_ONE_ITEM)} == set()
    assert len(ours) <= MOST_OF_OURS
