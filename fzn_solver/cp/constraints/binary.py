"""Rows over two variables with coefficients of 1 or -1. They are the commonest, and can see holes."""

from collections.abc import Sequence

from fzn_solver.cp.engine.bounds import add_down, add_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most, contains, fix, is_fixed, remove, remove_range, within
from fzn_solver.cp.engine.store import (
    COST_CONSTANT,
    ENTAILED,
    FAILED,
    FIXPOINT,
    ON_BOUNDS,
    ON_DOMAIN,
    ON_FIXED,
    ON_LOWER,
    ON_UPPER,
    Store,
    Var,
)
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL
from fzn_solver.jit.language import Struct, entry_point, kernel


class Pair(Struct):
    """Relates `left` to `sign * right + offset`."""

    left: Var
    right: Var
    sign: int
    offset: int
    control: Var
    truth: int
    is_half: bool
    wants_equal: bool


def post_binary(
    engine: Engine,
    terms: Sequence[tuple[int, Var]],
    relation: int,
    bound: int,
    control: tuple[Var, int] | None,
    is_half: bool,
) -> bool:
    """Post the row if it has this form, and say whether it had."""
    (first, left), (second, right) = terms if terms[0][0] > 0 else reversed(terms)
    if abs(first) != 1 or abs(second) != 1 or left is right or (relation == AT_MOST and first == second):
        return False
    flag, truth = control or (engine.constant(1), 1)
    state = engine.pack(Pair, left, right, -first * second, first * bound, flag, truth, is_half, relation == EQUAL)
    if control:
        propagator, events = (propagate_order_if, ON_BOUNDS) if relation == AT_MOST else (propagate_match_if, ON_DOMAIN)
        engine.post(propagator, state, COST_CONSTANT, [(left, events), (right, events), (flag, ON_FIXED)])
    elif relation == AT_MOST:
        engine.post(propagate_order, state, COST_CONSTANT, [(left, ON_LOWER), (right, ON_UPPER)])
    else:
        propagator, events = (propagate_unequal, ON_FIXED) if relation == UNEQUAL else (propagate_equal, ON_DOMAIN)
        engine.post(propagator, state, COST_CONSTANT, [(left, events), (right, events)])
    return True


@kernel
def precede(store: Store, left: Var, right: Var, offset: int) -> int:
    """Enforce `left <= right + offset`."""
    if not at_most(store, left, add_up(right.upper, offset)):
        return FAILED
    if not at_least(store, right, add_down(left.lower, -offset)):
        return FAILED
    return ENTAILED if add_up(left.upper, -offset) <= right.lower else FIXPOINT


@entry_point
def propagate_order(store: Store, pair: Pair) -> int:
    return precede(store, pair.left, pair.right, pair.offset)


@entry_point
def propagate_order_if(store: Store, pair: Pair) -> int:
    left, right = pair.left, pair.right
    if is_fixed(pair.control):
        if pair.control.lower == pair.truth:
            return precede(store, left, right, pair.offset)
        return ENTAILED if pair.is_half else precede(store, right, left, -pair.offset - 1)
    if add_down(left.lower, -pair.offset) > right.upper:
        return _conclude(store, pair, False)
    if add_up(left.upper, -pair.offset) <= right.lower:
        return _conclude(store, pair, True)
    return FIXPOINT


@kernel
def _conclude(store: Store, pair: Pair, holds: bool) -> int:
    if holds and pair.is_half:
        return ENTAILED
    return ENTAILED if fix(store, pair.control, pair.truth if holds else 1 - pair.truth) else FAILED


@entry_point
def propagate_unequal(store: Store, pair: Pair) -> int:
    if is_fixed(pair.left):
        is_valid = remove(store, pair.right, pair.sign * (pair.left.lower - pair.offset))
    elif is_fixed(pair.right):
        is_valid = remove(store, pair.left, pair.sign * pair.right.lower + pair.offset)
    else:
        return FIXPOINT
    return ENTAILED if is_valid else FAILED


@kernel
def _image(variable: Var, sign: int, offset: int) -> tuple[int, int]:
    if sign > 0:
        return add_down(variable.lower, offset), add_up(variable.upper, offset)
    return add_down(-variable.upper, offset), add_up(-variable.lower, offset)


@kernel
def follow(store: Store, target: Var, source: Var, sign: int, offset: int) -> bool:
    """Keep only the values of `target` that are `sign * source + offset`. The two must be different variables."""
    low, high = _image(source, sign, offset)
    if not within(store, target, low, high):
        return False
    store.work += len(source.gaps)
    for gap in source.gaps:
        low, high = (gap.low, gap.high) if sign > 0 else (-gap.high, -gap.low)
        if not remove_range(store, target, low + offset, high + offset):
            return False
    return True


@entry_point
def propagate_equal(store: Store, pair: Pair) -> int:
    left, right, sign = pair.left, pair.right, pair.sign
    if follow(store, left, right, sign, pair.offset) and follow(store, right, left, sign, -sign * pair.offset):
        return ENTAILED if is_fixed(left) else FIXPOINT
    return FAILED


@entry_point
def propagate_match_if(store: Store, pair: Pair) -> int:
    left, right = pair.left, pair.right
    if is_fixed(pair.control):
        is_true = pair.control.lower == pair.truth
        if pair.is_half and not is_true:
            return ENTAILED
        return propagate_equal(store, pair) if is_true == pair.wants_equal else propagate_unequal(store, pair)
    if is_fixed(left):
        can_match = contains(right, pair.sign * (left.lower - pair.offset))
    elif is_fixed(right):
        can_match = contains(left, pair.sign * right.lower + pair.offset)
    else:
        low, high = _image(right, pair.sign, pair.offset)
        can_match = low <= left.upper and left.lower <= high
    if can_match and not (is_fixed(left) and is_fixed(right)):
        return FIXPOINT
    return _conclude(store, pair, can_match == pair.wants_equal)
