"""Builds a `Plant` from its tables, and checks what they say of each other."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from fzn_solver.api.plants.data import ZERO, Item, Machine, Plant, PlantError, Route, Usage
from fzn_solver.api.plants.reading.demand import read_demand
from fzn_solver.api.plants.reading.horizon import GROUPINGS, find_horizon, read_moments
from fzn_solver.api.plants.reading.limits import MOST_ITEMS, MOST_MACHINES, MOST_PAIRS
from fzn_solver.api.plants.reading.names import natural_order, read_name, spaced, suggestion
from fzn_solver.api.plants.reading.numerals import read_flag
from fzn_solver.api.plants.reading.schema import REQUIRED_TABLES, ROUTE_COLUMNS, TABLES
from fzn_solver.api.plants.reading.sheets import Faults, Sheet, quoted
from fzn_solver.api.plants.reading.sources import Source, read_sheets
from fzn_solver.api.plants.reading.tables import Table, read_table

__all__ = ["Source", "read_plant"]

# The values of a row that are not blank, by column.
_Values = dict[str, Any]
# Each takes a search of all components, and one wrong row often closes many.
_MOST_CIRCLES = 10
_LONGEST_CIRCLE = 12


def read_plant(source: Source, every: str | None = None) -> Plant:
    """Raises `PlantError` with every fault. Items and machines are sorted by name, so no order of rows matters."""
    if every not in (None, *GROUPINGS):
        raise PlantError(f"every must be day, week or month, not {every!r}")
    faults = Faults()
    sheets = read_sheets(source, faults)

    def table(name: str, known: Mapping[str, int] | None = None) -> Table:
        sheet = sheets.get(name, Sheet(name, []))
        found = None
        if sheet is not None:
            found = (
                read_demand(sheet, known or (), faults) if name == "demand" else read_table(name, sheet, known, faults)
            )
        if sheet is not None and found is not None and name in REQUIRED_TABLES and not found and not found.is_broken:
            faults.add(f"{sheet.title} has no rows")
        return Table(name, Sheet(name, []), faults, is_broken=True) if found is None else found

    items, machines = (
        _Names(table("items"), "item", MOST_ITEMS),
        _Names(table("machines"), "machine", MOST_MACHINES),
    )
    item_rows, machine_rows = _values(items.table), _values(machines.table)
    _check_stocks(items.table, item_rows)
    routes = _routes(table("routes", items.places), items, machines, item_rows)
    usages = _usages(table("components", items.places), items)

    dated = [table("demand", items.places), table("receipts", items.places), table("calendar", machines.places)]
    moments = read_moments(dated)
    horizon = find_horizon(dated[0], moments[0], every)
    periods = horizon.names if horizon else ()
    for names in (items, machines):
        if len(names.names) * len(periods) > MOST_PAIRS:
            size = f"{len(names.names):,} {names.table.name} by {len(periods):,} periods"
            faults.add(f"{size} are more than the limit of {MOST_PAIRS:,} pairs")
            raise faults.error()
    places = [horizon.places(*each) if horizon else [None] * len(each[0]) for each in zip(dated, moments, strict=True)]
    demand, receipts = (_amounts(dated[each], places[each], items, len(periods)) for each in (0, 1))
    calendar = _calendar(dated[2], places[2], machines)
    if faults:
        raise faults.error()
    return Plant(
        periods,
        tuple(
            _item(name, item_rows[record], demand[place], receipts[place])
            for place, (name, record) in enumerate(items.names.items())
        ),
        tuple(
            _machine(name, machine_rows[record], [calendar.get((place, period)) for period in range(len(periods))])
            for place, (name, record) in enumerate(machines.names.items())
        ),
        routes,
        usages,
    )


class _Names:
    """The items or the machines."""

    def __init__(self, table: Table, column: str, most: int) -> None:
        if len(table) > most:
            table.faults.add(f"{table.sheet.title} has {len(table):,} {table.name}, more than the limit of {most:,}")
            raise table.faults.error()
        self.table, self._column = table, column
        given, first = table.read(column, read_name), dict[str, int]()
        for record, name in enumerate(given):
            if name is not None and (other := first.setdefault(spaced(name), record)) != record:
                cure = ": list an item's machines in the table routes" if column == "item" else ""
                table.fault(record, column, f"{quoted(name)} is also in row {table.row(other, column)}{cure}")
        # In their order, each with its record.
        self.names = dict(
            sorted(((str(given[each]), each) for each in first.values()), key=lambda each: natural_order(each[0]))
        )
        self.places = {spaced(name): place for place, name in enumerate(self.names)}

    def find(self, table: Table, column: str) -> list[int | None]:
        """The places of the names in another table's column."""
        given = table.read(column, read_name)
        places = {name: self.places.get(spaced(name)) for name in {*given} if name is not None}
        # Where the names could not be read, every use of one would be a fault.
        if self.places or not (self.table.is_broken or self.table.name in REQUIRED_TABLES):
            for record, name in enumerate(given):
                if name is not None and places[name] is None:
                    text = f"{quoted(name)} is not in the table {self.table.name}"
                    table.fault(record, column, text, partial(suggestion, name, self.names))
        return [None if name is None else places[name] for name in given]


