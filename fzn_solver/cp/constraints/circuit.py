"""Successors that form one cycle through all nodes.

The successors differ, and no path of fixed ones closes early. The graph of possible successors must also be strongly
connected, and a node with one possible predecessor gets it.
"""

from collections.abc import Sequence

from fzn_solver.common import intset
from fzn_solver.cp.constraints.all_different import post_all_different
from fzn_solver.cp.constraints.backoff import Backoff, conclude, is_due
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.graph import Graph, add_edge, clear_graph, end_node, find_components, new_graph
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import fix, is_fixed, remove, run, run_count, within
from fzn_solver.cp.engine.store import (
    COST_GLOBAL,
    COST_LINEAR,
    ENTAILED,
    FAILED,
    FIXPOINT,
    ON_DOMAIN,
    ON_FIXED,
    PROGRESS,
    Cell,
    Store,
    Var,
)
from fzn_solver.cp.engine.trail import assign
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, entry_point, kernel

_NONE = -1
_SEVERAL = -2


class Circuit(Struct):
    successors: Array[Var]
    # The value that stands for node 0.
    first: int
    is_started: Cell
    # Scratch, by node.
    after: Ints
    before: Ints
    graph: Graph
    backoff: Backoff


def _holds(successors: Sequence[int], first: int) -> bool:
    unvisited, node = dict(enumerate(successors, first)), first
    while node in unvisited:
        node = unvisited.pop(node)
    # In MiniZinc no node follows itself, even the only one.
    return node == first and not unvisited and len(successors) != 1


def _post(engine: Engine, successors: Sequence[Var], first: int) -> None:
    count = len(successors)
    if not count:
        return
    edges = sum(min(count, intset.size(engine.domain(node))) for node in successors)
    state = engine.new(
        Circuit,
        successors=successors,
        first=first,
        is_started=engine.cell(),
        after=Zeros(count),
        before=Zeros(count),
        graph=new_graph(engine, count, edges),
        backoff=engine.new(Backoff),
    )
    post_all_different(engine, successors)
    engine.post(propagate_paths, state, COST_LINEAR, [(successor, ON_FIXED) for successor in successors])
    engine.post(propagate_connection, state, COST_GLOBAL, [(successor, ON_DOMAIN) for successor in successors])


BUILTINS = {"pylotsize_circuit": Builtin("vars int", _holds, _post)}


@kernel
def _link_fixed(circuit: Circuit) -> bool:
    """Fill in `after` and `before`. False if two nodes have the same successor."""
    for node in range(len(circuit.before)):
        circuit.before[node] = circuit.after[node] = _NONE
    for node, successor in enumerate(circuit.successors):
        if is_fixed(successor):
            target = successor.lower - circuit.first
            if circuit.before[target] != _NONE:
                return False
            circuit.after[node], circuit.before[target] = target, node
    return True


@entry_point
def propagate_paths(store: Store, circuit: Circuit) -> int:
    successors, first, count = circuit.successors, circuit.first, len(circuit.successors)
    if not circuit.is_started.value:
        for node, successor in enumerate(successors):
            if not (within(store, successor, first, first + count - 1) and remove(store, successor, first + node)):
                return FAILED
        assign(store, circuit.is_started, 1)
    if not _link_fixed(circuit):
        return FAILED
    on_paths = 0
    for start in range(count):
        if circuit.before[start] == _NONE:
            end, length = start, 1
            while circuit.after[end] != _NONE:
                end, length = circuit.after[end], length + 1
            on_paths += length
            if 1 < length < count and not remove(store, successors[end], first + start):
                return FAILED
    if on_paths > 0:
        return PROGRESS if on_paths == count else FAILED
    node, length = circuit.after[0], 1
    while node != 0:
        node, length = circuit.after[node], length + 1
    return ENTAILED if length == count else FAILED


@entry_point
def propagate_connection(store: Store, circuit: Circuit) -> int:
    """It runs after the cheaper `propagate_paths`, so every value is a node."""
    if not is_due(store, circuit.backoff):
        return FIXPOINT
    graph, before = circuit.graph, circuit.before
    for node in range(len(before)):
        before[node] = _NONE
    clear_graph(graph)
    for node, successor in enumerate(circuit.successors):
        for index in range(run_count(successor)):
            low, high = run(successor, index)
            for target in range(low - circuit.first, high - circuit.first + 1):
                add_edge(graph, target)
                before[target] = node if before[target] == _NONE else _SEVERAL
        end_node(graph)
    store.work += 2 * graph.edge_count
    is_valid = find_components(graph) == 1
    for target, node in enumerate(before):
        is_valid = is_valid and (node < 0 or fix(store, circuit.successors[node], circuit.first + target))
    return conclude(store, circuit.backoff, is_valid)
