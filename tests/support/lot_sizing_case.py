"""A small lot-sizing model, as MiniZinc text and by brute force. It shares no code with the solver or its library."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

Term = str | int  # a variable's name, or a constant
Solution = dict[str, int]

TOTALS = ("production_total", "holding_total", "setup_total", "total_cost")


def sequence_holds(low: int, up: int, window: int, flags: Sequence[int]) -> bool:
    return all(low <= sum(flags[start : start + window]) <= up for start in range(len(flags) - window + 1))


@dataclass
class LotSizingCase:
    """Arrays hold names from `domains`, so one variable can stand in several places."""

    domains: dict[str, list[int]]
    production: list[Term]
    inventory: list[Term]
    setup: list[Term]
    demand: list[Term]
    unit_cost: list[int]
    holding_cost: list[int]
    setup_cost: list[int]
    initial_inventory: int = 0
    first_period: int | None = 1  # None for an enum
    integer_setups: bool = False
    cost_breakdown: bool = False
    cost_bounds: dict[str, tuple[int, int]] = field(default_factory=dict)
    sequences: list[tuple[int, int, int]] = field(default_factory=list)  # (low, up, window), over the setups
    backlog: list[Term] = field(default_factory=list)  # empty where demand cannot be late
    backlog_cost: list[int] = field(default_factory=list)

    @property
    def totals(self) -> tuple[str, ...]:
        return TOTALS if self.cost_breakdown else TOTALS[-1:]

    def model(self, goal: str = "satisfy") -> str:
        lines = ['include "lot_sizing.mzn";', 'include "sequence.mzn";', self._periods()]
        lines += [self._declaration(name) for name in self.domains]
        lines += [f"var int: {name} :: add_to_output;" for name in self.totals]
        setup = [self._boolean(term) for term in self.setup] if not self.integer_setups else self.setup
        arrays = [
            self.production,
            self.inventory,
            self.backlog,
            setup,
            self.demand,
            self.unit_cost,
            self.holding_cost,
            self.backlog_cost,
            self.setup_cost,
        ]
        arguments = [*(_array(terms) for terms in arrays if terms), str(self.initial_inventory), *self.totals]
        predicate = "lot_sizing_backlog" if self.backlog else "lot_sizing"
        lines.append(f"constraint {predicate}({', '.join(arguments)});")
        lines += [f"constraint {name} >= {low} /\\ {name} <= {up};" for name, (low, up) in self.cost_bounds.items()]
        lines += [f"constraint sequence({low}, {up}, {window}, {_array(setup)});" for low, up, window in self.sequences]
        return "\n".join([*lines, f"solve {goal};", ""])

    def solutions(self) -> Iterator[Solution]:
        """Yield the values of all variables and totals, once for each solution."""
        for values in self._plans(0, self.initial_inventory, {}):
            parts = [
                sum(rate * _value(term, values) for rate, term in zip(rates, terms, strict=True))
                for rates, terms in [
                    (self.unit_cost, self.production),
                    (self.holding_cost, self.inventory),
                    (self.setup_cost, self.setup),
                    (self.backlog_cost, self.backlog),
                ]
            ]
            costs = dict(zip(TOTALS, [*parts[:3], sum(parts)], strict=True))
            setups = [_value(term, values) for term in self.setup]
            if all(low <= costs[name] <= up for name, (low, up) in self.cost_bounds.items()):
                if all(sequence_holds(*rule, setups) for rule in self.sequences):
                    yield values | {name: costs[name] for name in self.totals}

    def _plans(self, period: int, stock: int, values: Solution) -> Iterator[Solution]:
        if period == len(self.production):
            yield values
            return
        terms = [self.production[period], self.inventory[period], self.setup[period], self.demand[period]]
        terms.append(self.backlog[period] if self.backlog else 0)
        for extended in self._assignments(terms, values):
            made, left, is_set_up, taken, owed = (_value(term, extended) for term in terms)
            is_allowed = min(made, left, taken, owed) >= 0 and min(left, owed) == 0 and (is_set_up or made == 0)
            if is_allowed and left - owed == stock + made - taken:
                yield from self._plans(period + 1, left - owed, extended)

    def _assignments(self, terms: list[Term], values: Solution) -> Iterator[Solution]:
        name = next((term for term in terms if isinstance(term, str) and term not in values), None)
        if name is None:
            yield values
            return
        for value in self.domains[name]:
            yield from self._assignments(terms, values | {name: value})

    def _periods(self) -> str:
        count = len(self.production)
        if self.first_period is None:
            return f"enum PERIOD = {{{', '.join(f'Week{t}' for t in range(count))}}};"
        return f"set of int: PERIOD = {self.first_period}..{self.first_period + count - 1};"

    def _declaration(self, name: str) -> str:
        if name in self.setup and not self.integer_setups:
            return f"var bool: {name} :: add_to_output;"
        return f"var {{{', '.join(map(str, self.domains[name]))}}}: {name} :: add_to_output;"

    @staticmethod
    def _boolean(term: Term) -> str:
        return term if isinstance(term, str) else ("false", "true")[term]


def _value(term: Term, values: Solution) -> int:
    return values[term] if isinstance(term, str) else term


def _array(terms: Sequence[Term]) -> str:
    return f"array1d(PERIOD, [{', '.join(map(str, terms))}])"
