"""Turns the model's search annotations, or their absence, into phases and a restart policy."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, count, repeat
from typing import Any, NamedTuple

from fzn_solver.common.intset import is_finite
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search import branching
from fzn_solver.flatzinc.model import Annotation, Model, Variable

_PICKS = {
    "input_order": branching.INPUT_ORDER,
    "first_fail": branching.FIRST_FAIL,
    "anti_first_fail": branching.ANTI_FIRST_FAIL,
    "smallest": branching.SMALLEST,
    "largest": branching.LARGEST,
    "occurrence": branching.OCCURRENCE,
    "most_constrained": branching.MOST_CONSTRAINED,
    "max_regret": branching.MAX_REGRET,
    "dom_w_deg": branching.DOM_W_DEG,
    "random_order": branching.RANDOM_ORDER,
    # Impacts are not measured. Weighted degrees learn the same kind of thing.
    "impact": branching.DOM_W_DEG,
}
_CHOICES = {
    "indomain": branching.MIN,
    "indomain_min": branching.MIN,
    "indomain_max": branching.MAX,
    "indomain_middle": branching.MIDDLE,
    "indomain_median": branching.MEDIAN,
    "indomain_random": branching.RANDOM,
    "indomain_split": branching.SPLIT,
    "indomain_reverse_split": branching.REVERSE_SPLIT,
    "indomain_split_random": branching.SPLIT_RANDOM,
    "indomain_interval": branching.INTERVAL,
    "outdomain_min": branching.OUT_MIN,
    "outdomain_max": branching.OUT_MAX,
    "outdomain_median": branching.OUT_MEDIAN,
    "outdomain_random": branching.OUT_RANDOM,
}

# With more decisions than this, a node is so dear that one trial of each branch has to do.
_STRONG_BRANCHING_DECISIONS = 2000
# One trial of a branch misleads too often, and a third adds little.
_RELIABILITY = 2

# The number of failures allowed in each run.
FailureLimits = Callable[[], Iterator[int]]


class PhasePlan(NamedTuple):
    variables: list[int]
    pick: int
    choice: int
    warm_values: Sequence[int] = ()


class Strategy(NamedTuple):
    phases: list[PhasePlan]
    first_hidden_phase: int
    # A hidden variable comes before a printed one, so two solutions may print alike.
    may_repeat: bool
    is_free: bool
    failure_limits: FailureLimits | None
    warnings: list[str]
    # How often both branches of a variable are tried out before its pseudocosts are trusted.
    reliability: int
    # Variables whose suggestions are tried all at once.
    probed: list[int]

    def warm_start(self) -> dict[int, int]:
        """By variable. Of two values, the first counts."""
        phases = (phase for phase in reversed(self.phases) if phase.choice == branching.WARM_START)
        return {key: value for phase in phases for key, value in zip(phase.variables, phase.warm_values, strict=True)}

    def first_decisions(self) -> list[int]:
        return next(phase.variables for phase in self.phases if phase.choice != branching.WARM_START)

    def varied(self, number: int) -> "Strategy":
        """Another order among the free variables, for a further worker."""
        from random import Random

        phases = [
            phase._replace(variables=Random(number).sample(phase.variables, len(phase.variables)))
            if phase.pick == branching.CONFLICTS
            else phase
            for phase in self.phases
        ]
        return self._replace(phases=phases)


def choose_strategy(
    model: Model, problem: Problem, decisions: Sequence[list[int]], options: Options, is_enumerating: bool
) -> Strategy:
    """`decisions` are an extension's, in order. They follow the annotations, and come before all other variables."""
    reader = _read_annotations(model, problem)
    is_free = options.free_search or not reader.phases
    phases = reader.warm_starts + ([] if is_free else reader.phases)
    pick = branching.INPUT_ORDER if is_enumerating else branching.DELEGATED
    phases += [PhasePlan(variables, pick, branching.SUGGESTED) for variables in decisions]

    standing_for, continuous = problem.representatives(), problem.continuous
    printed = (term for output in model.outputs for term in output.terms) if is_enumerating else ()
    shown = {standing_for[term.index] for term in printed if isinstance(term, Variable)}
    own = {standing_for[variable.index] for variable in model.variables if not variable.is_introduced}
    # Branching early on an unbounded variable would repeat every later failure without end.
    bounded = {index for index in own if is_finite(problem.domains[index])}
    first = shown if is_enumerating else bounded - {problem.objective}
    everything = [index for index, other in enumerate(standing_for) if other == index and index not in continuous]
    groups = [[index for index in everything if index in first], [index for index in everything if index not in first]]
    phases += [PhasePlan(group, branching.CONFLICTS, branching.SUGGESTED) for group in groups]

    early = (variable for phase in phases[:-1] for variable in phase.variables if problem.value(variable) is None)
    failure_limits = reader.failure_limits
    if is_free and not reader.has_restart_policy and not decisions:
        failure_limits = geometric(1.3, 100)
    return Strategy(
        phases,
        first_hidden_phase=len(phases) - is_enumerating,
        may_repeat=is_enumerating and not shown.issuperset(early),
        is_free=is_free,
        failure_limits=None if is_enumerating else failure_limits,
        warnings=list(dict.fromkeys(reader.warnings)),
        reliability=_RELIABILITY if decisions and len(decisions[0]) <= _STRONG_BRANCHING_DECISIONS else 1,
        probed=[variable for variables in decisions for variable in variables],
    )


