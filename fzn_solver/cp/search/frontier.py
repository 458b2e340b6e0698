"""The open nodes of a best-bound search. The workers of `-p` share one frontier."""

from array import array
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import count
from threading import Condition
from typing import TYPE_CHECKING, NamedTuple

from fzn_solver.common.intset import INFINITY

if TYPE_CHECKING:
    Words = array[int]
else:
    # A quoted annotation in a NamedTuple would start Python's compiler, for a millisecond of every run.
    Words = array

# Some 250 MB of paths. Past this, nodes are searched depth first, which adds none.
_MOST_WORDS = 1 << 25
_NODE_WORDS = 32
# An idle worker looks up this often, to see whether the run has ended.
_WAIT_SECONDS = 0.005


class Node(NamedTuple):
    bound: int
    # A variable's index, its least and its greatest value, and so on.
    path: Words
    # Of the whole tree, if all branches were alike.
    share: float
    # For the pseudocosts of its last decision: the candidate's number, the fraction, the parent's cost and the side.
    origin: tuple[int, float, float, bool] | None = None


class Frontier:
    def __init__(self) -> None:
        self.has_started = False
        self.open_share = 0.0
        self._heap: list[tuple[int, int, Node]] = []
        self._taken: dict[object, int] = {}
        self._numbers, self._words = count(), 0
        self._changed = Condition()

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def is_full(self) -> bool:
        return self._words > _MOST_WORDS

    def bound(self) -> int:
        """INFINITY once every node is closed."""
        with self._changed:
            return min([*self._taken.values(), self._heap[0][0] if self._heap else INFINITY])

    def give_back(self, worker: object, nodes: Iterable[Node]) -> None:
        """What is left of the node that the worker took last."""
        with self._changed:
            for node in nodes:
                # Of equal bounds the newest comes first, since the relaxation is still near it.
                heappush(self._heap, (node.bound, -next(self._numbers), node))
                self._count(node, 1)
            self._taken.pop(worker, None)
            self.has_started = True
            self._changed.notify_all()

    def restart(self) -> None:
        """One node for all that are open. Those that are being searched lie within it, so none is lost."""
        with self._changed:
            if self._heap:
                root = Node(self._heap[0][0], array("q"), 1.0)
                self._heap, self._words, self.open_share = [], 0, 0.0
                self.give_back(None, [root])

    def take(self, worker: object, cutoff: int) -> Node | None:
        """None if there is none for now."""
        with self._changed:
            if not self._heap and self._taken:
                self._changed.wait(_WAIT_SECONDS)
            if not self._heap or self._heap[0][0] > cutoff:
                self._heap, self._words, self.open_share = [], 0, 0.0
                return None
            node = heappop(self._heap)[2]
            self._count(node, -1)
            self._taken[worker] = node.bound
            return node

    def _count(self, node: Node, sign: int) -> None:
        self._words += sign * (len(node.path) + _NODE_WORDS)
        self.open_share += sign * node.share
