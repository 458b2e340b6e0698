"""Splits an optimisation model into parts that meet only in the objective's sum.

The domains of the objective and of the subtotals that span parts are left out, so the parts are a relaxation.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

from fzn_solver.common.intset import INTEGERS, MAX_VALUE
from fzn_solver.cp.presolve.subtotals import Subtotal, find_subtotals
from fzn_solver.flatzinc.model import Annotation, Constraint, Model, Variable

# A search of its own costs milliseconds, in which one tree goes through a smaller component many times.
_LEAST_VARIABLES = 40
# A component with less than one such share of the variables stays with the rest. That limits the number of engines.
_MOST_PARTS = 50


class Part(NamedTuple):
    # It minimises its last variable.
    model: Model
    # For each of its other variables, the index in the whole model.
    origins: list[int]
    # Its objective, by those indices.
    weights: dict[int, int]

    def share_of(self, solution: Sequence[int]) -> list[int]:
        """Its own values in a solution of the whole model."""
        cost = sum(weight * solution[index] for index, weight in self.weights.items())
        return [*(solution[index] for index in self.origins), cost]


class Split(NamedTuple):
    parts: list[Part]
    # Those that belong to no part, from the objective down.
    subtotals: list[Subtotal]
    # The whole model's minimised objective, less those of the parts.
    constant: int


def split_model(model: Model) -> Split | None:
    """None if one search should have it all. Search annotations speak of one tree, but a warm start does not."""
    objective, variables, annotations = model.objective, model.variables, [*_leaves(model.search)]
    if not all(map(_is_warm_start, annotations)):
        return None
    model = model._replace(search=annotations)
    if not isinstance(objective, Variable) or len(variables) < 2 * _LEAST_VARIABLES:
        return None
    if not all(variable.domain for variable in variables):
        return None
    is_open = [variable.domain[0][0] < variable.domain[-1][1] for variable in variables]
    scopes = _scopes(model.constraints, is_open)
    subtotals = find_subtotals(model, objective.index, scopes)
    if not subtotals:
        return None
    components, subtotals = _components(len(variables), scopes, subtotals)
    for subtotal in subtotals:
        is_open[subtotal.variable] = False
    sizes = Counter(compress(components, is_open))
    least = max(_LEAST_VARIABLES, sizes.total() // _MOST_PARTS)
    if not subtotals or not least <= max(sizes.values()) <= sizes.total() - least:
        return None
    aside = {subtotal.equation for subtotal in subtotals}
    # The component of each constraint. One on constants alone may go anywhere.
    homes = {place: components[scope[0]] if scope else -1 for place, scope in enumerate(scopes) if place not in aside}
    rules = Counter(home for place, home in homes.items() if model.constraints[place].name != "bool2int")
    numbers, count = _grouped(sizes, rules, least)
    weights, constant = _expanded({objective.index: -1 if model.goal == "maximize" else 1}, subtotals)
    if count < 2 or any(abs(weight) > MAX_VALUE for weight in weights.values()):
        return None

    origins: list[list[int]] = [[] for _ in range(count)]
    for index, component in enumerate(components):
        if is_open[index]:
            origins[numbers.get(component, count - 1)].append(index)
    constraints: list[list[Constraint]] = [[] for _ in range(count)]
    for place, home in homes.items():
        constraints[numbers.get(home, count - 1)].append(model.constraints[place])
    return Split([_part(model, *own, weights) for own in zip(origins, constraints, strict=True)], subtotals, constant)


def _leaves(annotations: list[Any]) -> Iterator[Any]:
    for annotation in annotations:
        match annotation:
            case Annotation("warm_start_array", [list(parts)]):
                yield from _leaves(parts)
            case _:
                yield annotation


def _is_warm_start(annotation: Any) -> bool:
    match annotation:
        case Annotation("warm_start", [list(), list()]):
            return True
    return False


def _scopes(constraints: Sequence[Constraint], is_open: list[bool]) -> list[list[int]]:
    return [
        [
            term.index
            for argument in arguments
            for term in (argument if type(argument) is list else (argument,))
            if type(term) is Variable and is_open[term.index]
        ]
        for _, arguments in constraints
    ]


def _components(count: int, scopes: list[list[int]], subtotals: list[Subtotal]) -> tuple[list[int], list[Subtotal]]:
    """The component of each variable, and the subtotals that span several. The others join their own."""
    parents = list(range(count))

    def root(variable: int) -> int:
        while parents[variable] != variable:
            parents[variable] = variable = parents[parents[variable]]
        return variable

    aside = {subtotal.equation for subtotal in subtotals}
    for place, scope in enumerate(scopes):
        if len(scope) > 1 and place not in aside:
            first = root(scope[0])
            for variable in scope:
                parent = parents[variable]
                if parent != first:
                    parents[parent if parents[parent] == parent else root(parent)] = parents[variable] = first
    spanning: dict[int, Subtotal] = {}
    for subtotal in reversed(subtotals):
        roots = set(map(root, subtotal.terms))
        if len(roots) > 1 or not spanning.keys().isdisjoint(roots):
            spanning[subtotal.variable] = subtotal
        elif roots:
            parents[subtotal.variable] = roots.pop()
    return [parent if parents[parent] == parent else root(parent) for parent in parents], [*spanning.values()][::-1]


def _grouped(sizes: Counter[int], rules: Counter[int], least: int) -> tuple[dict[int, int], int]:
    """The parts of the components that get their own, and the number of parts. The rest go to the last.

    A lone constraint, such as an item that shares nothing, is for its propagator to solve and needs no tree.
    """
    own = [component for component, size in sizes.most_common(_MOST_PARTS) if size >= least and rules[component] > 1]
    rest = sizes.total() - sum(sizes[component] for component in own)
    return {component: number for number, component in enumerate(own)}, len(own) + (rest >= least)


def _expanded(weights: dict[int, int], subtotals: list[Subtotal]) -> tuple[dict[int, int], int]:
    constant = 0
    for subtotal in subtotals:
        weight = weights.pop(subtotal.variable, 0)
        constant += weight * subtotal.constant
        for variable, factor in subtotal.terms.items():
            weights[variable] = weights.get(variable, 0) + weight * factor
    return weights, constant


def _part(model: Model, origins: list[int], constraints: list[Constraint], weights: dict[int, int]) -> Part:
    copies: dict[int, Variable] = {}
    for index in origins:
        old = model.variables[index]
        copies[index] = Variable(len(copies), old.name, old.domain, old.is_bool, old.is_introduced)

    def moved(argument: Any) -> Any:
        if type(argument) is list:
            return [moved(term) if type(term) is Variable else term for term in argument]
        if type(argument) is not Variable:
            return argument
        return copies.get(argument.index) or (bool if argument.is_bool else int)(argument.domain[0][0])

    own = {index: weights[index] for index in origins if weights.get(index)}
    cost = Variable(len(copies), "the part's objective", INTEGERS, False, True)
    constraints = [Constraint(name, [*map(moved, arguments)]) for name, arguments in constraints]
    constraints.append(Constraint("int_lin_eq", [[*own.values(), -1], [*(copies[index] for index in own), cost], 0]))
    # The other parts' variables become constants, which a warm start skips.
    search = [Annotation(name, [moved(terms), values]) for name, (terms, values) in model.search]
    return Part(Model([*copies.values(), cost], constraints, [], "minimize", cost, search), origins, own)
