"""Allocates what the algorithms work on."""

from array import array
from collections.abc import Hashable, Sequence
from itertools import accumulate
from weakref import WeakKeyDictionary

from fzn_solver.cp.engine.bounds import IntervalSet
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Node, Stage, Workspace
from fzn_solver.lotsizing.item.pieces import Buffer, Move

# For each period and each state before it, the next state for each label, or NO_NODE. The labels of a plain item are
# IDLE and MOVE. There is one state at the start, and every state after the last period is accepted.
Automaton = Sequence[Sequence[tuple[int, ...]]]

TABLE_PIECES = 1 << 22  # 128 MB for each direction, if a pass ever fills it
FUNCTION_PIECES = 1 << 15
_INTERVALS = 1 << 20
_LISTS_PER_PERIOD = 12
# Beyond the four that a period of a plain item may need. A chain with more gets no bound.
_SPARE_MODES = 1 << 18

# The words of a chain's stages and of its nodes.
_Graph = tuple["array[int]", "array[int]"]
_TEMPLATES: WeakKeyDictionary[Arena, dict[Hashable, _Graph]] = WeakKeyDictionary()


def new_workspace(arena: Arena, period_count: int) -> Workspace:
    """Scratch for items that have `period_count` periods between them."""
    return arena.new(
        Workspace,
        forward=arena.new(Buffer, rows=Zeros(TABLE_PIECES)),
        backward=arena.new(Buffer, rows=Zeros(TABLE_PIECES)),
        scratch=arena.new(Buffer, rows=Zeros(48 * FUNCTION_PIECES)),
        window=Zeros(8 * FUNCTION_PIECES),
        move=arena.new(Move),
        intervals=Zeros(_INTERVALS + 2 * _LISTS_PER_PERIOD * period_count),
        builder=arena.new(IntervalSet),
        kept_moves=arena.new(IntervalSet, rows=Zeros(FUNCTION_PIECES)),
        kept_in_mode=arena.new(IntervalSet, rows=Zeros(FUNCTION_PIECES)),
        zero=[(0, 0)],
        modes=Zeros(_SPARE_MODES + 4 * period_count),
        lines=Zeros(_SPARE_MODES + 4 * period_count),
        kept_levels=arena.new(IntervalSet, rows=Zeros(FUNCTION_PIECES)),
    )


def new_chain(arena: Arena, has_variable_demand: Sequence[bool], automaton: Automaton | None = None) -> Chain:
    """The items of a plant mostly have one graph, which is built once and then copied."""
    templates = _TEMPLATES.setdefault(arena, {})
    key = tuple(has_variable_demand), automaton and tuple(map(tuple, automaton))
    if key not in templates:
        templates[key] = _build_graph(arena, has_variable_demand, automaton)
    stages, nodes = templates[key]
    chain = arena.new(Chain, stages=Zeros(len(stages) // Stage.word_count), nodes=Zeros(len(nodes) // Node.word_count))
    chain.stages.words()[:], chain.nodes.words()[:] = stages, nodes
    return chain


def _build_graph(arena: Arena, has_variable_demand: Sequence[bool], automaton: Automaton | None) -> _Graph:
    stages = [(0, False, True)]  # period, produces, ends the period
    layers: list[Sequence[tuple[int, ...]]] = []
    width = 1
    for period, is_split in enumerate(has_variable_demand):
        layers.append(automaton[period] if automaton else [(0, 0)])
        width = max(0, *(target for targets in layers[-1] for target in targets)) + 1
        stages.append((period, True, not is_split))
        if is_split:
            layers.append([(NO_NODE, state) for state in range(width)])
            stages.append((period, False, True))
    layers.append([()] * width)

    starts = [0, *accumulate(map(len, layers))]
    stage_table = arena.table(Stage, Zeros(len(stages)))
    for place, name in enumerate(("period", "produces", "ends_period")):
        stage_table.set_column(name, [stage[place] for stage in stages])
    stage_table.set_column("first_node", starts[:-1])
    stage_table.set_column("end_node", starts[1:])
    shared = {targets: arena.array(int, targets) for targets in set().union(*layers)}
    node_table = arena.table(Node, Zeros(starts[-1]))
    node_table.set_views("targets", [shared[targets] for layer in layers for targets in layer])
    return array("q", stage_table.words().tobytes()), array("q", node_table.words().tobytes())
