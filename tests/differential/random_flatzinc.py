"""Random FlatZinc with several constraints over a few variables, and its solutions by enumeration."""

import itertools
from typing import NamedTuple

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.flatzinc.model import Variable
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.solver import meaning_of
from support import arithmetic_cases, core_cases, global_cases
from support.propagator_check import Draw, listed

CASES = core_cases.CASES | arithmetic_cases.CASES | global_cases.CASES
_ASSIGNMENTS = 800
_RANGES = [(-3, 3), (-3, 3), (0, 1), (0, 3), (1, 4), (1, 3), (-1, 2), (0, 7), (-9, 9)]
_OFFSETS = [2**31, 10**9, 1518500249, 2**40, 10**18, MAX_VALUE - 10]
_PICKS = "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg"
_CHOICES = (
    "indomain_min indomain_max indomain_middle indomain_median indomain_random indomain_split indomain_reverse_split "
    "indomain_split_random indomain_interval outdomain_min outdomain_max outdomain_median outdomain_random"
)
_RESTARTS = ["restart_luby(1)", "restart_geometric(1.5,1)", "restart_linear(1)", "restart_constant(1)", "restart_none"]

# The variables have small domains, lie partly far from zero, or are `var int` that a constraint confines.
VARIANTS = ("small", "small", "huge", "unbounded")


class RandomModel(NamedTuple):
    text: str
    # The same model with plain domains and no annotations.
    plain_text: str
    variant: str
    goal: str
    # Of the printed variables, in order. An objective is the first of them.
    solutions: set[tuple[int, ...]]


class _PoolDraw(Draw):
    """Every argument comes from one pool of variables, so that the constraints interact."""

    def __init__(self, seed):
        super().__init__(seed)
        self.variant = self.random.choice(VARIANTS)
        self.domains = {}
        offset = self.random.choice(_OFFSETS) if self.variant == "huge" else 0
        for kind in ["int", "bool", "int", *self.random.choices(["int", "int", "bool"], k=self.int(1, 6))]:
            values = [0, 1] if kind == "bool" else self._values(offset * self.random.choice([0, 0, 1, 1, -1]))
            if self.assignments * len(values) <= _ASSIGNMENTS:
                self.domains[self._declare(kind, "bool" if kind == "bool" else _set(values), len(values))] = values

    def var(self, low=-3, high=3):
        if self.random.random() < 0.15:
            return str(self.int(low, high))
        near = [name for name in self.names["int"] if any(low <= value <= high for value in self.domains[name])]
        return self.random.choice(near if near and self.random.random() < 0.5 else self.names["int"])

    def flag(self):
        return self.random.choice(["true", "false"] if self.random.random() < 0.15 else self.names["bool"])

    def _values(self, offset):
        low, high = self.random.choice(_RANGES)
        density = self.random.choice([1, 0.8, 0.4])
        return [offset + value for value in range(low, high + 1) if self.random.random() < density] or [offset]


def random_model(seed, cases=CASES):
    draw = _PoolDraw(seed)
    constraints, assignments = _constraints(draw, cases)
    names = list(draw.domains)
    goal = draw.random.choice(["satisfy", "satisfy", "minimize", "maximize"])
    shown = [0] + [index for index in range(1, len(names)) if draw.random.random() < 0.75]
    solve = goal if goal == "satisfy" else f"{goal} {names[0]}"

    declarations, plain, confinements = [], [], []
    for index, name in enumerate(names):
        mark = " :: output_var" if index in shown else draw.random.choice(["", " :: var_is_introduced"])
        domain = "bool" if name in draw.names["bool"] else _set(draw.domains[name])
        plain.append(f"var {domain}: {name}{mark};")
        if draw.variant == "unbounded" and domain != "bool" and draw.random.random() < 0.7:
            declarations += [f"var int: {name}{mark};", f"var int: {name}_aid;"]
            confinements += _confinement(draw, name)
        else:
            declarations.append(plain[-1])
    shuffled = draw.random.sample(constraints + confinements, len(constraints + confinements))
    return RandomModel(
        "\n".join([*declarations, *_items(shuffled), f"solve {_annotations(draw)} {solve};"]),
        "\n".join([*plain, *_items(constraints), f"solve {solve};\n"]),
        draw.variant,
        goal,
        {tuple(values[index] for index in shown) for values in assignments},
    )


def _constraints(draw, cases):
    """Most constraints that would leave no solution are drawn again."""
    assignments = list(itertools.product(*draw.domains.values()))
    # The many forms of the linear and Boolean builtins must not crowd out the rest.
    weights = [1 if name in core_cases.CASES and "pylotsize" not in name else 4 for name in cases]
    constraints, wanted = [], draw.int(2, 8)
    for case in draw.random.choices(list(cases.values()), weights, k=2 * wanted):
        constraint = case(draw)
        kept = _satisfying(parse_text(draw.model([constraint])).constraints, assignments)
        if kept or draw.random.random() < 0.04:
            constraints.append(constraint)
            assignments = kept
        if len(constraints) == wanted or not assignments:
            break
    return constraints, assignments


def _satisfying(constraints, assignments):
    def evaluated(argument, values):
        if isinstance(argument, list):
            return [values[term.index] if isinstance(term, Variable) else term for term in argument]
        return values[argument.index] if isinstance(argument, Variable) else argument

    for name, arguments in constraints:
        holds = meaning_of(name, len(arguments))
        assignments = [values for values in assignments if holds(*[evaluated(each, values) for each in arguments])]
    return assignments


def _confinement(draw, name):
    """Constraints that keep a `var int` to its values. Presolve sees through only the last kind."""
    values, aid = draw.domains[name], f"{name}_aid"
    return draw.random.choice(
        [
            [f"array_int_element({aid},{listed(values)},{name})"],
            [f"int_lin_eq([1,-1],[{name},{aid}],{10**15})", f"set_in({aid},{_set(v - 10**15 for v in values)})"],
            [f"set_in({name},{_set(values)})"],
        ]
    )


def _annotations(draw):
    def search():
        kind = draw.random.choice(["int", "bool"])
        names = draw.random.choices(draw.names[kind], k=draw.int(0, 4))
        if draw.int(0, 4) == 0 and kind == "int":
            return f"warm_start({listed(names)},{draw.ints(len(names))})"
        pick, choice = draw.random.choice(_PICKS.split()), draw.random.choice(_CHOICES.split())
        return f"{kind}_search({listed(names)},{pick},{choice},complete)"

    searches = [search() for _ in range(draw.int(0, 3))]
    annotations = [f"seq_search({listed(searches)})"] if len(searches) > 1 else searches
    annotations += draw.random.sample(_RESTARTS, draw.int(0, 1))
    return " ".join(f":: {annotation}" for annotation in annotations)


def _items(constraints):
    return [f"constraint {constraint};" for constraint in constraints]


def _set(values):
    return "{" + ",".join(map(str, values)) + "}"
