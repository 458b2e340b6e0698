"""Vilím's Θ-Λ tree: how early a set of tasks can end, alone or with any one of some optional tasks.

Leaves are tasks by earliest start. The caller keeps the total length below LONGEST_TOTAL, so nothing overflows, and an
end that comes from an infinite start stays beyond every finite one.
"""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.constraints.ordering import Ordering, sort
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, kernel

LONGEST_TOTAL = MAX_VALUE // 4
_NO_END = -INFINITY - MAX_VALUE


class Node(Struct):
    length: int
    end: int
    length_with_one: int
    end_with_one: int


class TaskTree(Struct):
    # The root is node 1, and the second half are the leaves.
    nodes: Table[Node]
    leaf_of: Ints


def new_task_tree(engine: Engine, count: int) -> TaskTree:
    return engine.new(TaskTree, nodes=Zeros(2 << (count - 1).bit_length()), leaf_of=Zeros(count))


@kernel
def clear_tree(tree: TaskTree, earliest_starts: Ordering) -> None:
    sort(earliest_starts)
    for rank, task in enumerate(earliest_starts.order):
        tree.leaf_of[task] = len(tree.nodes) // 2 + rank
    for node in tree.nodes:
        node.length = node.length_with_one = 0
        node.end = node.end_with_one = _NO_END


@kernel
def insert(tree: TaskTree, task: int, start: int, length: int) -> None:
    """All insertions come before the first `make_optional`."""
    nodes, place = tree.nodes, tree.leaf_of[task]
    end = start + length
    while True:
        node = nodes[place]
        node.length = node.length_with_one = length
        node.end = node.end_with_one = end
        if place == 1:
            return
        left, right = nodes[place & ~1], nodes[place | 1]
        length, end, place = left.length + right.length, max(left.end + right.length, right.end), place >> 1


@kernel
def end_without(tree: TaskTree, task: int) -> int:
    place, length, end = tree.leaf_of[task], 0, _NO_END
    while place > 1:
        sibling = tree.nodes[place ^ 1]
        end = max(sibling.end + length, end) if place & 1 else max(end + sibling.length, sibling.end)
        length, place = length + sibling.length, place >> 1
    return end


@kernel
def _update_above(nodes: Table[Node], place: int) -> None:
    while place > 1:
        left, right, node = nodes[place & ~1], nodes[place | 1], nodes[place >> 1]
        node.length = left.length + right.length
        node.end = max(left.end + right.length, right.end)
        node.length_with_one = max(left.length_with_one + right.length, left.length + right.length_with_one)
        through_left = max(left.end_with_one + right.length, left.end + right.length_with_one)
        node.end_with_one = max(through_left, right.end_with_one)
        place >>= 1


@kernel
def make_optional(tree: TaskTree, task: int) -> None:
    leaf = tree.nodes[tree.leaf_of[task]]
    leaf.length, leaf.end = 0, _NO_END
    _update_above(tree.nodes, tree.leaf_of[task])


@kernel
def pop_responsible(tree: TaskTree) -> int:
    """Remove the optional task that makes the root's `end_with_one` exceed its `end`, and return its rank."""
    nodes, place, follows_end = tree.nodes, 1, True
    while place < len(nodes) // 2:
        node, left, right = nodes[place], nodes[2 * place], nodes[2 * place + 1]
        if not follows_end:
            goes_right = node.length_with_one == left.length + right.length_with_one
        elif node.end_with_one == left.end + right.length_with_one:
            goes_right, follows_end = True, False
        else:
            goes_right = node.end_with_one == right.end_with_one
        place = 2 * place + goes_right
    nodes[place].length_with_one, nodes[place].end_with_one = 0, _NO_END
    _update_above(nodes, place)
    return place - len(nodes) // 2
