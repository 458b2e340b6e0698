"""Holds the plan of a tiny plant, and the reason why it has none, against HiGHS and the rules in exact numbers."""

import pytest

from fzn_solver.api.plants.reasons.counting import shortfall
from fzn_solver.api.plants.reasons.relaxing import explain
from fzn_solver.api.plants.solving import search
from support.tiny_plants import exact_cost, has_long_numbers, mended, milp_cost, tiny_plant

_SECONDS = 20
# Above HiGHS's tolerance, and below any margin that short decimals can leave.
_HAIR = 1e-7


def check_tables(seed):
    plant = tiny_plant(seed)
    plan, least, reason = search(plant, _SECONDS, 0, 1), milp_cost(plant), shortfall(plant)
    if plan.cost is not None:
        assert reason is None, f"wrong answer: there is a plan, but {reason}"
        assert exact_cost(plant, plan) == pytest.approx(plan.cost, rel=1e-12), "wrong answer: the cost"
        assert least is not None, "wrong answer: HiGHS has no plan"
        assert plan.cost >= least - 1e-6, f"wrong answer: HiGHS proves {least}, above {plan.cost}"
        if plan.cost <= least + 1e-6:
            return "solved" if plan.status == "optimal" else "unproved"
    if least is not None:
        # HiGHS may break a limit by the last digit of a long number. Then it has no better plan a hair inside them.
        inside = milp_cost(plant, -_HAIR)
        assert inside is None or (plan.cost is not None and plan.cost <= inside + 1e-5), (
            f"wrong answer: {plan}, where HiGHS has {least}"
        )
        assert has_long_numbers(seed), f"wrong answer: {plan}, where HiGHS has {least}"
        return "decided by a last digit"
    assert plan.status == "infeasible", f"wrong answer: {plan}, where HiGHS has no plan"
    advice = explain(plant, _SECONDS, 1)
    assert milp_cost(mended(plant, advice)) is not None, f"wrong answer: still no plan after: {advice}"
    return "no plan, by a count" if reason else "no plan, by search"
