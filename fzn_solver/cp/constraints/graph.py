"""Strongly connected components, for propagators that filter by them."""

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, kernel

_UNSEEN = -1


class Graph(Struct):
    """Built node by node: `add_edge` for each successor, then `end_node`."""

    node_count: int
    edge_count: int
    first_edge: Ints
    successors: Ints
    component: Ints
    # Tarjan's algorithm, with its recursion in `path`.
    order: Ints
    low_link: Ints
    next_edge: Ints
    path: Ints
    unassigned: Ints


def new_graph(engine: Engine, nodes: int, edges: int) -> Graph:
    per_node = ("first_edge", "component", "order", "low_link", "next_edge", "path", "unassigned")
    return engine.arena.new(Graph, successors=Zeros(edges), **dict.fromkeys(per_node, Zeros(nodes + 1)))


@kernel
def clear_graph(graph: Graph) -> None:
    graph.node_count = graph.edge_count = 0


@kernel
def add_edge(graph: Graph, successor: int) -> None:
    graph.successors[graph.edge_count] = successor
    graph.edge_count += 1


@kernel
def end_node(graph: Graph) -> None:
    graph.node_count += 1
    graph.first_edge[graph.node_count] = graph.edge_count


@kernel
def find_components(graph: Graph) -> int:
    """Fill in `component`, and return the number of components."""
    order, low_link, component = graph.order, graph.low_link, graph.component
    for node in range(graph.node_count):
        order[node] = component[node] = _UNSEEN
    visited = components = waiting = 0
    for root in range(graph.node_count):
        depth = 0 if order[root] == _UNSEEN else -1
        graph.path[0] = root
        while depth >= 0:
            node = graph.path[depth]
            if order[node] == _UNSEEN:
                order[node] = low_link[node] = visited
                graph.next_edge[node] = graph.first_edge[node]
                graph.unassigned[waiting] = node
                visited, waiting = visited + 1, waiting + 1
            if graph.next_edge[node] < graph.first_edge[node + 1]:
                successor = graph.successors[graph.next_edge[node]]
                graph.next_edge[node] += 1
                if order[successor] == _UNSEEN:
                    depth += 1
                    graph.path[depth] = successor
                elif component[successor] == _UNSEEN:
                    low_link[node] = min(low_link[node], order[successor])
                continue
            depth -= 1
            if low_link[node] == order[node]:
                while component[node] == _UNSEEN:
                    waiting -= 1
                    component[graph.unassigned[waiting]] = components
                components += 1
            else:
                low_link[graph.path[depth]] = min(low_link[graph.path[depth]], low_link[node])
    return components
