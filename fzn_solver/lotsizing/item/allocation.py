"""Allocates what the algorithms work on."""

from collections.abc import Sequence

from fzn_solver.cp.engine.bounds import IntervalSet
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Stage, Workspace
from fzn_solver.lotsizing.item.pieces import Buffer, Move

# For each period and each state before it, the next state without a setup and with one, or NO_NODE.
# There is one state at the start, and every state after the last period is accepted.
Automaton = Sequence[Sequence[tuple[int, int]]]

TABLE_PIECES = 1 << 22  # 128 MB for each direction, if a pass ever fills it
FUNCTION_PIECES = 1 << 15
_INTERVALS = 1 << 20
_LISTS_PER_PERIOD = 12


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
        kept_levels=arena.new(IntervalSet, rows=Zeros(FUNCTION_PIECES)),
    )


def new_chain(arena: Arena, has_variable_demand: Sequence[bool], automaton: Automaton | None = None) -> Chain:
    stages = [(0, False, True, 1)]  # period, produces, ends the period, nodes after it
    layers: list[Sequence[tuple[int, int]]] = []
    for period, is_split in enumerate(has_variable_demand):
        layers.append(automaton[period] if automaton else [(0, 0)])
        width = max(0, *map(max, layers[-1])) + 1
        stages.append((period, True, not is_split, width))
        if is_split:
            layers.append([(NO_NODE, state) for state in range(width)])
            stages.append((period, False, True, width))
    layers.append([(NO_NODE, NO_NODE)] * stages[-1][3])

    nodes: list[tuple[int, ...]] = []
    starts = [0]
    for layer in layers:
        base = starts[-1] + len(layer)
        starts.append(base)
        nodes += [
            (idle if idle < 0 else base + idle, move if move < 0 else base + move, 0, 0, 0, 0) for idle, move in layer
        ]
    table = arena.table(Stage, Zeros(len(stages)))
    for place, name in enumerate(("period", "produces", "ends_period")):
        table.set_column(name, [stage[place] for stage in stages])
    table.set_column("first_node", starts[:-1])
    table.set_column("end_node", starts[1:])
    return arena.new(Chain, stages=table, nodes=nodes)
