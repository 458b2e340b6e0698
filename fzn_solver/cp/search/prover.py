"""One worker's part of the tree: depth first while that may end it soon, and then best bound first, with plunges."""

from array import array
from collections.abc import Iterator

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.search.branching import ABOVE
from fzn_solver.cp.search.decisions import range_of
from fzn_solver.cp.search.explorer import Explorer, Outcome
from fzn_solver.cp.search.frontier import Frontier, Node
from fzn_solver.cp.search.state import ASSUME, Assumption, Frame
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import WORD

# Depth first keeps each node's filtering for its subtree, so it is the quicker way through a small tree.
_DEPTH_FIRST_WORK = 1 << 27
# In a tree this tall, depth first stays among the last decisions. It gets less work, and there are no deep plunges.
_TALL_TREE = 100
_TALL_TREE_WORK = 1 << 25
# A shallow plunge raises the best bound: it climbs only this share of the gap above it.
_SHALLOW_CLIMB = 0.25
# Deep plunges have no such limit, so they find the solutions. They get this many nodes for each of the shallow ones'.
_DEEP_SHARE = 3
_PLUNGE_NODES = 256
# While another worker may be idle, a plunge hands its branches over after so many nodes.
_SHORT_PLUNGE = 4
# The root is filtered again once the gap is down to this share, and the tree restarts if this share of it is left.
_NARROWING = 0.9
_SHRUNK = 0.5
_VARIABLE_BYTES = Var.word_count * WORD


