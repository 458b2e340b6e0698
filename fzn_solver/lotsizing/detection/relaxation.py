"""A linear relaxation of the model around its items."""

from collections import Counter

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.presolve.linearisation import connected, has_rows, linear_rows
from fzn_solver.cp.presolve.problem import UNEQUAL, Problem, Row
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.spacing import SPACING_RULES
from fzn_solver.lotsizing.detection.sums import Sum


def linear_relaxation(plant: Plant, problem: Problem, placed: set[int], notes: list[str]) -> list[Row]:
    """The rows that hold a variable of an item, or lead to one through other rows. `problem` may be a part."""
    lots_of: dict[int, set[int]] = {}
    for item in plant.items:
        for setup, lot in zip(item.setup, item.production, strict=True):
            lots_of.setdefault(setup, set()).add(lot)
    rows, unbounded = linear_rows(problem, plant.implications, placed, lots_of)
    rows = _without_definitions(problem, rows, placed)
    _note_unpriced(plant, problem, unbounded, notes)
    return connected(rows, [{variable for _, variable in row.terms} for row in rows], placed)


def _without_definitions(problem: Problem, rows: list[Row], placed: set[int]) -> list[Row]:
    """A variable whose equation implies its bounds goes with that equation, if at most one other row holds it."""
    if not problem.definitions:
        return rows
    kept = {id(row): row for row in rows}
    uses: dict[int, set[int]] = {variable: set() for variable in problem.definitions.keys() - placed}
    for key, row in kept.items():
        for variable in (variable for _, variable in row.terms if variable in uses):
            uses[variable].add(key)
    changed: dict[int, Sum] = {}
    # An index is defined after its subscripts, and must go before them.
    for variable, definition in reversed(problem.definitions.items()):
        own = id(definition)
        holders = uses.get(variable, ())
        if variable == problem.objective or own not in holders or len(holders) > 2 or own in changed:
            continue
        others, total = uses.pop(variable) - {own}, Sum.of(problem, kept.pop(own).terms, -definition.bound)
        for other in (other for _, other in definition.terms if other in uses):
            uses[other].discard(own)
            uses[other].update(others)
        for key in others if variable in total.terms else ():
            if key not in changed:
                changed[key] = Sum.of(problem, kept[key].terms, -kept[key].bound)
            changed[key].add(total, -changed[key].terms.get(variable, 0) * total.terms[variable])
    for key, total in changed.items():
        terms = [(factor, variable) for variable, factor in total.terms.items()]
        kept[key] = Row(terms, kept[key].relation, -total.constant)
        if not terms or max(abs(total.constant), *map(abs, total.terms.values())) > MAX_VALUE:
            del kept[key]
    return [*kept.values()]


def _note_unpriced(plant: Plant, problem: Problem, unbounded: int, notes: list[str]) -> None:
    in_automata = SPACING_RULES if any(item.automaton for item in plant.items) else ()
    names = Counter(
        call.name.removeprefix("pylotsize_")
        for call in problem.calls
        if call.name not in in_automata and not has_rows(problem, call)
    )
    names.update(
        "!=" for row in problem.rows if row.relation == UNEQUAL and not row.control and id(row) not in problem.restated
    )
    if names:
        listed = ", ".join(f"{count} {name}" for name, count in names.most_common())
        notes.append(f"enforced but not priced, for want of a linear form: {listed}")
    if unbounded:
        notes.append(f"conditions enforced but not priced, for want of bounds on their variables: {unbounded}")
