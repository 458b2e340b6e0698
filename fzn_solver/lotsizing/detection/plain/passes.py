"""From plain rows to items. Each step keeps the model's solutions, whatever has been guessed."""

from fzn_solver.cp.presolve.problem import EQUAL, Problem
from fzn_solver.cp.presolve.simplification import simplify
from fzn_solver.lotsizing.detection.plain.alignment import aligned
from fzn_solver.lotsizing.detection.plain.chains import find_chains
from fzn_solver.lotsizing.detection.plain.conditionals import replace_conditionals
from fzn_solver.lotsizing.detection.plain.equations import Equation, find_equations
from fzn_solver.lotsizing.detection.plain.periods import Draft, is_plausible, read_periods
from fzn_solver.lotsizing.detection.plain.rewriting import Rewriter, variable_for
from fzn_solver.lotsizing.detection.plain.running_totals import restate_running_totals
from fzn_solver.lotsizing.detection.plain.setups import choose_setups, count_in_units, drop_big_ms
from fzn_solver.lotsizing.detection.plain.stocks import Pair, name_parts, new_pair, split_stock
from fzn_solver.lotsizing.detection.plain.switches import Switches, find_switches, kinds_of_lots
from fzn_solver.lotsizing.detection.plain.weights import Objective, read_objective
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant
from fzn_solver.lotsizing.detection.sums import Sum, extremes

# Items that hold less of the switched variables are a corner of another problem, which an LP on all rows serves better.
_LEAST_SHARE = 0.1


def add_items(plant: Plant, inner: set[int]) -> None:
    """No row on one of the variables in `inner` is a balance."""
    problem = plant.problem
    switches, kinds = _candidates(plant)
    if sum(map(len, kinds)) < 2 and not plant.items:
        return
    equations = find_equations(problem)
    objective = read_objective(problem, equations, kinds)
    plant.implied = objective.implied
    ties = {id(row) for row in problem.rows for _, variable in row.terms if variable in inner} if inner else set()
    if restate_running_totals(problem, kinds[:2], objective.subtotals | ties):
        simplify(problem)
        plant.follow_merges()
        (switches, kinds), equations = _candidates(plant), find_equations(problem)
        objective = read_objective(problem, equations, kinds)
    equations = [equation for equation in equations if inner.isdisjoint(equation.terms)]
    drafts, lots = _drafts(plant, equations, kinds, objective)
    if not drafts:
        return

    rewriter = Rewriter(problem)
    drafts = aligned(problem, drafts)
    flows = [[[variable_for(problem, total) for total in each[:2]] for each in draft.periods] for draft in drafts]
    taken = plant.variables() | {variable for own in flows for pair in own for variable in pair}
    taken.update(lots)
    setups = choose_setups(rewriter, switches, lots, taken)
    multiples = {
        count: (batch, lot)
        for draft, own in zip(drafts, flows, strict=True)
        for period, (lot, _) in zip(draft.periods, own, strict=True)
        for count, batch in period.lot.terms.items()
        if batch > 1 and count in setups and not problem.is_binary(count)
    }
    count_in_units(problem, multiples)
    setups.update({lot: setups[count] for count, (_, lot) in multiples.items()})
    drop_big_ms(problem, setups)
    taken.update(setups.values())
    pairs = []
    for draft, own in zip(drafts, flows, strict=True):
        stocks = _stocks(rewriter, draft, taken)
        production, demand = map(list, zip(*own, strict=True))
        inventory, backlog = map(list, zip(*stocks, strict=True))
        setup = [_setup(problem, period.lot, setups) for period in draft.periods]
        plant.items.append(LotSizing(problem, [production, inventory, backlog, setup, demand], draft.opening))
        taken.update(inventory, backlog)
        pairs += stocks
    name_parts(rewriter, pairs, taken)
    rewriter.apply()
    replace_conditionals(rewriter, setups, pairs, taken)
    rewriter.finish()
    plant.replaced = {*rewriter.sums, *(count for count in multiples if len(problem.domains[count]) == 1)}
    simplify(problem)
    plant.follow_merges()


def _candidates(plant: Plant) -> tuple[Switches, list[set[int]]]:
    """The parts of a declared lot, such as one for each machine, are no other item's."""
    switches, declared = find_switches(plant.problem), plant.variables()
    wholes = {lot for item in plant.items for lot in item.production}
    for terms, relation, bound, control, _ in plant.problem.rows if wholes else ():
        if relation == EQUAL and not (bound or control) and all(v in wholes or v in switches for _, v in terms):
            declared.update(() if wholes.isdisjoint(v for _, v in terms) else (v for _, v in terms))
    return switches, [lots - declared for lots in kinds_of_lots(plant.problem, switches)]


def _drafts(
    plant: Plant, equations: list[Equation], kinds: list[set[int]], objective: Objective
) -> tuple[list[Draft], list[int]]:
    """The items, and their lots of any kind. Their balances leave the problem, since the items say the same."""
    problem, drafts, lots = plant.problem, list[Draft](), list[int]()
    spent, candidates = set(objective.subtotals), set[int]()
    # The surest kind of lot goes first, so that a stock which happens to look like another kind stays a stock.
    for more in filter(None, kinds):
        equations = [equation for equation in equations if id(equation.rows[0]) not in spent]
        candidates |= more
        for chain in find_chains(problem, equations, candidates, set(lots), objective):
            rows = {id(row) for balance in chain for row in balance.rows}
            draft = read_periods(problem, chain, objective) if spent.isdisjoint(rows) else None
            if draft and is_plausible(problem, draft, objective):
                drafts.append(draft)
                lots += [lot for balance in chain for lot in balance.lots]
                spent |= rows
    if not plant.items and len(lots) < _LEAST_SHARE * len(kinds[0]):
        return [], []
    spent -= objective.subtotals
    plant.balances = [row for row in problem.rows if id(row) in spent]
    problem.rows = [row for row in problem.rows if id(row) not in spent]
    return drafts, list(dict.fromkeys(lots))


def _stocks(rewriter: Rewriter, draft: Draft, taken: set[int]) -> list[Pair]:
    problem = rewriter.problem
    stocks, so_far = [], Sum({}, draft.opening)
    for lot, _, stock in draft.periods:
        if stock is None:
            so_far = Sum(dict(so_far.terms), so_far.constant)
            so_far.add(lot)
            stocks.append(new_pair(problem, *extremes(problem, so_far)))
        else:
            so_far = stock
            stocks.append(split_stock(rewriter, stock, taken))
    return stocks


def _setup(problem: Problem, lot: Sum, setups: dict[int, int]) -> int:
    """A lot without a switch is always set up."""
    for variable in lot.terms.keys() & setups.keys():
        return setups[variable]
    return problem.index(int(bool(lot.terms or lot.constant)))
