"""The findings in words, which the terminal, the workbook and the report share."""

import re
from typing import NamedTuple

from fzn_solver.api.plants.writing.contents import Contents
from fzn_solver.api.plants.writing.findings import Findings, findings

NO_PLAN = {"infeasible": "No plan keeps all limits.", "unknown": "No plan was found."}

# More would not fit on a line or two.
_NAMED_ITEMS = 3
# Control characters, line separators, marks that reorder text, and halves of characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Answer(NamedTuple):
    headline: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.headline}: {self.detail}" if self.detail else self.headline


def as_text(plan: Contents) -> str:
    message = message_lines(plan)
    if plan.cost is None:
        return f"{plan.status}: " + "\n".join(message)
    found = findings(plan)
    parts = " + ".join(f"{name} {money(cost)}" for name, cost in plan.costs.items() if cost)
    lines = {"Status": plan.status, "Cost": f"{money(plan.cost)} = {parts}" if parts else money(plan.cost)}
    if plan.bound is not None:
        lines["Bound"] = f"{money(plan.bound)} (gap {found.gap:.2%})"
    lines |= {"Late": str(what_is_late(found)), "Bottleneck": str(bottleneck(found))}
    return "\n".join([*(f"{label:<12}{text}" for label, text in lines.items()), *message])


def message_lines(plan: Contents) -> list[str]:
    message = plan.message or NO_PLAN.get(plan.status)
    return [*map(visible, message.split("\n"))] if message else []


def what_is_late(found: Findings) -> Answer:
    if not found.late:
        return Answer("nothing")
    named = [f"{visible(each.item)} (up to {amount(each.most)})" for each in found.late[:_NAMED_ITEMS]]
    detail = ", ".join(named) + (f" and {more:,} more" if (more := len(found.late) - len(named)) else "")
    if unmet := sum(each.unmet > 0 for each in found.late):
        detail += f"; {count(unmet, 'item')} still short at the end"
    return Answer(f"{len(found.late):,} of {count(len(found.items), 'item')}", detail)


def bottleneck(found: Findings) -> Answer:
    busiest = found.bottleneck
    if busiest is None:
        return Answer("none", "no machine has any load" if found.machines else "the plant has no machines")
    full = f"full in {busiest.full_periods:,} of {count(busiest.open_periods, 'open period')}"
    facts = [f"{busiest.share:.0%} of its capacity", full if busiest.full_periods else "never full"]
    if busiest.overtime:
        facts.append(f"overtime {amount(busiest.overtime)}")
    return Answer(visible(busiest.machine), ", ".join(facts))


def visible(name: object) -> str:
    """A character that would act on a terminal, or hide on a page, is spelt as its escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(name))


def money(value: float) -> str:
    return amount(value) if 0 < abs(value) < 0.01 else f"{value:,.2f}"


def amount(value: float) -> str:
    """Nothing above 0 is shown as 0."""
    return f"{value:.3g}" if abs(value) < 1 else f"{value:,.2f}".rstrip("0").rstrip(".")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
