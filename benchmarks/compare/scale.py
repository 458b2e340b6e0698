"""The scale suite: usual instances, each beside a much longer, larger or wider one."""

from pathlib import Path
from random import Random
from typing import Any

from benchmarks.classes import CLASSES
from benchmarks.dzn import write_dzn
from benchmarks.generator import draw_feasible

SCALE = "scale"
_PLANT_PERIODS = 30


def write_scale_instances(seed: int, folder: Path) -> list[Path]:
    random = Random(f"{SCALE}/{seed}")
    millions = draw_feasible(CLASSES["Millions"], random).to_data()
    amounts = ("demand", "setup_cost", "max_production", "max_inventory", "level_max")
    billions = millions | {name: [1000 * amount for amount in millions[name]] for name in amounts}
    instances = {
        "365-periods": draw_feasible(CLASSES["Year"], random).to_data(),
        "3650-periods": draw_feasible(CLASSES["Year"]._replace(periods=3650), random).to_data(),
        "millions": millions,
        "billions": billions,
        "30-items": _plant(30, random),
        "300-items": _plant(300, random),
    }
    for name, data in instances.items():
        write_dzn(folder / f"{name}.dzn", data)
    return [folder / f"{name}.dzn" for name in instances]


def _plant(items: int, random: Random) -> dict[str, Any]:
    """One machine, which has time to make each period's demand in that period, and often no more."""

    def draws(count: int, low: int, high: int) -> list[int]:
        return [low + int(random.random() * (high - low + 1)) for _ in range(count)]

    demand, setup_time = [draws(_PLANT_PERIODS, 0, 180) for _ in range(items)], draws(items, 10, 50)
    loads = [sum(column) + sum(setup_time) for column in zip(*demand, strict=True)]
    return {
        "T": _PLANT_PERIODS,
        "N": items,
        "M": 1,
        "demand": demand,
        "holding_cost": draws(items, 1, 5),
        "setup_cost": draws(items, 200, 1000),
        "unit_time": [1] * items,
        "setup_time": setup_time,
        "resource": [1] * items,
        "capacity": [[max(load, sum(loads) // len(loads)) for load in loads]],
    }
