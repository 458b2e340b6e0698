"""The aggregated MILP for one item under a rule of models/side_rule.mzn."""

from itertools import pairwise

from benchmarks.errors import BenchmarkError
from benchmarks.item import Item
from benchmarks.item_milp import add_item
from benchmarks.milp import Milp


def side_rule_milp(item: Item, rule: str, limit: int) -> Milp:
    milp = Milp()
    production, inventory, setup, *_ = add_item(milp, item)
    if rule == "batch":
        for lot, capacity in zip(production, item.max_production, strict=True):
            batches = milp.add_column(0, capacity // limit, is_integer=True)
            milp.add_equation({lot: 1, batches: -limit}, 0)
    elif rule == "few_setups":
        milp.add_row(dict.fromkeys(setup, 1), high=limit)
    elif rule == "stock_budget":
        milp.add_row(dict(zip(inventory, item.holding_cost, strict=True)), high=limit)
    elif rule == "ramp":
        for earlier, later in pairwise(production):
            milp.add_row({later: 1, earlier: -1}, -limit, limit)
    else:
        raise BenchmarkError(f"no rule is called {rule}: choose from batch, few_setups, stock_budget, ramp")
    # Under these two rules, fixed setups no longer leave a flow, so the best continuous lots may be fractional.
    if rule in {"stock_budget", "ramp"}:
        for lot in production:
            milp.columns[lot] = milp.columns[lot]._replace(is_integer=True)
    return milp
