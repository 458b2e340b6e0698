"""Floats that integers determine, and constraints on those alone. They become integers with nothing lost."""

import math
from collections import defaultdict
from collections.abc import Iterable

from fzn_solver.common.intset import INFINITY, INTEGERS, MAX_VALUE, IntSet, interval, union
from fzn_solver.flatzinc.model import Constraint, FloatVariable, Model, Term
from fzn_solver.floats.recovery import INEXACTNESS, Number, common_unit, divide, magnitude, noise, recover
from fzn_solver.floats.rewriting import LARGEST_SUM, Rewriting
from fzn_solver.floats.system import Function, Row, Sum, System

# Numbers that were not recovered share so coarse a step only if they are multiples of one number.
_MOST_INEXACT_STEPS = 10**6


def rewrite_exactly(model: Model, system: System, rewriting: Rewriting) -> None:
    """Leaves in the system what cannot be rewritten."""
    for variable in system.scattered:
        points = [recover(low) for low, high in variable.ranges if low == high and math.isfinite(low)]
        is_small = len(points) == len(variable.ranges) and max(map(magnitude, points)) < LARGEST_SUM * common_unit(
            points
        )
        if is_small and variable.index not in system.aliases:
            rewriting.units[variable.index] = common_unit(points)
    defining = _find_units(system, rewriting)
    for index in [index for index in system.hulls if rewriting.units[index] is not None]:
        own = model.variables[index]
        assert isinstance(own, FloatVariable)
        del system.hulls[index]
        _restrict(rewriting, system.aliases.get(index, index), own)
    system.scattered = [variable for variable in system.scattered if variable.index in system.hulls]
    system.rows = [row for row in system.rows if not _post_row(rewriting, row, id(row) in defining)]
    system.functions = [each for each in system.functions if not _post_function(rewriting, each, id(each) in defining)]


def _find_units(system: System, rewriting: Rewriting) -> set[int]:
    """An equation gives a unit to its last float without one, and a function gives one to its result.

    Returns the `id` of each that did. It must be rewritten, or the search would have to guess that float.
    """
    units, defining = rewriting.units, set()
    sources: list[Row | Function] = [row for row in system.rows if row.relation == "eq" and row.control is None]
    sources = [source for source in (*sources, *system.functions) if source.is_exact]
    unknowns = [{index for index in _variables(source) if units[index] is None} for source in sources]
    uses = defaultdict(list)
    for place, own in enumerate(unknowns):
        for index in own:
            uses[index].append(place)
    waiting = [place for place, own in enumerate(unknowns) if len(own) == 1]
    for place in waiting:
        if len(unknowns[place]) == 1:
            [index] = unknowns[place]
            units[index] = _unit_from(rewriting, sources[place], index)
            if units[index] is None:
                continue
            defining.add(id(sources[place]))
            for other in uses[index]:
                unknowns[other].remove(index)
                waiting += [other] if len(unknowns[other]) == 1 else []
    return defining


def _variables(source: Row | Function) -> Iterable[int]:
    sums = [source] if isinstance(source, Row) else [source.result, *source.operands]
    return (index for each in sums for index in each.terms)


def _unit_from(rewriting: Rewriting, source: Row | Function, index: int) -> Number | None:
    if isinstance(source, Row):
        others = {other: coefficient for other, coefficient in source.terms.items() if other != index}
        step = rewriting.step_of(rewriting.in_steps(others), source.bound)
        return step and divide(step, magnitude(source.terms[index]))
    if any(index in operand.terms for operand in source.operands):
        return None
    return _common_step(rewriting, source.operands)


def _common_step(rewriting: Rewriting, sums: list[Sum]) -> Number | None:
    stepped = [Sum(rewriting.in_steps(each.terms), each.constant) for each in sums]
    step = common_unit(number for terms, constant in stepped for number in (*terms.values(), constant))
    return step if all(rewriting.step_of(terms, constant + step) for terms, constant in stepped) else None


def _restrict(rewriting: Rewriting, index: int, variable: FloatVariable) -> None:
    """MiniZinc computes many bounds in floats, so they may lie just inside a value that can be reached."""
    unit = rewriting.units[index] or 1

    def most(end: float) -> int:
        if math.isinf(end):
            return INFINITY if end > 0 else -MAX_VALUE
        steps = math.floor(divide(recover(end, True) + noise(end), unit))
        return INFINITY if steps > MAX_VALUE else max(steps, -MAX_VALUE)

    members: IntSet = ()
    for low, high in variable.ranges:
        own = interval(-most(-low), most(high))
        members = union(members, own) if members else own
    rewriting.restrict(index, members)


def _post_row(rewriting: Rewriting, row: Row, is_defining: bool) -> bool:
    if any(rewriting.units[index] is None for index in row.terms):
        return False
    terms, relation = rewriting.in_steps(row.terms), row.relation
    step = common_unit(terms.values()) if is_defining else rewriting.step_of(terms)
    if step is None or magnitude(steps := divide(row.bound, step)) > LARGEST_SUM:
        return False
    if not row.is_exact:
        if max(map(magnitude, terms.values()), default=0) > _MOST_INEXACT_STEPS * step:
            return False
        steps = round(steps) if magnitude(steps - round(steps)) <= INEXACTNESS * max(1, magnitude(steps)) else steps
    bound = math.ceil(steps) - 1 if relation == "lt" else math.floor(steps)
    if relation in ("eq", "ne") and bound != steps:
        terms, bound = {}, 1
    control = (rewriting.boolean_of(row.control), "_imp" if row.is_half else "_reif") if row.control else ()
    rewriting.post_in_steps(terms, step, "le" if relation == "lt" else relation, bound, *control)
    return True


def _post_function(rewriting: Rewriting, function: Function, is_defining: bool) -> bool:
    sums = [function.result, *function.operands]
    if not function.is_exact or any(rewriting.units[index] is None for index in _variables(function)):
        return False
    if (step := _common_step(rewriting, function.operands if is_defining else sums)) is None:
        return False
    result, *operands = (_as_term(rewriting, each, step) for each in sums)
    if function.name != "element":
        rewriting.constraints.append(Constraint(f"array_int_{function.name}", [result, operands]))
    else:
        name = "array_int_element" if all(isinstance(each, int) for each in operands) else "array_var_int_element"
        rewriting.constraints.append(Constraint(name, [function.position, operands, result]))
    return True


def _as_term(rewriting: Rewriting, total: Sum, step: Number) -> Term:
    """The sum, in steps. It is a constant, or a multiple of one variable."""
    if not total.terms:
        return int(divide(total.constant, step))
    [(index, coefficient)] = rewriting.in_steps(total.terms).items()
    if coefficient != step:
        source, index = index, rewriting.add_variable(INTEGERS, step)
        rewriting.post({source: int(divide(coefficient, step)), index: -1}, "eq", 0)
    return rewriting.variables[index]
