"""Domains and the trail against Python's sets. The kernels run uncompiled here, where every index is checked."""

import random

from fzn_solver.common.intset import INFINITY, INTEGERS, MAX_VALUE, from_values
from fzn_solver.cp.engine import domains
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import OUT_OF_ROOM, OVERFLOW
from fzn_solver.cp.engine.trail import close_level, open_level


def narrow(draw, engine, variable, values):
    """Apply a random operation. Returns its result and the values that should be left."""
    low = draw.randint(-2, 62)
    high = low + draw.choice([0, 0, 1, 5])
    kept = {value for value in range(60) if draw.random() < 0.9}
    operation, arguments, left = draw.choice(
        [
            (domains.at_least, [low // 4], {value for value in values if value >= low // 4}),
            (domains.at_most, [45 + low // 4], {value for value in values if value <= 45 + low // 4}),
            (domains.keep_only, [engine.intervals(from_values(kept))], values & kept),
            *[(domains.remove_range, [low, high], values - set(range(low, high + 1)))] * 3,
        ]
    )
    while not (result := operation(engine.store, variable, *arguments)) and engine.store.fault == OUT_OF_ROOM:
        engine.make_room()
    return result, left


def test_random_operations_and_backtracking():
    for seed in range(40):
        draw = random.Random(seed)
        start = {value for value in range(60) if draw.random() < 0.9}
        engine = Engine([from_values(start)] * 2)
        engine.start()
        engine.store.gap_pool = engine.store.gap_pool[:2]
        history = [[start, start]]
        for _ in range(60):
            which = draw.randrange(2)
            is_valid, left = narrow(draw, engine, engine.variables[which], history[-1][which])
            assert is_valid == bool(left)
            history[-1][which] = left
            if not is_valid or (len(history) > 1 and draw.random() < 0.2):
                if len(history) == 1:
                    break
                close_level(engine.store)
                history.pop()
            elif draw.random() < 0.3:
                open_level(engine.store)
                history.append(list(history[-1]))
            assert [engine.domain(variable) for variable in engine.variables] == list(map(from_values, history[-1]))
            assert [domains.size(variable) for variable in engine.variables] == list(map(len, history[-1]))


def test_infinity_is_a_mark_and_not_a_value():
    engine = Engine([INTEGERS])
    engine.start()
    store, variable = engine.store, engine.variables[0]
    assert domains.remove_range(store, variable, 1, 10**15)
    assert domains.at_most(store, variable, MAX_VALUE + 1)
    assert engine.domain(variable) == ((-INFINITY, 0), (10**15 + 1, INFINITY))
    assert not domains.at_least(store, variable, MAX_VALUE + 1)
    assert store.fault == OVERFLOW
