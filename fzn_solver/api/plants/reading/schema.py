"""The tables and their columns."""

from typing import Literal, NamedTuple

Kind = Literal["name", "period", "amount", "positive", "count", "signed", "flag"]


class Column(NamedTuple):
    kind: Kind
    # For the template's notes.
    meaning: str
    is_required: bool = False


_ITEM = Column("name", "A name from the table items.", True)
_MACHINE = Column("name", "A name from the table machines.", True)
_PERIOD = Column("period", "A period of the demand.", True)

ROUTE_COLUMNS = {
    "unit_cost": Column("amount", "Paid for each unit that is made or bought."),
    "setup_cost": Column("amount", "Paid for each setup or order."),
    "unit_time": Column("amount", "The machine's time for one unit. By default 1."),
    "setup_time": Column("amount", "The machine's time for one setup."),
    "min_lot": Column("amount", "The smallest lot above 0."),
    "max_lot": Column("amount", "The largest lot. By default there is no limit."),
    "batch": Column("positive", "Each lot is a multiple of this. By default 1."),
}

TABLES = {
    "demand": {
        "item": _ITEM,
        "period": Column("period", "A whole number, a date, a week such as 2027-W01, or a label.", True),
        "quantity": Column("amount", "Due by the end of the period. Repeated rows add up.", True),
    },
    "items": {
        "item": Column("name", "The item's name or code.", True),
        "machine": Column("name", "The machine that makes it. An item with no machine and no route is bought."),
        "holding_cost": Column("amount", "Paid for each unit in stock at the end of a period."),
        "backlog_cost": Column("amount", "Paid for each late unit and period. By default nothing may be late."),
        "unmet_cost": Column("amount", "Paid besides, for each unit still late at the end. It needs a backlog_cost."),
        "initial_inventory": Column("signed", "The stock before the first period."),
        "min_inventory": Column("amount", "The safety stock."),
        "max_inventory": Column("amount", "The most stock at the end of a period. By default there is no limit."),
        "lead_time": Column("count", "Periods from the start of a lot to its arrival."),
        **ROUTE_COLUMNS,
    },
    "routes": {"item": _ITEM, "machine": _MACHINE, **ROUTE_COLUMNS},
    "machines": {
        "machine": Column("name", "The machine's name.", True),
        "capacity": Column("amount", "Its time in each period, in the unit of unit_time and setup_time.", True),
        "max_overtime": Column("amount", "The most extra time in a period."),
        "overtime_cost": Column("amount", "Paid for each unit of extra time."),
        "carry_over": Column("flag", "yes, if it can keep one item's setup into the next period."),
    },
    "calendar": {
        "machine": _MACHINE,
        "period": _PERIOD,
        "capacity": Column("amount", "It replaces the usual capacity. 0 also rules out overtime.", True),
    },
    "components": {
        "parent": _ITEM,
        "component": _ITEM,
        "quantity": Column("amount", "How much of the component one unit of the parent takes.", True),
    },
    "receipts": {
        "item": _ITEM,
        "period": _PERIOD,
        "quantity": Column("amount", "Already ordered, and arriving in that period.", True),
    },
}
REQUIRED_TABLES = ("demand", "items")
# A header is looked for in so many rows that are not empty.
HEADER_ROWS = 30
