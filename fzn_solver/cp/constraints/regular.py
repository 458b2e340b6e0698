"""A word that a finite automaton accepts. Domain consistent, by marking the states on a path at each position."""

from collections.abc import Sequence

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import IntSet, contains
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import next_value, remove, within
from fzn_solver.cp.engine.store import COST_GLOBAL, FAILED, FIXPOINT, ON_DOMAIN, Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, entry_point, kernel


class Regular(Struct):
    word: Array[Var]
    first_symbol: int
    symbol_count: int
    # A row for each state, the rejecting state 0 included.
    transitions: Ints
    start: int
    is_accepting: Ints
    # The states reached at each position, one list after another.
    reached: Ints
    layer_starts: Ints
    # For each state, the last tick at which it was marked. Two layers are in use at a time.
    marks: Ints
    tick: int


def _holds(
    word: Sequence[int], states: int, first_symbol: int, transitions: Sequence[int], state: int, accepting: IntSet
) -> bool:
    width = len(transitions) // states
    for symbol in word:
        if state == 0 or not 0 <= symbol - first_symbol < width:
            return False
        state = transitions[(state - 1) * width + symbol - first_symbol]
    return state != 0 and any(low <= state <= high for low, high in accepting)


def _post(
    engine: Engine,
    word: Sequence[Var],
    states: int,
    first_symbol: int,
    transitions: Sequence[int],
    start: int,
    accepting: IntSet,
) -> None:
    if not 1 <= start <= states or len(transitions) % states or not all(0 <= to <= states for to in transitions):
        raise SolverError("the transition table of regular does not match its states")
    width = len(transitions) // states
    state = engine.new(
        Regular,
        word=word,
        first_symbol=first_symbol,
        symbol_count=width,
        transitions=[0] * width + list(transitions),
        start=start,
        is_accepting=[contains(accepting, state) for state in range(states + 1)],
        reached=Zeros(len(word) * states + 1),
        layer_starts=Zeros(len(word) + 2),
        marks=Zeros(2 * (states + 1)),
    )
    engine.post(propagate_regular, state, COST_GLOBAL, [(variable, ON_DOMAIN) for variable in word])


BUILTINS = {"pylotsize_regular": Builtin("vars int int ints int set", _holds, _post)}


@kernel
def _layer(regular: Regular, position: int) -> Ints:
    return regular.reached[regular.layer_starts[position] : regular.layer_starts[position + 1]]


@kernel
def _next_marks(regular: Regular) -> Ints:
    regular.tick += 1
    size = len(regular.is_accepting)
    return regular.marks[:size] if regular.tick % 2 == 0 else regular.marks[size:]


@kernel
def _reach_forward(store: Store, regular: Regular) -> bool:
    first, width = regular.first_symbol, regular.symbol_count
    regular.reached[0] = regular.start
    count = regular.layer_starts[1] = 1
    for position, variable in enumerate(regular.word):
        if not within(store, variable, first, first + width - 1):
            return False
        marks, states = _next_marks(regular), _layer(regular, position)
        symbol = variable.lower
        while symbol <= variable.upper:
            store.work += 2 * len(states)
            for state in states:
                target = regular.transitions[state * width + symbol - first]
                if target != 0 and marks[target] != regular.tick:
                    marks[target] = regular.tick
                    regular.reached[count] = target
                    count += 1
            symbol = next_value(variable, symbol + 1)
        regular.layer_starts[position + 2] = count
    return True


@entry_point
def propagate_regular(store: Store, regular: Regular) -> int:
    if not _reach_forward(store, regular):
        return FAILED
    alive, is_accepted = _next_marks(regular), False
    for state in _layer(regular, len(regular.word)):
        if regular.is_accepting[state]:
            alive[state], is_accepted = regular.tick, True
    if not is_accepted:
        return FAILED
    for position in range(len(regular.word) - 1, -1, -1):
        variable, later = regular.word[position], alive
        alive = _next_marks(regular)
        symbol = variable.lower
        while symbol <= variable.upper:
            is_supported = False
            for state in _layer(regular, position):
                target = regular.transitions[state * regular.symbol_count + symbol - regular.first_symbol]
                if later[target] == regular.tick - 1:
                    alive[state], is_supported = regular.tick, True
            if not is_supported and not remove(store, variable, symbol):
                return FAILED
            symbol = next_value(variable, symbol + 1)
    return FIXPOINT