class Prover:
    def __init__(self, explorer: Explorer, frontier: Frontier | None, workers: int, is_first: bool) -> None:
        """Without a frontier it stays depth first. Only the first worker's tree starts the frontier."""
        self.explorer = explorer
        self._frontier, self._workers, self._is_first = frontier, workers, is_first
        self._has_joined = False
        self._node: Node | None = None
        self._root_cutoff, self._open_decisions = INFINITY, 0
        self._is_deep, self._deep_credit, self._nodes_before = True, 0, 0
        self._assumptions = explorer.engine.arena.table(Assumption, Zeros(0))

    def advance(self, work: int) -> Outcome:
        explorer, frontier = self.explorer, self._frontier
        if explorer.known_bound > explorer.search.cutoff:
            return Outcome.EXHAUSTED
        if frontier is None:
            return explorer.advance(work)
        if not self._has_joined and not self._join(frontier):
            outcome = explorer.advance(work)
            if outcome is not Outcome.PLUNGED:
                return outcome
            self._hand_over(frontier)
        limit = explorer.work + work
        if self._node is None and (explorer.root_steps or self._is_root_stale()):
            return self._revisit_root(frontier, work)
        while explorer.work < limit:
            if self._node is None and self._is_root_stale():
                break
            if self._node is None and not self._take(frontier):
                return Outcome.EXHAUSTED if frontier.bound() == INFINITY else Outcome.PAUSED
            outcome = explorer.advance(limit - explorer.work)
            if outcome is Outcome.PLUNGED:
                self._hand_over(frontier)
            elif outcome is Outcome.EXHAUSTED:
                frontier.give_back(self, ())
                self._node = None
            else:
                return outcome
        return Outcome.PAUSED

    def bound(self) -> int:
        """No solution that is yet to be found is cheaper."""
        own = self._frontier.bound() if self._frontier is not None and self._has_joined else self.explorer.bound()
        return max(own, self.explorer.known_bound)

    def progress(self) -> float:
        """The part of the tree that is finished, if all branches were alike."""
        finished = self.explorer.search.progress
        if self._frontier is None or not self._has_joined:
            return finished
        return max(0.0, 1.0 - self._frontier.open_share - (self._node.share - finished if self._node else 0.0))

    def _join(self, frontier: Frontier) -> bool:
        """The first worker ends its plunge, and so starts the frontier. The others drop their own trees for it."""
        explorer, search = self.explorer, self.explorer.search
        if search.nodes == 0 or search.root_bound == -INFINITY:
            return False
        is_tall = search.peak_depth >= _TALL_TREE and explorer.work > _TALL_TREE_WORK
        is_long = (is_tall or explorer.work > _DEPTH_FIRST_WORK) and search.cutoff < INFINITY - 1
        if self._is_first and (is_long or self._workers > 1):
            search.plunge_end = 0
        self._has_joined = frontier.has_started
        return self._has_joined

    def _is_root_stale(self) -> bool:
        """Whether the gap has narrowed so much since the root was filtered that it is worth filtering again."""
        search = self.explorer.search
        return search.cutoff - search.root_bound < _NARROWING * (self._root_cutoff - search.root_bound)

    def _revisit_root(self, frontier: Frontier, work: int) -> Outcome:
        """What the root loses, every node loses. If that is much, the tree starts anew, with what it has learnt."""
        explorer = self.explorer
        if not explorer.root_steps:
            self._root_cutoff = explorer.search.cutoff
            explorer.revisit_root()
            self._open_decisions = self._open_decisions or explorer.open_decisions()
        outcome = explorer.advance(work)
        if not explorer.root_steps and self._is_first and explorer.open_decisions() < _SHRUNK * self._open_decisions:
            self._open_decisions, explorer.restarts = explorer.open_decisions(), explorer.restarts + 1
            frontier.restart()
        return outcome

    def _take(self, frontier: Frontier) -> bool:
        explorer, search, engine = self.explorer, self.explorer.search, self.explorer.engine
        node = self._node = frontier.take(self, search.cutoff)
        if node is None:
            return False
        self._assumptions = engine.grown(self._assumptions, 0, len(node.path))
        table = self._assumptions[: len(node.path) // Assumption.word_count]
        table.words()[:] = node.path
        first = engine.store.variables.address
        table.set_column("variable", [first + index * _VARIABLE_BYTES for index in table.column("variable")])
        explorer.assume(table, INFINITY)
        # A warm start decides on values, which a path cannot refute.
        search.share, search.solutions = node.share, max(1, search.solutions)
        if node.origin:
            decision = search.decision
            number, decision.fraction, decision.relaxed_cost, decision.is_up = node.origin
            decision.has_candidate, decision.candidate = True, explorer.relaxation.candidates[number]
        if self._nodes_before:
            self._deep_credit += (search.nodes - self._nodes_before) * (-1 if self._is_deep else _DEEP_SHARE)
        self._is_deep, self._nodes_before = self._deep_credit > 0 and search.peak_depth < _TALL_TREE, search.nodes
        climb = int(_SHALLOW_CLIMB * (search.cutoff - node.bound))
        search.plunge_bound = INFINITY if frontier.is_full or self._is_deep else node.bound + climb
        length = _PLUNGE_NODES if self._is_deep else _PLUNGE_NODES // 4 + 1
        length = length if len(frontier) >= self._workers - 1 else _SHORT_PLUNGE
        search.plunge_end = INFINITY if frontier.is_full else search.nodes + length
        return True

    def _hand_over(self, frontier: Frontier) -> None:
        frontier.give_back(self, [*self._open_nodes()])
        self._node, self._has_joined = None, True

    def _open_nodes(self) -> Iterator[Node]:
        """The second branch of each decision, and the node that is next."""
        search, engine, width = self.explorer.search, self.explorer.engine, Assumption.word_count
        start, least = (self._node.path, self._node.bound) if self._node else (array("q"), -INFINITY)
        first = engine.store.variables.address
        path = array("q", search.path[: search.path_length].words().tobytes())
        path[::width] = array("q", [(address - first) // _VARIABLE_BYTES for address in path[::width]])
        for frame in search.frames[: engine.store.depth]:
            if frame.relation != ASSUME and frame.bound <= search.cutoff:
                other = array("q", [path[width * frame.path_length], *range_of(-frame.relation, frame.value)])
                steps = _telling(path[: width * frame.path_length] + other)
                yield Node(max(least, frame.bound), start + steps, frame.share, _origin(frame, -frame.relation))
        origin = _origin(search.decision, search.decision.relation)
        yield Node(max(least, search.objective.lower), start + _telling(path), search.share, origin)


def _telling(path: "array[int]") -> "array[int]":
    """Without the decisions that bound nothing."""
    steps = zip(path[::3], path[1::3], path[2::3], strict=True)
    return array("q", [word for step in steps if step[1:] != (-INFINITY, INFINITY) for word in step])


def _origin(frame: Frame, relation: int) -> tuple[int, float, float, bool] | None:
    return (
        (frame.candidate.number, frame.fraction, frame.relaxed_cost, relation == ABOVE) if frame.has_candidate else None
    )