def _values(table: Table) -> list[_Values]:
    """Of the columns with numbers and flags."""
    rows: list[_Values] = [{} for _ in range(len(table))]
    for column in table.columns:
        kind = TABLES[table.name][column].kind
        if kind != "name":
            values = table.read(column, read_flag) if kind == "flag" else table.numbers(column)
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[column] = value
    return rows


def _check_stocks(table: Table, rows: Sequence[_Values]) -> None:
    for record, row in enumerate(rows):
        if row.get("initial_inventory", 0) < 0 and "backlog_cost" not in row:
            table.fault(record, "initial_inventory", "it is negative, which only an item with a backlog_cost may be")


def _item(name: str, row: _Values, demand: Sequence[Fraction], receipts: Sequence[Fraction]) -> Item:
    own = {column: value for column, value in row.items() if column not in ROUTE_COLUMNS}
    own["lead_time"] = int(row.get("lead_time", 0))
    return Item(name, tuple(demand), tuple(receipts), **own)


def _machine(name: str, row: _Values, calendar: Sequence[Fraction | None]) -> Machine:
    own = {column: value for column, value in row.items() if column != "capacity"}
    return Machine(name, tuple(row["capacity"] if each is None else each for each in calendar), **own)


def _routes(table: Table, items: _Names, machines: _Names, item_rows: Sequence[_Values]) -> tuple[Route, ...]:
    """An item's rows here replace the machine that it has in the table of items."""
    listed: dict[int, dict[int, int]] = {}
    rows, usual = _values(table), machines.find(items.table, "machine")
    for record, (item, machine) in enumerate(
        zip(items.find(table, "item"), machines.find(table, "machine"), strict=True)
    ):
        if item is not None and machine is not None:
            if (other := listed.setdefault(item, {}).setdefault(machine, record)) != record:
                table.fault(record, "machine", f"this item and machine are also in row {table.row(other, 'machine')}")
    routes = []
    for item, record in enumerate(items.names.values()):
        own: list[tuple[int | None, _Values]] = [(each, rows[at]) for each, at in sorted(listed.get(item, {}).items())]
        routes += [_route(item, machine, item_rows[record] | row) for machine, row in own or [(usual[record], {})]]
    return tuple(routes)


def _route(item: int, machine: int | None, row: _Values) -> Route:
    # Lots are whole, and the whole multiples of 5/2 are those of 5.
    roundings = {"min_lot": math.ceil, "max_lot": math.floor, "batch": lambda batch: batch.numerator}
    own = {column: roundings.get(column, Fraction)(row[column]) for column in ROUTE_COLUMNS if column in row}
    return Route(item, machine, **own)


def _usages(table: Table, items: _Names) -> tuple[Usage, ...]:
    """Repeated rows add up, as when a part is listed at two positions."""
    totals: dict[tuple[int, int], Fraction] = {}
    records: dict[tuple[int, int], int] = {}
    columns = items.find(table, "parent"), items.find(table, "component"), table.numbers("quantity")
    for record, (parent, component, quantity) in enumerate(zip(*columns, strict=True)):
        if parent is not None and component is not None and quantity:
            totals[parent, component] = totals.get((parent, component), ZERO) + quantity
            records.setdefault((parent, component), record)
    _check_circles(table, records, [*items.names])
    return tuple(Usage(*pair, quantity) for pair, quantity in sorted(totals.items()))


def _check_circles(table: Table, records: Mapping[tuple[int, int], int], names: Sequence[str]) -> None:
    parents: dict[int, list[int]] = {}
    for parent, component in records:
        parents.setdefault(component, []).append(parent)
    for _ in range(_MOST_CIRCLES):
        try:
            return TopologicalSorter(parents).prepare()
        except CycleError as error:
            links = [*pairwise(error.args[1])]
        # The row that was added last is the likeliest slip.
        last = links.index(max(links, key=records.__getitem__))
        links = links[last:] + links[:last]
        steps = [f"{quoted(names[b])} (row {table.row(records[a, b], 'component')})" for a, b in links]
        if len(steps) > _LONGEST_CIRCLE:
            steps[_LONGEST_CIRCLE - 1 : -1] = ["..."]
        text = f"the components go in a circle: {quoted(names[links[0][0]])} takes {', which takes '.join(steps)}"
        table.fault(records[links[0]], "component", text)
        parents[links[0][1]].remove(links[0][0])
    return None


def _amounts(table: Table, periods: Sequence[int | None], items: _Names, length: int) -> list[list[Fraction]]:
    """By item and period."""
    totals = [[ZERO] * length for _ in items.names]
    for item, period, quantity in zip(items.find(table, "item"), periods, table.numbers("quantity"), strict=True):
        if item is not None and period is not None and quantity is not None:
            own = totals[item]
            own[period] = quantity if own[period] is ZERO else own[period] + quantity
    return totals


def _calendar(table: Table, periods: Sequence[int | None], machines: _Names) -> dict[tuple[int, int], Fraction | None]:
    """By machine and period."""
    first: dict[tuple[int, int], int] = {}
    capacities = table.numbers("capacity")
    for record, (machine, period) in enumerate(zip(machines.find(table, "machine"), periods, strict=True)):
        if machine is not None and period is not None and capacities[record] is not None:
            other = first.setdefault((machine, period), record)
            if capacities[other] != capacities[record]:
                table.fault(
                    record, "capacity", f"row {table.row(other, 'capacity')} gives this machine and period another"
                )
    return {pair: capacities[record] for pair, record in first.items()}
