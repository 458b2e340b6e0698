"""Seeded random lot-sizing models, and checks of a solver's answers on them against brute force."""

import random
from collections.abc import Iterable
from itertools import islice

from support.lot_sizing_case import LotSizingCase, Solution, Term
from support.minizinc_runner import MiniZinc

MOST_PERIODS = 7
MOST_SOLUTIONS = 400


def random_case(seed: int, with_backlog: bool = False) -> LotSizingCase:
    """Return a model with few enough solutions to list. Every tenth seed may have none; the others have several."""
    rng = random.Random(seed)
    periods = MOST_PERIODS - seed % MOST_PERIODS
    fewest = 0 if seed % 10 == 9 else periods
    while True:
        case = _draw_plan(rng, periods)
        if with_backlog:
            _allow_backlog(rng, case)
        if len(unbounded := _first_solutions(case)) > MOST_SOLUTIONS:
            continue
        if unbounded:
            _bound_costs(rng, case, unbounded)
        if len(_first_solutions(case)) >= fewest:
            return case


def check_all_solutions(minizinc: MiniZinc, case: LotSizingCase, *flags: str) -> None:
    model = case.model()
    assert _canonical(minizinc.all_solutions(model, *flags)) == _canonical(case.solutions()), model


def check_optimum(minizinc: MiniZinc, case: LotSizingCase, *flags: str, goal: str = "minimize total_cost") -> None:
    """`goal` is `minimize` or `maximize`, and one of the case's totals."""
    model = case.model(goal)
    result = minizinc.solve(model, *flags)
    expected = list(case.solutions())
    assert result.status == ("OPTIMAL_SOLUTION" if expected else "UNSATISFIABLE"), model
    if expected:
        sense, total = goal.split()
        best = (min if sense == "minimize" else max)(solution[total] for solution in expected)
        found = {name: result.solutions[-1][name] for name in expected[0]}
        assert found in expected, model
        assert found[total] == best, model


def _canonical(solutions: Iterable[Solution]) -> list[list[tuple[str, int]]]:
    return sorted(sorted((name, int(value)) for name, value in solution.items()) for solution in solutions)


def _first_solutions(case: LotSizingCase) -> list[Solution]:
    return list(islice(case.solutions(), MOST_SOLUTIONS + 1))


def _draw_plan(rng: random.Random, periods: int) -> LotSizingCase:
    domains: dict[str, list[int]] = {}

    def variable(prefix: str, values: list[int]) -> str:
        name = f"{prefix}{len(domains)}"
        domains[name] = values
        return name

    variable_demand = rng.choice([0, 0, 0.4])
    production: list[Term] = [variable("x", _draw_domain(rng, 5)) for _ in range(periods)]
    inventory: list[Term] = [variable("i", _draw_domain(rng, 6)) for _ in range(periods)]
    setup: list[Term] = [variable("y", [0, 1]) if rng.random() < 0.9 else rng.randint(0, 1) for _ in range(periods)]
    demand: list[Term] = [
        variable("d", _draw_domain(rng, 3)) if rng.random() < variable_demand else rng.randint(0, 3)
        for _ in range(periods)
    ]
    if rng.random() < 0.3:
        inventory[-1] = 0
    for _ in range(rng.choice([0, 0, 1, 2])):
        target, source = rng.choice([(setup, setup), rng.choices([production, inventory, demand], k=2)])
        target[rng.randrange(periods)] = rng.choice(source)

    cheapest = rng.choice([0, 0, -4])
    unit_cost, holding_cost, setup_cost = (
        [rng.randint(cheapest, dearest) for _ in range(periods)] for dearest in (5, 3, 12)
    )
    used = {*production, *inventory, *setup, *demand}
    return LotSizingCase(
        {name: values for name, values in domains.items() if name in used},
        production,
        inventory,
        setup,
        demand,
        unit_cost,
        holding_cost,
        setup_cost,
        initial_inventory=rng.choice([0, 0, 1, 4]),
        first_period=rng.choice([1, 0, -3, 2025, None]),
        integer_setups=rng.random() < 0.3,
        cost_breakdown=rng.random() < 0.6,
        sequences=[_draw_sequence(rng, periods) for _ in range(rng.choice([0, 0, 1, 2]))],
    )


def _allow_backlog(rng: random.Random, case: LotSizingCase) -> None:
    for period in range(len(case.production)):
        if rng.random() < 0.2:
            case.backlog.append(rng.choice([0, 0, rng.choice(case.production + case.demand)]))
        else:
            case.backlog.append(f"b{period}")
            case.domains[f"b{period}"] = _draw_domain(rng, 4)
    cheapest = rng.choice([0, 0, -4])
    case.backlog_cost = [rng.randint(cheapest, 6) for _ in case.backlog]
    case.initial_inventory = rng.choice([0, 2, -1, -3])
    case.cost_breakdown = False


def _draw_domain(rng: random.Random, largest: int) -> list[int]:
    """A range that may start above or below 0, and may have holes."""
    values = range(rng.choice([0, 0, 0, 0, 1, 2, -1]), rng.randint(2, largest) + 1)
    kept = rng.choice([1, 0.7])
    return [value for value in values if rng.random() < kept] or [values[-1]]


def _draw_sequence(rng: random.Random, periods: int) -> tuple[int, int, int]:
    window = rng.randint(2, min(4, periods + 1))
    low = rng.randint(0, window - 1)
    return low, rng.randint(max(low, 1), window), window


def _bound_costs(rng: random.Random, case: LotSizingCase, solutions: list[Solution]) -> None:
    """Draw bounds from the costs of real plans, so that they are tight but seldom cut off everything."""
    for name in case.totals:
        if rng.random() < 0.4:
            costs = [solution[name] for solution in solutions]
            low, up = sorted(rng.choices(costs, k=2))
            case.cost_bounds[name] = (rng.choice([low, min(costs)]), up)
