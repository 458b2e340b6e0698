"""Builds the LP anew for what is not fixed, with the rows that can still bind, each as tight as the bounds allow."""

from fzn_solver.branch_and_cut.perturbation import perturb
from fzn_solver.branch_and_cut.program import NONE, Program, Row, Term, row_unknown
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import add_down, add_up, divide_up, gcd, times_down, times_up
from fzn_solver.cp.engine.domains import is_fixed
from fzn_solver.cp.engine.store import Store
from fzn_solver.cp.engine.trail import assign
from fzn_solver.cp.search.relaxation import DERIVED, DISCRETE
from fzn_solver.jit.language import Table, kernel, resized
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.rowwise import enforce, reset, set_row


@kernel
def open_program(store: Store, program: Program) -> None:
    program.openings, program.opening_bound = program.openings + 1, program.objective.lower
    assign(store, program.opening, program.openings)
    _open_columns(program)
    used = 0
    program.first_cut = 0
    for source in program.model_rows:
        row = program.rows[program.first_cut]
        if _open_row(program, source, row, program.term_pool[used:]):
            _tighten(program, row)
            place_row(program, program.first_cut, used)
            _find_grain(program, row)
            if row.low == row.high:
                enforce(program.lp, program.first_cut)
            program.first_cut, used = program.first_cut + 1, used + len(row.terms)
    program.node = NONE
    store.work += program.variable_count + program.first_cut_term


@kernel
def _open_columns(program: Program) -> None:
    count = costly = 0
    program.closed_cost, program.cost_scale = program.objective_constant, 1.0
    program.columns, program.candidates = resized(program.columns, program.variable_count), program.candidates[:0]
    for index, unknown in enumerate(program.unknowns[: program.variable_count]):
        unknown.lower, unknown.upper, unknown.column = unknown.variable.lower, unknown.variable.upper, NONE
        if is_fixed(unknown.variable):
            unknown.value = unknown.candidate.value = unknown.lower
            program.closed_cost = add_down(program.closed_cost, times_down(unknown.cost, unknown.lower))
            continue
        unknown.column, program.columns[count] = count, index
        count += 1
        program.cost_scale = max(program.cost_scale, abs(unknown.cost) * unknown.scale)
        if unknown.candidate.kind != DERIVED:
            program.candidates = resized(program.candidates, len(program.candidates) + 1)
            program.candidates[len(program.candidates) - 1] = unknown.candidate
    program.columns = program.columns[:count]
    reset(program.lp, count)
    for number, column in enumerate(program.lp.master.columns):
        unknown = program.unknowns[program.columns[number]]
        column.cost = unknown.cost * unknown.scale / program.cost_scale
        costly, program.sole_cost = costly + (unknown.cost != 0), number if unknown.cost != 0 else program.sole_cost
    program.sole_cost = program.sole_cost if costly == 1 else NONE
    perturb(program)


@kernel
def _range_of(program: Program, terms: Table[Term]) -> tuple[int, int]:
    least = most = 0
    for term in terms:
        unknown, factor = program.unknowns[term.index], term.coefficient
        least = add_down(least, times_down(factor, unknown.lower if factor > 0 else unknown.upper))
        most = add_up(most, times_up(factor, unknown.upper if factor > 0 else unknown.lower))
    return least, most


@kernel
def _open_row(program: Program, source: Row, row: Row, room: Table[Term]) -> bool:
    """False if the bounds imply it, or if propagation does all that it could."""
    count, divisor, row.low, row.high = 0, 0, source.low, source.high
    for term in source.terms:
        unknown = program.unknowns[term.index]
        if unknown.column != NONE:
            room[count] = term
            count, divisor = count + 1, 1 if divisor == 1 else gcd(divisor, term.coefficient)
        elif unknown.lower != 0:
            row.low = add_down(row.low, times_down(-term.coefficient, unknown.lower))
            row.high = add_up(row.high, times_up(-term.coefficient, unknown.lower))
    if count < 2:
        return False
    row.terms = room[:count]
    least, most = _range_of(program, row.terms)
    if row.low != row.high:
        row.low, row.high = row.low if row.low > least else -INFINITY, row.high if row.high < most else INFINITY
    if divisor > 1 and row.low != row.high:
        for term in row.terms:
            term.coefficient //= divisor
        row.low = row.low if row.low == -INFINITY else divide_up(row.low, divisor)
        row.high = row.high if row.high == INFINITY else row.high // divisor
    return row.low <= row.high and (row.low > -INFINITY or row.high < INFINITY)


@kernel
def _tighten(program: Program, row: Row) -> None:
    """Shrink each big M: a 0..1 variable needs no larger coefficient than just makes its inequality idle."""
    most = _range_of(program, row.terms)[1]
    if row.low > -INFINITY or most > MAX_VALUE or abs(row.high) > MAX_VALUE:
        return
    excess = most - row.high
    for term in row.terms:
        unknown = program.unknowns[term.index]
        if unknown.lower == 0 and unknown.upper == 1 and abs(term.coefficient) > excess > 0:
            row.high -= max(0, term.coefficient - excess)
            term.coefficient = excess if term.coefficient > 0 else -excess


@kernel
def _find_grain(program: Program, row: Row) -> None:
    for term in row.terms[: 0 if row.low == row.high else len(row.terms)]:
        if program.unknowns[term.index].candidate.kind != DISCRETE:
            row.grain = gcd(row.grain, term.coefficient)


@kernel
def round_row_bounds(program: Program) -> None:
    """Once a row's discrete variables are fixed, its sum moves in steps. That spares the search many splits of lots."""
    for number, row in enumerate(program.rows[: program.first_cut]):
        if row.grain > 1:
            step, rest = row.grain, 0
            for term in row.terms:
                variable = program.unknowns[term.index].variable
                if term.coefficient % row.grain != 0:
                    is_known = is_fixed(variable) and abs(float(term.coefficient) * variable.lower) < MAX_VALUE
                    step = step if is_known else 1
                    rest = (rest + term.coefficient * variable.lower) % step
            row.node_low = row.low if row.low == -INFINITY else row.low + (rest - row.low) % step
            row.node_high = row.high if row.high == INFINITY else row.high - (row.high - rest) % step
            if row.node_low > row.node_high:
                row.node_low, row.node_high = row.low, row.high
            logical, scale = program.lp.master.rows[number].logical, row_unknown(program, number).scale
            logical.lower = -UNBOUNDED if row.low == -INFINITY else row.node_low / scale
            logical.upper = UNBOUNDED if row.high == INFINITY else row.node_high / scale
            program.work += 2 * len(row.terms)


@kernel
def place_row(program: Program, number: int, first: int) -> None:
    """Give the LP a scaled copy of `rows[number]`, at `first` in the pools."""
    row, own, total = program.rows[number], program.lp.rows[number], row_unknown(program, number)
    own.columns = program.column_pool[first : first + len(row.terms)]
    own.entries = program.entry_pool[first : first + len(row.terms)]
    row.node_low, row.node_high, row.grain = row.low, row.high, 0
    total.lower, total.upper, total.scale, total.switch = row.low, row.high, 0.0, NONE
    for term in row.terms:
        total.scale = max(total.scale, abs(term.coefficient) * program.unknowns[term.index].scale)
    for place, term in enumerate(row.terms):
        unknown = program.unknowns[term.index]
        own.columns[place], own.entries[place] = unknown.column, term.coefficient * unknown.scale / total.scale
    lower = -UNBOUNDED if row.low == -INFINITY else row.low / total.scale
    set_row(program.lp, number, lower, UNBOUNDED if row.high == INFINITY else row.high / total.scale)
