"""The generic test: holds any constraint against all assignments of small domains.

A case is a function from a `Draw` to a constraint's FlatZinc text. Its variables get holes, and are sometimes
repeated or replaced by constants.
"""

import random

from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.cp.engine.queue import STABLE, propagate
from fzn_solver.cp.posting import post_problem
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.extension import LotSizingExtension
from support.flatzinc_runner import brute_force, solve

ASSIGNMENTS = 4000


def listed(values):
    return "[" + ",".join(map(str, values)) + "]"


class Draw:
    """Random arguments, as FlatZinc text. Once there are ASSIGNMENTS to try, new variables get a single value."""

    def __init__(self, seed, repeats=True, holes=True):
        self.random = random.Random(seed)
        self.repeat_rate = self.random.choice([0, 0.15, 0.4]) if repeats else 0
        self.holes = holes
        self.declarations = []
        self.names = {"int": [], "bool": []}
        self.assignments = 1

    def int(self, low=-3, high=3):
        return self.random.randint(low, high)

    def ints(self, count, low=-3, high=3):
        return listed(self.int(low, high) for _ in range(count))

    def set(self, low=-3, high=3):
        return "{" + ",".join(str(value) for value in range(low, high + 1) if self.random.random() < 0.5) + "}"

    def var(self, low=-3, high=3):
        if self.names["int"] and self.random.random() < self.repeat_rate:
            return self.random.choice(self.names["int"])
        if self.random.random() < 0.08:
            return str(self.int(low, high))
        first, last = self.int(low, low + (high - low) // 3), self.int(high - (high - low) // 3, high)
        values = [v for v in range(first, last + 1) if not self.holes or self.random.random() < 0.8] or [first]
        if self.assignments * len(values) > ASSIGNMENTS:
            values = [self.random.choice(values)]
        return self._declare("int", "{" + ",".join(map(str, values)) + "}", len(values))

    def flag(self):
        if self.names["bool"] and self.random.random() < self.repeat_rate:
            return self.random.choice(self.names["bool"])
        if self.random.random() < 0.15 or self.assignments * 2 > ASSIGNMENTS:
            return self.random.choice(["true", "false"])
        return self._declare("bool", "bool", 2)

    def vars(self, count, low=-3, high=3):
        return listed(self.var(low, high) for _ in range(count))

    def flags(self, count):
        return listed(self.flag() for _ in range(count))

    def model(self, constraints, goal="satisfy", annotation=""):
        items = [*self.declarations, *(f"constraint {constraint};" for constraint in constraints)]
        return "\n".join([*items, f"solve {annotation} {goal};"])

    def random_search(self):
        names = self.names["int"] + self.names["bool"]
        choice = self.random.choice(["indomain_random", "outdomain_random", "indomain_split_random"])
        return f":: int_search({listed(names)}, random_order, {choice}, complete)"

    def _declare(self, kind, domain, size):
        name = f"v{len(self.declarations)}"
        self.declarations.append(f"var {domain}: {name} :: output_var;")
        self.names[kind].append(name)
        self.assignments *= size
        return name


def check_solutions(case, seeds=range(150), **options):
    """A search in random order, which also punches holes, lists exactly the solutions."""
    satisfiable = 0
    for seed in seeds:
        draw = Draw(seed)
        constraints = [case(draw)]
        text = draw.model(constraints, annotation=draw.random_search())
        expected = brute_force(text)
        assert sorted(solve(text, all_solutions=True, seed=seed, **options).solutions) == expected, text
        satisfiable += bool(expected)
    assert satisfiable >= len(seeds) // 20, "too few cases have a solution for the test to mean much"


def root_domains(text, **options):
    """Each variable's values after propagation alone, or None if it fails."""
    model = parse_text(text)
    plant = analyse(model, Options(**options))
    problem = plant.problem
    if problem.is_infeasible:
        return None
    engine = post_problem(problem)
    LotSizingExtension(plant).post(engine)
    engine.start()
    engine.store.work_limit = INFINITY
    while (status := engine.kernels.call(propagate, engine.store)) > STABLE:
        engine.make_room()
    if status != STABLE:
        return None
    return [engine.domain(engine.variables[problem.index(variable)]) for variable in model.variables]


def check_consistency(case, level, seeds=range(150), **options):
    """With distinct variables, propagation leaves only supported values ("domain") or bounds ("bounds")."""
    for seed in seeds:
        draw = Draw(seed, repeats=False, holes=level == "domain")
        text = draw.model([case(draw)])
        solutions, domains = brute_force(text), root_domains(text, **options)
        assert (domains is None) == (not solutions), text
        for domain, supported in zip(domains or [], zip(*solutions, strict=True), strict=True):
            if level == "domain":
                assert {v for low, high in domain for v in range(low, high + 1)} == set(supported), text
            else:
                assert (domain[0][0], domain[-1][1]) == (min(supported), max(supported)), text
