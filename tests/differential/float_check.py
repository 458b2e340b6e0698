"""Holds the solver against HiGHS and brute force on random models with floats."""

import math
import re
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

from differential.float_references import exact_solutions, least_cost
from differential.float_text import as_flatzinc, as_minizinc
from differential.random_floats import random_float_model
from fzn_solver.registration import LIBRARY_DIR, write_configuration
from support.flatzinc_runner import printed_by_solver

_TOLERANCE = 1e-6
# A strict row has no last solution. The answer must lie between those with no margin and with this one.
_MARGIN = 1e-5
# One model in so many goes through MiniZinc, as do all that call the library.
_COMPILED = 8


def check_floats(seed, compiler=()):
    """Raises on a wrong answer. Returns what kind of right answer it was."""
    model = random_float_model(seed)
    text = source = as_flatzinc(model)
    if model.calls or seed % _COMPILED == 0:
        source = as_minizinc(model)
        flat = _flatten(source, compiler)
        if flat.returncode and not model.calls and re.search("infinite value|unbounded", flat.stderr):
            source = text  # MiniZinc wants bounds for this one
        else:
            assert flat.returncode == 0, f"{source}\n{flat.stderr}"
            text = flat.stdout
    lists_all = model.is_determined and model.goal == "satisfy"
    output = printed_by_solver(text, seed=seed, workers=2 if seed % 7 == 0 else 1, all_solutions=lists_all)
    try:
        return (_check_exactly if model.is_determined else _check_with_highs)(model, output)
    except AssertionError as error:
        raise AssertionError(f"{error}\n{source}\n{output}") from None


def _flatten(source, compiler):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mzn")
        path.write_text(source)
        usual = ["minizinc", "-c", "--no-output-ozn", "--output-fzn-to-stdout", "--solver"]
        command = [*compiler, LIBRARY_DIR] if compiler else [*usual, write_configuration(Path(folder))]
        return subprocess.run([*command, path], capture_output=True, text=True, check=False)


def _solutions(model, output):
    """MiniZinc leaves out a variable that it has fixed or merged, so a solution may be partial."""
    for block in output.replace("true", "1").replace("false", "0").split("----------")[:-1]:
        printed = dict(re.findall(r"^(\w+) = (.*);", block, re.MULTILINE))
        yield {each: Fraction(printed[each.name]) / each.scale for each in model.variables if each.name in printed}


def _statistic(model, output, name):
    """As a cost."""
    found = re.search(rf"mzn-stat: {name}=([-\d].*)", output)
    return found and (-1 if model.goal == "maximize" else 1) * float(found[1]) / float(model.objective_scale)


def _check_exactly(model, output):
    expected, found = list(exact_solutions(model)), list(_solutions(model, output))
    assert ("==========" if expected else "=====UNSATISFIABLE=====") in output, f"wrong answer: {len(expected)} exist"
    if not expected:
        return "unsatisfiable, exactly"
    if model.goal != "satisfy":
        least = min(map(model.cost, expected))
        expected, found = [each for each in expected if model.cost(each) == least], found[-1:]

    def is_same(solution, exact):
        return all(abs(value - exact[each]) <= 1e-12 * max(1, abs(value)) for each, value in solution.items())

    assert all(any(is_same(each, exact) for exact in expected) for each in found), "wrong answer: not exact"
    if model.goal == "satisfy":
        assert all(any(is_same(each, exact) for each in found) for exact in expected), "wrong answer: one is lost"
    return "solved exactly"


def _check_with_highs(model, output):
    low = least_cost(model, 0)
    is_strict = any(row.relation == "lt" for each in model.constraints for case in each.cases() for row in case)
    high = least_cost(model, _MARGIN) if is_strict else low
    wrong = f"wrong answer: HiGHS has a cost in {low}..{high}"
    if "=====UNSATISFIABLE=====" in output:
        assert high == math.inf, wrong
        return "unsatisfiable"
    if "=====UNBOUNDED=====" in output:
        assert low == -math.inf, wrong
        return "unbounded"
    solutions = list(_solutions(model, output))
    assert solutions, "no answer"
    assert low < math.inf, wrong
    is_complete = len(solutions[-1]) == len(model.variables)
    assert not is_complete or model.holds(solutions[-1], _TOLERANCE), "wrong answer: the solution breaks a row"
    if model.goal == "satisfy":
        return "solved"
    assert "==========" in output, f"no proof: HiGHS has a cost in {low}..{high}"
    cost = float(model.cost(solutions[-1])) if is_complete else _statistic(model, output, "objective")
    room = _TOLERANCE * max(1, abs(cost))
    assert low - room <= cost <= high + room, f"{wrong}, not {cost}"
    for name in ("objectiveBound", "rootBound"):
        bound = _statistic(model, output, name)
        assert bound is None or bound <= high + room, f"invalid bound: {name} is above {high}"
    return "solved"
