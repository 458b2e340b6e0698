"""Runs the chosen methods on one instance, and holds their answers against each other."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.errors import BenchmarkError
from benchmarks.result import Result, agreed_optimum
from benchmarks.study.methods import GIVEN_THE_OPTIMUM, Runner

# Gaps need the optimum even when the time limit is too short for every method.
_LEAST_REFERENCE_SECONDS = 200


class Trial(NamedTuple):
    optimum: int
    results: dict[str, Result]


def run_trial(instance: str, runner: Runner, methods: Sequence[str]) -> Trial:
    results = {method: runner.run(method) for method in methods if method not in GIVEN_THE_OPTIMUM}
    reference = {}
    if agreed_optimum(instance, results) is None:
        patient = runner._replace(time_limit=max(runner.time_limit, _LEAST_REFERENCE_SECONDS))
        reference["the reference run of CP_LS"] = patient.run("CP_LS")
    optimum = agreed_optimum(instance, results | reference)
    if optimum is None:
        raise BenchmarkError(f"no method proved the optimum of {instance}: raise --time-limit")
    results |= {method: runner.run_given_optimum(method, optimum) for method in methods if method in GIVEN_THE_OPTIMUM}
    agreed_optimum(instance, results | reference)
    return Trial(optimum, {method: _charged(results[method], runner.time_limit) for method in methods})


def _charged(result: Result, time_limit: float) -> Result:
    """As in the paper, a run that proves nothing counts as the whole time limit."""
    return result if result.is_proved else result._replace(seconds=time_limit)
