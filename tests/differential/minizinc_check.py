"""Holds the solver and its MiniZinc library against enumeration on random MiniZinc models."""

import json
import operator
import re
import subprocess
import tempfile
from pathlib import Path

from differential.random_minizinc import Assignment, RandomMiniZinc
from fzn_solver.registration import LIBRARY_DIR, write_configuration
from support.flatzinc_runner import printed_by_solver


def check_minizinc(seed, compiler=()):
    """`compiler` is a command that takes a library folder and a model, and prints FlatZinc. It defaults to `minizinc`.

    Raises on a wrong answer. Returns what kind of right answer it was.
    """
    model = RandomMiniZinc(seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mzn")
        path.write_text(model.text())
        flatten = ["minizinc", "-c", "--no-output-ozn", "--output-fzn-to-stdout", "--solver"]
        ours = [*compiler, LIBRARY_DIR] if compiler else [*flatten, write_configuration(Path(folder))]
        flat = _run(*ours, path)
        if flat.returncode == 0 and _agrees(model, printed_by_solver(flat.stdout, all_solutions=True, seed=seed)):
            return "solved" if model.solutions else "unsatisfiable"

        # Where another solver goes just as wrong without our library, the fault is the compiler's.
        if compiler:
            Path(folder, "empty").mkdir()
            plain = _run(*compiler, Path(folder, "empty"), path)
        else:
            plain = _run(*flatten, "gecode", "-G", "std", path)
        path.with_suffix(".fzn").write_text(plain.stdout)
        reference = _run("fzn-gecode", "-a", path.with_suffix(".fzn"))
        is_compiler_fault = plain.returncode or (reference.returncode == 0 and not _agrees(model, reference.stdout))
        assert is_compiler_fault, f"{model.text()}\n{flat.stdout}\n{flat.stderr}"
        return "the compiler is wrong for Gecode too"


def _run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False)


def _agrees(model, output):
    found = [_assignment(block) for block in output.split("----------")[:-1]]
    if ("==========" if model.solutions else "=====UNSATISFIABLE=====") not in output:
        return False
    if model.goal == "satisfy" or not model.solutions:
        return set(found) == model.solutions

    def cost(assignment):
        return sum(map(operator.mul, model.weights, assignment.x))

    best = (min if model.goal == "minimize" else max)(map(cost, model.solutions))
    return model.solutions.issuperset(found) and cost(found[-1]) == best


def _assignment(block):
    arrays = {name: json.loads(values) for name, values in re.findall(r"^(\w+) = [^\[\n]*(\[.*\])", block, re.M)}
    x, b = arrays["x"], arrays["b"]
    return Assignment(tuple(x[:3]), tuple(b[:2]), frozenset(member for member in (1, 2) if b[1 + member]))
