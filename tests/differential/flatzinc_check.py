"""Holds the solver against enumeration on random FlatZinc, and enumeration against Gecode."""

import re
import subprocess
import tempfile

from differential.random_flatzinc import CASES, random_model
from fzn_solver.common.errors import OverflowRiskError
from support.flatzinc_runner import read_answer, solve

# Gecode knows neither our natives nor every reified form.
_NOT_IN_GECODE = re.compile(r"pylotsize|_imp|bool_(not|xor|lin_..)_reif|int_pow")
GECODE_CASES = {name: case for name, case in CASES.items() if not _NOT_IN_GECODE.search(name)}


def agrees(answer, goal, solutions):
    if answer.last_line != ("==========" if solutions else "=====UNSATISFIABLE====="):
        return False
    if goal == "satisfy" or not solutions:
        return sorted(answer.solutions) == sorted(solutions)
    costs = [solution[0] for solution in answer.solutions]
    best = (min if goal == "minimize" else max)(solutions)[0]
    is_improving = costs == sorted(set(costs), reverse=goal == "minimize")
    return solutions.issuperset(answer.solutions) and is_improving and costs[-1] == best


def check_flatzinc(seed):
    """Raises on a wrong answer. Returns what kind of right answer it was."""
    is_for_gecode = seed % 4 == 0
    model = random_model(seed, GECODE_CASES if is_for_gecode else CASES)
    options = {"seed": seed, "free_search": seed % 5 == 0}
    try:
        answer = solve(model.text, all_solutions=True, **options)
        assert agrees(answer, model.goal, model.solutions), f"{model.text}\n{answer}\nexpected {model.solutions}"
        # The search for one solution restarts and probes, which enumeration does not.
        if model.goal == "satisfy":
            first = solve(model.text, **options).solutions
            assert len(first) == bool(model.solutions), model.text
            assert model.solutions.issuperset(first), model.text
    except OverflowRiskError:
        assert model.variant == "huge", f"a needless overflow\n{model.text}"
        return "refused for overflow"
    if is_for_gecode and model.variant != "huge":
        return _ask_gecode(model)
    return "solved" if model.solutions else "unsatisfiable"


def _ask_gecode(model):
    """Enumeration shares each constraint's meaning with our checker, so Gecode is the check on that meaning."""
    with tempfile.NamedTemporaryFile("w", suffix=".fzn") as file:
        file.write(model.plain_text)
        file.flush()
        process = subprocess.run(["fzn-gecode", "-a", file.name], capture_output=True, text=True, check=False)
    if process.returncode:
        return "Gecode refuses"
    answer = read_answer(process.stdout)
    return "Gecode agrees" if agrees(answer, model.goal, model.solutions) else "Gecode differs from brute force"
