"""Tells the kind of problem from its data, and builds the MILP that the peers solve."""

from collections.abc import Mapping
from dataclasses import replace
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


def standard_milp(data: Mapping[str, Any], has_tight_limits: bool = False) -> Milp:
    """With tight limits, the highest level also limits a lot."""
    kind = kind_of(data)
    if kind in (MULTI_ITEM, MULTI_LEVEL):
        return plant_milp(data)
    item = Item.from_data(data)
    if has_tight_limits:
        highest = [max((high for _, high in item.lot_ranges(t)), default=0) for t in item.periods]
        item = replace(item, max_production=highest)
    return side_rule_milp(item, data["rule"], data["limit"]) if kind == SIDE_RULE else aggregated_milp(item)
