import random

from fzn_solver.common import intset
from fzn_solver.common.intset import EMPTY, INFINITY, INTEGERS, NATURALS, from_values


def test_runs():
    assert from_values([5, 1, 2, 2, 3]) == ((1, 3), (5, 5))
    assert from_values([]) == intset.interval(1, 0) == EMPTY


def test_unbounded_sets():
    assert intset.complement(EMPTY) == INTEGERS
    assert intset.complement(INTEGERS) == EMPTY
    assert intset.complement(NATURALS) == ((-INFINITY, -1),)


def test_operations_match_python_sets():
    generator = random.Random(1)
    for _ in range(300):
        left, right = (set(generator.sample(range(-6, 7), generator.randrange(13))) for _ in range(2))
        assert intset.intersection(from_values(left), from_values(right)) == from_values(left & right)
        assert intset.union(from_values(left), from_values(right)) == from_values(left | right)
        assert (intset.values(from_values(left)), intset.size(from_values(left))) == (sorted(left), len(left))
        assert intset.negated(from_values(left)) == from_values(-value for value in left)
        for value in range(-8, 9):
            assert intset.contains(from_values(left), value) == (value in left)
            assert intset.contains(intset.complement(from_values(left)), value) == (value not in left)
