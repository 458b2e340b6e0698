"""Fills page.html with the findings, and with the figures from which the scripts draw machines and items."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from fzn_solver.api.plants.writing import summary
from fzn_solver.api.plants.writing.contents import Contents
from fzn_solver.api.plants.writing.findings import FULL, Findings, Utilisation, findings


def as_report(plan: Contents) -> bytes:
    found, script = findings(plan), _source("charts.js") + _source("lists.js")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {each.__name__: each for each in (summary.amount, summary.money, summary.visible)}
    page = environment.from_string(_source("page.html")).render(
        plan=plan,
        found=found,
        summary=summary,
        figures=_figures(plan, found),
        style=_source("page.css"),
        script=script,
        # The page's policy lets this script run, and no other.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _figures(plan: Contents, found: Findings) -> dict[str, Any]:
    """A lot refers to its item, machine and period by their places."""
    length = len(found.periods)
    loads, stocks = _series(plan.load, length), _series(plan.stock, length)
    items, machines, periods = (
        {name: place for place, name in enumerate(names)}
        for names in (found.items, [each.machine for each in found.machines], found.periods)
    )
    return {
        "full": FULL,
        "periods": [*map(summary.visible, found.periods)],
        "items": [{"name": summary.visible(name), **stocks[name]} for name in found.items],
        "machines": [
            {"name": summary.visible(each.machine), "totals": _totals(each), **loads[each.machine]}
            for each in found.machines
        ],
        "lots": [
            (items[lot.item], lot.machine and machines[lot.machine], periods[lot.period], lot.quantity, lot.setup)
            for lot in plan.lots
        ],
    }


def _totals(machine: Utilisation) -> tuple[str, str]:
    """As text, so that they are rounded as in the summary."""
    return f"{machine.share:.0%}", summary.amount(machine.overtime)


def _series(rows: Sequence[Any], length: int) -> dict[str, dict[str, list[float]]]:
    """For each name, each column of numbers by period. Whole ones lose their ".0", to keep the page small."""
    series = {}
    for start in range(0, len(rows), length or 1):
        names, _, *columns = zip(*rows[start : start + length], strict=True)
        series[names[0]] = {
            field: [value if value % 1 else int(value) for value in column]
            for field, column in zip(rows[0]._fields[2:], columns, strict=True)
        }
    return series
