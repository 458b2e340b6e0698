"""Solves FlatZinc text in this process, and by brute force."""

import itertools
import re
import threading
import time
from typing import NamedTuple

from fzn_solver.common.options import Options
from fzn_solver.flatzinc.checker import violation
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.flatzinc.report import Report
from fzn_solver.solver import meaning_of, solve_model


class Answer(NamedTuple):
    solutions: list[tuple[int, ...]]
    last_line: str | None
    statistics: dict[str, str]
    comments: list[str]


def solve(text, **options):
    """Solutions are the values of the output variables, in the order of their declarations."""
    return read_answer(printed_by_solver(text, **options))


def printed_by_solver(text, **options):
    return printed_for_model(parse_text(text), **options)


def printed_for_model(model, **options):
    printed = []
    settings = Options(statistics=True, **options)
    report = Report(settings, printed.append, time.monotonic())
    others = set(threading.enumerate())
    report.close(solve_model(model, settings, report))
    # A worker that is still ending its slice would run into the next test's patches.
    for thread in set(threading.enumerate()) - others:
        thread.join()
    return "".join(printed)


def read_answer(output):
    plain = re.sub(r"array\dd\([^\[]*|%.*", "", output).replace("true", "1").replace("false", "0")
    blocks = plain.split("----------")[:-1]
    solutions = [tuple(map(int, re.findall(r"(?<![\w])-?\d+", block))) for block in blocks]
    last_line = re.search(r"^=====.*", output, re.MULTILINE)
    statistics = dict(re.findall(r"mzn-stat: (\w+)=(.*)", output))
    return Answer(solutions, last_line and last_line[0], statistics, re.findall(r"^% (.*)", output, re.MULTILINE))


def brute_force(text):
    """Every assignment of all variables that the checker accepts."""
    model = parse_text(text)
    domains = [[value for low, high in v.domain for value in range(low, high + 1)] for v in model.variables]
    return [values for values in itertools.product(*domains) if violation(model, meaning_of, values) is None]
