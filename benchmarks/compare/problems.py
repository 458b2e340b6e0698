"""Tells the kind of problem from its data, and builds the MILP that the peers solve."""

from collections.abc import Mapping
from typing import Any

from benchmarks.item import Item
from benchmarks.item_milp import aggregated_milp
from benchmarks.milp import Milp
from benchmarks.plant_milp import plant_milp
from benchmarks.side_rule_milp import side_rule_milp

SINGLE_ITEM, SIDE_RULE, MULTI_ITEM, MULTI_LEVEL = "single item", "side rule", "multi-item", "multi-level"


def kind_of(data: Mapping[str, Any]) -> str:
    if "N" in data:
        return MULTI_LEVEL if "uses" in data else MULTI_ITEM
    return SIDE_RULE if "rule" in data else SINGLE_ITEM


def standard_milp(data: Mapping[str, Any]) -> Milp:
    kind = kind_of(data)
    if kind == SINGLE_ITEM:
        return aggregated_milp(Item.from_data(data))
    if kind == SIDE_RULE:
        return side_rule_milp(Item.from_data(data), data["rule"], data["limit"])
    return plant_milp(data)
