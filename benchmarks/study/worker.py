"""One run of the DP or of a MILP, in a process of its own. Takes METHOD FILE.dzn SECONDS, and prints JSON."""

import json
import sys
from pathlib import Path

from benchmarks.dense_dp import solve_with_dense_dp
from benchmarks.dzn import read_dzn
from benchmarks.item import Item
from benchmarks.item_milp import aggregated_milp, facility_location_milp
from benchmarks.result import Result

_FORMULATIONS = {"MILP_AGG": aggregated_milp, "MILP_UFL": facility_location_milp}


def solve(method: str, item: Item, time_limit: float) -> Result:
    if method == "DP":
        return solve_with_dense_dp(item, time_limit)
    # highspy is optional, and the DP runs without it.
    from benchmarks import highs

    milp = _FORMULATIONS[method](item)
    return highs.solve_with_highs(milp, time_limit)._replace(relaxation_bound=highs.relaxation_bound(milp))


if __name__ == "__main__":
    method_name, path, seconds = sys.argv[1:]
    print(json.dumps(solve(method_name, Item.from_data(read_dzn(Path(path))), float(seconds))._asdict()))
