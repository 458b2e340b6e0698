"""Which way the objective and the inequalities push each variable. A wrong guess costs only time."""

from collections import defaultdict, deque

from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Row

# A variable, and 1 for up or -1 for down.
Push = tuple[int, int]


def find_pushes(rows: list[Row], objective: int | None, quantities: set[int]) -> set[Push]:
    """A push passes from a sum to its terms, and ends at the `quantities`."""
    equations: dict[int, list[Row]] = defaultdict(list)
    sources = [] if objective is None else [(objective, -1)]
    for row in (row for row in rows if not row.control):
        for factor, variable in (term for term in row.terms if term[1] not in quantities):
            if row.relation == EQUAL:
                equations[variable].append(row)
            elif row.relation == AT_MOST:
                sources.append((variable, -1 if factor > 0 else 1))
    pushes: set[Push] = set()
    # By an equation's `id`: the variable that first reached it, which is taken to be the sum.
    sums: dict[int, int] = {}
    for source in sources:
        waiting = deque([source])
        while waiting:
            if (push := waiting.popleft()) in pushes:
                continue
            pushes.add(push)
            variable, way = push
            for row in equations.get(variable, ()):
                if sums.setdefault(id(row), variable) == variable:
                    own = way * next(factor for factor, other in row.terms if other == variable)
                    waiting += [
                        (other, -1 if own * factor > 0 else 1) for factor, other in row.terms if other != variable
                    ]
    return pushes
