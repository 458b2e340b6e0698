"""The propagator: solve the LP, cut, and solve again, then bound the objective and fix by reduced costs."""

from fzn_solver.branch_and_cut.bound import fix_by_reduced_costs, raise_objective, safe_bound
from fzn_solver.branch_and_cut.exact import exact_bound
from fzn_solver.branch_and_cut.opening import open_program, round_row_bounds
from fzn_solver.branch_and_cut.pool import forget_old_cuts
from fzn_solver.branch_and_cut.program import NONE, Program, row_unknown
from fzn_solver.branch_and_cut.resting import book_work, takes_rest
from fzn_solver.branch_and_cut.sharpening import sharpen
from fzn_solver.branch_and_cut.stand_ins import move_stand_ins, read_bounds, rests_on_stand_in, suggest_values
from fzn_solver.cp.engine.store import ENTAILED, FAILED, FIXPOINT, PROGRESS, UNFINISHED, Store
from fzn_solver.jit.language import entry_point, invoke, kernel
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.dual import CUT_OFF, INFEASIBLE, OPTIMUM, solve_dual
from fzn_solver.lp.rowwise import age_rows

# Rounds of cuts at the root, at the first node of any other opening, and at each later node.
_ROOT_ROUNDS = 60
_FIRST_ROUNDS = 8
_NODE_ROUNDS = 1
# Cutting stops after so many rounds that each raise the bound by less than this share of the cost, or of the gap.
_STALLS = 3
_LEAST_GAIN = 2e-5
_LEAST_GAP_GAIN = 0.01
# Solves for which a slack row stays in the basis: few while cutting, and more in the tree, which may need it again.
_CUTTING_AGE = 2
_TREE_AGE = 10
# Pivots between two looks at the work limit, and all that a trial of strong branching gets.
_PIVOTS = 400
_TRIAL_PIVOTS = 60


@entry_point
def propagate_program(store: Store, program: Program) -> int:
    if program.relaxation.is_resting or program.relaxation.method != program.method or takes_rest(store, program):
        return FIXPOINT
    before = store.work
    if program.opening.value != program.openings:
        open_program(store, program)
    program.work = program.lp.master.work = 0
    status = _solve(store, program)
    store.work += program.work + program.lp.master.work
    book_work(store, program, store.work - before, status == FAILED)
    return status


@kernel
def _solve(store: Store, program: Program) -> int:
    relaxation, lp = program.relaxation, program.lp
    relaxation.is_fresh = False
    if not read_bounds(program):
        return ENTAILED
    round_row_bounds(program)
    if program.node != relaxation.node:
        program.is_first_node, program.node = program.node == NONE, relaxation.node
        program.rounds_left = _ROOT_ROUNDS if store.depth == 0 else _FIRST_ROUNDS
        if not program.is_first_node:
            program.rounds_left = 0 if store.is_hasty else _NODE_ROUNDS
        program.stalls, program.last_objective = 0, -UNBOUNDED
    is_trial = store.is_hasty and store.depth > 0 and not program.is_first_node
    cutoff = (float(program.objective.upper) - program.closed_cost + 0.5) / program.cost_scale
    while True:
        ending = solve_dual(lp, cutoff, _TRIAL_PIVOTS if is_trial else _PIVOTS)
        if ending == INFEASIBLE:
            is_proved = safe_bound(program, lp.ray, 0.0, False) > 0.0 or exact_bound(program, lp.ray, 0) > 0
            return FAILED if is_proved else FIXPOINT
        if not raise_objective(store, program):
            return FAILED
        if program.is_on_probation and ending == OPTIMUM:
            program.is_on_probation = False
            relaxation.is_blind = program.bound > -UNBOUNDED and program.objective.lower <= program.opening_bound
        if ending == CUT_OFF:
            cutoff = UNBOUNDED
        elif is_trial:
            break
        elif ending == OPTIMUM and not move_stand_ins(program):
            _read_values(program)
            if not _cut(program):
                break
        if store.work + program.work + lp.master.work >= store.work_limit:
            return UNFINISHED
    if program.bound == -UNBOUNDED and rests_on_stand_in(program, True):
        return FIXPOINT
    relaxation.cost = lp.objective * program.cost_scale + program.closed_cost
    relaxation.is_fresh, relaxation.is_feasible, relaxation.open = True, True, program.candidates
    if is_trial:
        return FIXPOINT
    suggest_values(program)
    changes = store.changes
    if not fix_by_reduced_costs(store, program) or not sharpen(store, program):
        return FAILED
    return FIXPOINT if store.changes == changes else PROGRESS


@kernel
def _read_values(program: Program) -> None:
    master = program.lp.master
    for number, column in enumerate(master.columns):
        unknown = program.unknowns[program.columns[number]]
        unknown.value = unknown.candidate.value = column.value * unknown.scale
    for row in master.active[: master.size]:
        total = row_unknown(program, row)
        total.value = master.rows[row].logical.value * total.scale
    program.work += (len(master.columns) + master.size) // 2


@kernel
def _cut(program: Program) -> bool:
    """Returns whether there are new cuts."""
    cost = program.lp.objective * program.cost_scale
    gain, program.last_objective = cost - program.last_objective, cost
    gap = float(program.objective.upper) - program.closed_cost - cost
    program.stalls += (
        gain < min(_LEAST_GAIN * abs(cost), gap) or gain < _LEAST_GAP_GAIN * gap < _LEAST_GAP_GAIN * abs(cost) / 10
    )
    cuts = 0
    if program.rounds_left > 0 and program.stalls < _STALLS:
        program.rounds_left -= 1
        forget_old_cuts(program)
        for separator in program.separators:
            # The dear ones wait while the cheap ones still find much.
            if separator.is_cheap or (program.is_first_node and (cuts * 16 < program.first_cut or program.stalls > 0)):
                cuts += invoke(separator.code, program, separator.state)
    age_rows(program.lp, _CUTTING_AGE if program.is_first_node else _TREE_AGE)
    return cuts > 0