def has_free_search(model: Model, problem: Problem, options: Options) -> bool:
    return options.free_search or not _read_annotations(model, problem).phases


def _read_annotations(model: Model, problem: Problem) -> "_AnnotationReader":
    reader = _AnnotationReader(problem)
    for annotation in model.search:
        reader.read(annotation)
    return reader


def geometric(base: float, scale: int) -> FailureLimits:
    return lambda: map(
        int, accumulate(repeat(base), lambda limit, factor: min(limit * factor, 1e18), initial=scale + 0.0)
    )


def _luby(index: int) -> int:
    while index & (index + 1):
        index -= (1 << index.bit_length() - 1) - 1
    return (index + 1) // 2


class _AnnotationReader:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.phases: list[PhasePlan] = []
        self.warm_starts: list[PhasePlan] = []
        self.failure_limits: FailureLimits | None = None
        self.has_restart_policy = False
        self.warnings: list[str] = []

    def read(self, annotation: Any) -> None:
        match annotation:
            case Annotation("seq_search" | "warm_start_array", [list(parts)]):
                for part in parts:
                    self.read(part)
            case Annotation("int_search" | "bool_search", [list(terms), Annotation(pick), Annotation(choice), *_]):
                variables = [self._problem.index(term) for term in terms if isinstance(term, Variable)]
                self.phases.append(PhasePlan(variables, self._look_up(_PICKS, pick), self._look_up(_CHOICES, choice)))
            case Annotation("warm_start", [list(terms), list(values)]):
                self._add_warm_start(zip(terms, values, strict=False))
            case Annotation("restart_none"):
                self._restart(None)
            case Annotation("restart_constant", [int(scale)]):
                self._restart(lambda: repeat(scale))
            case Annotation("restart_linear", [int(scale)]):
                self._restart(lambda: (scale * run for run in count(1)))
            case Annotation("restart_luby", [int(scale)]):
                self._restart(lambda: (scale * _luby(run) for run in count(1)))
            case Annotation("restart_geometric", [int(base) | float(base), int(scale)]):
                self._restart(geometric(max(base, 1.01), max(scale, 1)))
            case _:
                self.warnings.append(f"ignoring the search annotation {getattr(annotation, 'name', annotation)}")

    def _look_up(self, known: dict[str, int], name: str) -> int:
        if name not in known:
            self.warnings.append(f"ignoring the search annotation {name}, and using {next(iter(known))}")
        return known.get(name, 0)

    def _add_warm_start(self, pairs: Iterable[tuple[Any, Any]]) -> None:
        usable = [(term, value) for term, value in pairs if isinstance(term, Variable) and isinstance(value, int)]
        variables = [self._problem.index(term) for term, _ in usable]
        self.warm_starts.append(
            PhasePlan(variables, branching.INPUT_ORDER, branching.WARM_START, [value for _, value in usable])
        )

    def _restart(self, failure_limits: FailureLimits | None) -> None:
        self.failure_limits, self.has_restart_policy = failure_limits, True
