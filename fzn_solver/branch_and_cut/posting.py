"""Posts the relaxation's propagator at once, and lays out its rows only when they are first needed."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from fzn_solver.branch_and_cut.aggregation import Aggregation, separate_aggregations
from fzn_solver.branch_and_cut.cliques import new_cliques, separate_cliques
from fzn_solver.branch_and_cut.covers import new_covers, separate_covers
from fzn_solver.branch_and_cut.formulation import Formulation
from fzn_solver.branch_and_cut.gomory import Gomory, separate_gomory
from fzn_solver.branch_and_cut.grain import Grain, separate_grains
from fzn_solver.branch_and_cut.pool import LEAST_EFFICACY
from fzn_solver.branch_and_cut.program import CUT_LENGTH, NONE, Base, Program, Row, Separator, Term
from fzn_solver.branch_and_cut.propagator import propagate_program
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_RELAXATION, Var
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import WORD, Struct
from fzn_solver.lp.rowwise import new_rowwise

# Room for cuts: so many, and one for each row.
_CUTS = 1000
# Of the coefficients of a base, so many are tried as its divisor.
_DIVISORS = 6
_AGGREGATED_ROWS = 8


class Cuts(NamedTuple):
    """As `Separator`."""

    separate: Callable[..., int]
    state: Struct
    is_cheap: bool


class Description(NamedTuple):
    """What the caller knows of the formulation's variables, each in its order."""

    # Their numbers among the relaxation's candidates, which are filled in.
    candidates: Sequence[int]
    # A rough size of their values.
    scales: Sequence[float]
    # By variable: a 0..1 variable without which it is 0.
    switches: Mapping[int, int]


def post_program(engine: Engine, relaxation: Relaxation, objective: Var, method: int) -> Program:
    """It must be laid out before the relaxation first uses this method."""
    program = engine.new(Program, objective=objective, relaxation=relaxation, method=method, opening=engine.cell(-1))
    # It watches nothing: the search wakes it at each node, and it runs after all others.
    propagators = [*relaxation.propagators, engine.post(propagate_program, program, COST_RELAXATION, [])]
    relaxation.propagators, program.cuts = engine.arena.array(int, propagators), engine.counter("cuts")
    return program


def lay_out(engine: Engine, program: Program, formulation: Formulation, about: Description, cuts: list[Cuts]) -> None:
    """The caller's cuts come before the general ones."""
    arena, (variables, rows, costs, constant) = engine.arena, formulation
    places = {variable: place for place, variable in enumerate(variables)}
    terms = arena.table(Term, [(factor, places[variable]) for row in rows for variable, factor in row.terms.items()])
    program.variable_count, program.objective_constant = len(variables), constant
    program.cut_room, program.first_cut_term = _CUTS + len(rows), len(terms)
    row_count, term_count = len(rows) + program.cut_room, len(terms) + program.cut_room * CUT_LENGTH
    unknown_count = len(variables) + row_count

    model_rows, first, stride = [], terms.address, Term.word_count * WORD
    for row in rows:
        model_rows.append((first, len(row.terms), row.low, row.high, 0, 0, 0, 0))
        first += stride * len(row.terms)
    program.model_rows = arena.table(Row, model_rows)
    sizes = {
        **dict.fromkeys(("unknowns", "saved", "shifted"), unknown_count),
        **dict.fromkeys(("columns", "candidates", "reduced", "magnitudes"), len(variables)),
        **dict.fromkeys(("term_pool", "column_pool", "entry_pool"), term_count),
        "rows": row_count,
        "divisors": _DIVISORS,
    }
    for name, size in sizes.items():
        setattr(program, name, Zeros(size))
    program.base = engine.new(Base, indices=Zeros(unknown_count))
    program.least_efficacy = LEAST_EFFICACY
    program.lp = new_rowwise(arena, row_count, len(variables), term_count)

    unknowns, candidates = program.unknowns[: len(variables)], program.relaxation.candidates
    unknowns.set_column("variable", [engine.variables[variable].address for variable in variables])
    unknowns.set_column("candidate", [candidates[number].address for number in about.candidates])
    unknowns.set_column("cost", [costs.get(variable, 0) for variable in variables])
    unknowns.set_column("scale", about.scales)
    unknowns.set_column("switch", [places.get(about.switches.get(variable, NONE), NONE) for variable in variables])

    general = [
        Cuts(separate_covers, new_covers(engine, len(variables), len(rows)), True),
        Cuts(separate_cliques, new_cliques(engine, len(variables), len(terms)), False),
        Cuts(separate_aggregations, engine.new(Aggregation, used=Zeros(_AGGREGATED_ROWS)), False),
        Cuts(separate_gomory, engine.new(Gomory), False),
        Cuts(separate_grains, engine.new(Grain), True),
    ]
    separators = [
        (engine.kernels.code(separate), state.address, is_cheap) for separate, state, is_cheap in cuts + general
    ]
    program.separators = arena.table(Separator, separators)
