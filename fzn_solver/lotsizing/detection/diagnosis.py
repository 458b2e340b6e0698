"""Says why there is no plan, where one item's balance alone shows it."""

from fzn_solver.common.intset import EMPTY, INFINITY, NATURALS, IntSet, contains, intersection, negated, union
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.flatzinc.model import Model, Variable
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant

# More intervals than this are replaced by their hull. That may hide a fault, but never invents one.
_INTERVALS = 64


def explain(model: Model, plant: Plant) -> str | None:
    for number, item in enumerate(plant.items, 1):
        # The periods of an item that was found need not be the model's.
        fault = item.call and _first_fault(plant.problem, item)
        if fault:
            return fault if len(plant.items) == 1 else f"{_item_name(model, item, number)}, {fault}"
    return None


def _first_fault(problem: Problem, item: LotSizing) -> str | None:
    def domain(variable: int) -> IntSet:
        return problem.domains[problem.representative(variable)]

    stock: IntSet = ((item.initial_stock, item.initial_stock),)
    supply, demanded, capped = item.initial_stock, 0, None
    for period in range(len(item.setup)):
        demand, label = domain(item.demand[period]), _label(item, period)
        inventory, backlog = domain(item.inventory[period]), domain(item.backlog[period])
        allowed = union(
            inventory if contains(backlog, 0) else EMPTY, negated(backlog) if contains(inventory, 0) else EMPTY
        )
        if not allowed:
            return None
        needed = allowed[0][0] + demand[0][0] - stock[-1][1]
        lots = _lots(domain(item.production[period]), domain(item.setup[period]), item, period, needed)
        if not lots:
            return None
        reached = _sums(_sums(stock, lots), negated(demand))
        supply, demanded = supply + lots[-1][1], demanded + demand[0][0]
        opening, stock = stock, intersection(reached, allowed)
        if stock:
            capped = (label, stock[-1][1]) if stock[-1][1] < reached[-1][1] else capped
            continue

        least, most = allowed[0][0], allowed[-1][1]
        if reached[-1][1] < least:
            wish = (
                f" and {least} must stay in stock" if least > 0 else f" and only {-least} may be late" if least else ""
            )
            if supply - demanded < least or capped is None:
                supply = reached[-1][1] + demanded if capped is None else supply
                return f"period {label}: demand so far is {demanded}{wish}, but at most {supply} can be supplied"
            return (
                f"period {label}: demand is {demand[0][0]}{wish}, but at most {opening[-1][1] + lots[-1][1]} can be "
                f"supplied, since the stock can be at most {capped[1]} in period {capped[0]}"
            )
        if reached[0][0] > most:
            return (
                f"period {label}: an opening stock of at least {opening[0][0]} and a lot of at least {lots[0][0]} "
                f"leave {reached[0][0]} after demand, but the stock can be at most {most}"
            )
        if over := intersection(reached, ((most + 1, INFINITY),)):
            return (
                f"period {label}: no allowed lot fits a demand of {demand[0][0]}: the smallest that is enough leaves "
                f"{over[0][0]} in stock, but the stock can be at most {most}"
            )
        return f"period {label}: no allowed lot leaves an allowed stock after a demand of {demand[0][0]}"
    return None


def _lots(domain: IntSet, setup: IntSet, item: LotSizing, period: int, needed: int) -> IntSet:
    with_setup = item.lots_with_setup[period]
    lots = intersection(domain, NATURALS if with_setup is None else with_setup) if contains(setup, 1) else EMPTY
    batch = item.batch[period]
    if batch > 1 and lots:
        # Multiples are listed around the least lot that is needed. Elsewhere, all between them count too.
        last = lots[-1][1] if lots[-1][1] == INFINITY else lots[-1][1] // batch * batch
        first = max(0, min(needed, last) // batch - 1) * batch
        listed = range(first + batch, first + _INTERVALS // 2 * batch, batch)
        multiples = ((0, first), *((lot, lot) for lot in listed), (listed[-1] + batch, INFINITY))
        lots = intersection(intersection(lots, multiples), ((0, last),))
    return union(lots, intersection(domain, ((0, 0),))) if contains(setup, 0) else lots


def _sums(left: IntSet, right: IntSet) -> IntSet:
    left, right = (each if len(each) <= _INTERVALS else ((each[0][0], each[-1][1]),) for each in (left, right))
    sums: list[tuple[int, int]] = []
    for low, high in sorted((_end(a, c, -INFINITY), _end(b, d, INFINITY)) for a, b in left for c, d in right):
        if sums and low <= sums[-1][1] + 1:
            sums[-1] = (sums[-1][0], max(sums[-1][1], high))
        else:
            sums.append((low, high))
    return tuple(sums)


def _end(left: int, right: int, infinite: int) -> int:
    return infinite if infinite in (left, right) else max(-INFINITY, min(INFINITY, left + right))


def _label(item: LotSizing, period: int) -> str:
    assert item.call
    first, names = item.call.arguments[11:]
    return str(names[period] if period < len(names) else first + period)


def _item_name(model: Model, item: LotSizing, number: int) -> str:
    """The printed array that holds the item's lots or stocks, if FlatZinc has kept one."""
    assert item.call
    # MiniZinc 2.10 prints a table under a name of its own, which would tell the user nothing.
    named = [output for output in model.outputs if not output.name.startswith("X_INTRODUCED_")]
    for terms in item.call.arguments[:2]:
        own = [term for term in terms if isinstance(term, Variable)]
        for output in named:
            if own and output.index_sets and own[0] in output.terms:
                if len(output.terms) == len(terms):
                    return output.name
                if len(output.index_sets) == 1 or len(own) == 1 or own[-1] not in output.terms:
                    return f"lot_sizing call {number} ({output.name})"
                first, last = (_indices(output.index_sets, output.terms.index(term)) for term in (own[0], own[-1]))
                return (
                    f"{output.name}[{', '.join(str(a) if a == b else '..' for a, b in zip(first, last, strict=True))}]"
                )
    return f"lot_sizing call {number}"


def _indices(index_sets: list[tuple[int, int]], place: int) -> list[int]:
    indices = []
    for low, high in reversed(index_sets):
        place, offset = divmod(place, high - low + 1)
        indices.append(low + offset)
    return indices[::-1]
