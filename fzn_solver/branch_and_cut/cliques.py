"""Clique inequalities: of literals that exclude each other in pairs, at most one is true.

Two literals conflict if some row has no room for both. The graph is never built, since one long row would fill it.
"""

from fzn_solver.branch_and_cut.base import clear_base
from fzn_solver.branch_and_cut.knapsack import WHOLE, Weight, add_literal, literal_value, read_knapsack
from fzn_solver.branch_and_cut.pool import add_cut
from fzn_solver.branch_and_cut.program import CUT_LENGTH, NONE, Program
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel

# A clique's values must exceed 1 by this much. Weaker ones hardly move the bound.
_LEAST_VIOLATION = 0.05
# A round may do this much work for each term of the model, which is about what a few dozen pivots cost.
_WORK_PER_TERM = 40


class Conflict(Struct):
    """A literal in one knapsack. It excludes the others there that weigh more than the room that it leaves."""

    weights: Table[Weight]
    room: int
    # The literal's next, or NONE.
    following: int


class Cliques(Struct):
    # The opening whose rows are listed.
    opening: int
    weights: Table[Weight]
    conflicts: Table[Conflict]
    # By literal: its first conflict, and the last step at which it conflicted with the whole clique.
    firsts: Ints
    marks: Ints
    step: int
    # By literal: the last round in which it was in a cut.
    rounds: Ints
    round: int
    # Each round starts where the last one stopped.
    cursor: int


def new_cliques(engine: Engine, variable_count: int, term_count: int) -> Cliques:
    by_literal = dict.fromkeys(("firsts", "marks", "rounds"), Zeros(2 * variable_count))
    return engine.new(Cliques, weights=Zeros(2 * term_count), conflicts=Zeros(2 * term_count), **by_literal)


@entry_point
def separate_cliques(program: Program, state: Cliques) -> int:
    if state.opening != program.openings:
        _list_conflicts(program, state)
    state.round += 1
    cuts, limit = 0, program.work + _WORK_PER_TERM * program.first_cut_term
    for _ in range(2 * len(program.columns)):
        state.cursor = state.cursor + 1 if state.cursor + 1 < 2 * len(program.columns) else 0
        literal = 2 * program.columns[state.cursor // 2] + state.cursor % 2
        is_new = state.firsts[literal] != NONE and state.rounds[literal] != state.round
        if is_new and WHOLE < literal_value(program, literal) < 1 - WHOLE and _grow(program, state, literal):
            for index in program.base.indices[: program.base.count]:
                state.rounds[2 * index + (program.unknowns[index].coefficient > 0)] = state.round
            cuts += add_cut(program)
        if program.work > limit:
            break
    program.work += len(program.columns)
    return cuts


@kernel
def _list_conflicts(program: Program, state: Cliques) -> None:
    state.opening, used = program.openings, 0
    for literal in range(len(state.firsts)):
        state.firsts[literal] = NONE
    for row in program.rows[: program.first_cut]:
        for sign in (1, -1):
            weights = state.weights[used:]
            count, room = read_knapsack(program, row, sign, weights)
            heaviest = kept = 0
            for each in weights[:count]:
                heaviest = max(heaviest, each.weight)
            for each in weights[:count]:
                if each.weight + heaviest > room:
                    weights[kept] = each
                    kept += 1
            for each in weights[: kept if kept > 1 else 0]:
                conflict = state.conflicts[used]
                conflict.weights, conflict.room = weights[:kept], room - each.weight
                conflict.following, state.firsts[each.literal] = state.firsts[each.literal], used
                used += 1


@kernel
def _grow(program: Program, state: Cliques, literal: int) -> bool:
    """Greedily by value, and then on through false literals. Leaves the clique in the base, if it is violated."""
    clear_base(program, 1)
    total, size = 0.0, 0
    while literal != NONE and size < CUT_LENGTH:
        add_literal(program, 1, literal)
        total, size = total + literal_value(program, literal), size + 1
        literal, reach = _narrow(program, state, literal, size == 1)
        if total + reach < 1 + _LEAST_VIOLATION:
            return False
    return total >= 1 + _LEAST_VIOLATION


@kernel
def _narrow(program: Program, state: Cliques, member: int, is_first: bool) -> tuple[int, float]:
    """Of the literals that conflict with the new member and with all before it: the best, and their sum of values."""
    state.step += 1
    best, highest, reach, number = NONE, -1.0, 0.0, state.firsts[member]
    while number != NONE:
        conflict = state.conflicts[number]
        for each in conflict.weights:
            mark = state.marks[each.literal]
            is_open = mark != state.step if is_first else mark == state.step - 1
            if is_open and each.weight > conflict.room and each.literal != member:
                state.marks[each.literal], value = state.step, literal_value(program, each.literal)
                reach += value
                best, highest = (each.literal, value) if value > highest else (best, highest)
        program.work += 1 + len(conflict.weights)
        number = conflict.following
    return best, reach
