"""Plugs the LP relaxation of a whole problem into the search."""

from functools import cached_property

from fzn_solver.branch_and_cut.formulation import formulate
from fzn_solver.branch_and_cut.posting import Description, lay_out, post_program
from fzn_solver.branch_and_cut.scaling import typical_sizes
from fzn_solver.common.intset import is_finite
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.linearisation import linear_rows
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.cp.search.explorer import Explorer
from fzn_solver.cp.search.interfaces import Context, Heuristic, Neighbourhood
from fzn_solver.cp.search.relaxation import DERIVED, DISCRETE, FEW_VALUES, QUANTITY, Relaxation
from fzn_solver.jit.arena import Zeros

# Propagation alone satisfies most models in this much work, some 30 ms.
_HEAD_START = 1 << 22


class LinearExtension:
    """In a free search for an optimum, the LP leads. Any other search goes its own way, and the LP may rest."""

    def __init__(self, problem: Problem, leads: bool, continuous: set[int], notes: list[str]) -> None:
        self._problem, self._leads = problem, leads
        try:
            has_logic = problem.memberships or problem.clauses or any(row.control for row in problem.rows)
            if leads and (problem.calls or has_logic):
                from fzn_solver.cp.presolve.expansion.passes import expand

                expand(problem, problem, continuous, [])
            rows, _ = linear_rows(problem, Implications(problem), set(), {})
        except InfeasibleError:
            rows, problem.is_infeasible = [], True
        flags = {variable for row in rows for _, variable in row.terms if problem.is_binary(variable)}
        self._formulation = formulate(problem, rows, sorted(flags - {problem.objective}))
        notes.append(f"linear relaxation: {len(self._formulation.rows)} rows")

    def decisions(self, is_enumerating: bool) -> list[list[int]]:
        domains = self._problem.domains
        groups: list[list[int]] = [[], [], []]
        for variable in self._formulation.variables if self._leads else ():
            if variable != self._problem.objective:
                groups[0 if self._is_narrow(variable) else 1 if is_finite(domains[variable]) else 2].append(variable)
        return [group for group in groups if group]

    def post(self, engine: Engine) -> Relaxation | None:
        problem, variables, sizes = self._problem, self._formulation.variables, self._sizes
        if not variables:
            return None
        relaxation = engine.new(Relaxation, **dict.fromkeys(("candidates", "shortlist"), Zeros(len(variables))))
        candidates, numbers = relaxation.candidates, range(len(variables))
        candidates.set_column("variable", engine.addresses(variables))
        candidates.set_column("number", numbers)
        candidates.set_column("kind", [*map(self._kind, variables)])
        candidates.set_column("step", [1] * len(variables))
        candidates.set_column("prior", [1.0] * len(variables))
        objective = engine.constant(0) if problem.objective is None else engine.variables[problem.objective]
        program = post_program(engine, relaxation, objective, relaxation.method)
        about = Description(numbers, [float(sizes[variable]) for variable in variables], self._switches())
        lay_out(engine, program, self._formulation, about, [])
        # Without the LP, each wrong choice of integers would cost an exact solve for the continuous variables.
        if not problem.continuous:
            program.is_on_probation, program.may_rest = self._leads, not self._leads
            program.head_start = _HEAD_START if problem.objective is None else 0
        if not self._leads:
            # With candidates in sight, the search would turn best-first.
            relaxation.candidates = candidates[:0]
        return relaxation

    def root_steps(self, tree: Explorer) -> None:
        return None

    def prepare_proposal(self, context: Context) -> None:
        context.explorer.relaxation.is_resting = False

    def heuristics(self, context: Context) -> list[Heuristic]:
        from fzn_solver.branch_and_cut.heuristics import Dive, Greedy, Rens

        if not self._leads or not self._choices:
            return []
        return [*([] if self._problem.continuous else [Greedy(context)]), Rens(context, self._choices), Dive(context)]

    def neighbourhoods(self, context: Context) -> list[Neighbourhood]:
        from fzn_solver.branch_and_cut.neighbourhoods import neighbourhoods

        return neighbourhoods(context, self._formulation, self._choices) if self._leads and self._choices else []

    @cached_property
    def _sizes(self) -> dict[int, float]:
        """Ask only once the search has marked the continuous variables."""
        return typical_sizes(self._problem, self._formulation, self._problem.continuous)

    @cached_property
    def _choices(self) -> dict[int, int]:
        """What heuristics fix, with its candidates' numbers."""
        return {v: number for number, v in enumerate(self._formulation.variables) if self._kind(v) == DISCRETE}

    @cached_property
    def _has_narrow(self) -> bool:
        """If not, the wide integers are the decisions, and get the strong branching and the cuts."""
        return any(self._is_narrow(v) for v in self._formulation.variables if v not in self._problem.continuous)

    def _is_narrow(self, variable: int) -> bool:
        domain = self._problem.domains[variable]
        return domain[-1][1] - domain[0][0] < FEW_VALUES

    def _kind(self, variable: int) -> int:
        if variable == self._problem.objective or variable in self._problem.continuous:
            return DERIVED
        return DISCRETE if self._is_narrow(variable) or not self._has_narrow else QUANTITY

    def _switches(self) -> dict[int, int]:
        problem, switches = self._problem, {}
        for terms, _, high in (row for row in self._formulation.rows if len(row.terms) == 2):
            (weight, flag), (factor, variable) = sorted((factor, variable) for variable, factor in terms.items())
            is_amount = problem.domains[variable][0][0] >= 0 and not problem.is_binary(variable)
            if weight < 0 <= high < factor and problem.is_binary(flag) and is_amount:
                switches[variable] = flag
        return switches
