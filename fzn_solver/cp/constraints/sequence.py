"""Every window of 0..1 variables holds `low..up` ones. Domain consistent.

On prefix counts these are difference constraints. Given one solution, a variable can change exactly when its
two prefix counts do not lie on a cycle of tight constraints. A `sliding_sum` over wider variables becomes rows.
"""

from collections.abc import Sequence

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.graph import Graph, add_edge, clear_graph, end_node, find_components, new_graph
from fzn_solver.cp.constraints.linear import post_linear
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import fix, is_fixed
from fzn_solver.cp.engine.store import COST_GLOBAL, FAILED, FIXPOINT, ON_FIXED, Store, Var
from fzn_solver.cp.presolve.problem import AT_MOST
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, entry_point, kernel


class Windows(Struct):
    flags: Array[Var]
    low: int
    up: int
    window: int
    # Prefix counts of the last solution found, up to a constant. They need no backtracking.
    counts: Ints
    graph: Graph


def _holds(low: int, up: int, window: int, values: Sequence[int]) -> bool:
    return all(low <= sum(values[start : start + window]) <= up for start in range(len(values) - window + 1))


def post_sequence(engine: Engine, low: int, up: int, window: int, flags: Sequence[Var]) -> None:
    if window < 1:
        raise SolverError(f"a window must be at least 1 long, not {window}")
    if window > len(flags):
        return
    nodes = len(flags) + 1
    state = engine.new(
        Windows,
        flags=flags,
        low=min(max(low, 0), window + 1),
        up=max(min(up, window), -1),
        window=window,
        counts=Zeros(nodes),
        graph=new_graph(engine, nodes, 4 * nodes),
    )
    engine.post(propagate_sequence, state, COST_GLOBAL, [(flag, ON_FIXED) for flag in flags])


def _post_sliding_sum(engine: Engine, low: int, up: int, window: int, values: Sequence[Var]) -> None:
    if window < 1 or all(value.lower >= 0 and value.upper <= 1 for value in values):
        post_sequence(engine, low, up, window, values)
        return
    for start in range(len(values) - window + 1):
        for sign, bound in ((1, up), (-1, -low)):
            post_linear(engine, [(sign, value) for value in values[start : start + window]], AT_MOST, bound)


BUILTINS = {
    "pylotsize_sequence": Builtin("int int int flags", _holds, post_sequence),
    "pylotsize_sliding_sum": Builtin("int int int vars", _holds, _post_sliding_sum),
}


@kernel
def _repair_counts(store: Store, windows: Windows) -> bool:
    """Bellman-Ford from the last solution, sweeping both ways."""
    counts, flags, window = windows.counts, windows.flags, windows.window
    for _ in range(len(counts) + 1):
        store.work += 2 * len(counts)
        for end in range(1, len(counts)):
            counts[end] = min(counts[end], counts[end - 1] + flags[end - 1].upper)
            if end >= window:
                counts[end] = min(counts[end], counts[end - window] + windows.up)
        is_stable = True
        for start in range(len(flags) - 1, -1, -1):
            most = counts[start + 1] - flags[start].lower
            if start + window < len(counts):
                most = min(most, counts[start + window] - windows.low)
            if most < counts[start]:
                counts[start], is_stable = most, False
        if is_stable:
            return True
    for end in range(len(counts)):
        counts[end] = 0
    return False


@entry_point
def propagate_sequence(store: Store, windows: Windows) -> int:
    if not _repair_counts(store, windows):
        return FAILED
    counts, flags, window, graph = windows.counts, windows.flags, windows.window, windows.graph
    clear_graph(graph)
    for node in range(len(counts)):
        if node < len(flags) and counts[node + 1] - counts[node] == flags[node].upper:
            add_edge(graph, node + 1)
        if node > 0 and counts[node] - counts[node - 1] == flags[node - 1].lower:
            add_edge(graph, node - 1)
        if node + window < len(counts) and counts[node + window] - counts[node] == windows.up:
            add_edge(graph, node + window)
        if node >= window and counts[node] - counts[node - window] == windows.low:
            add_edge(graph, node - window)
        end_node(graph)
    find_components(graph)
    for index, flag in enumerate(flags):
        is_forced = not is_fixed(flag) and graph.component[index] == graph.component[index + 1]
        if is_forced and not fix(store, flag, counts[index + 1] - counts[index]):
            return FAILED
    return FIXPOINT
