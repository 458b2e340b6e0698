import random
from itertools import product

from fzn_solver.cp.presolve.elimination import implied_bounds


def test_every_solution_keeps_to_the_implied_bounds():
    refuted = narrowed = 0
    for seed in range(400):
        draw = random.Random(seed)
        bounds = {variable: (draw.randint(-3, 0), draw.randint(0, 3)) for variable in range(4)}
        rows = [
            ([(draw.randint(-4, 4), draw.randrange(4)) for _ in range(draw.randint(2, 4))], draw.randint(-4, 4))
            for _ in range(draw.randint(2, 6))
        ]
        points = product(*(range(low, high + 1) for low, high in bounds.values()))
        solutions = [at for at in points if all(sum(f * at[v] for f, v in terms) <= most for terms, most in rows)]
        implied = implied_bounds(rows, bounds)
        if implied is None:
            assert not solutions, seed
            refuted += 1
            continue
        assert all(low <= at[v] <= high for at in solutions for v, (low, high) in implied.items()), seed
        narrowed += implied != bounds
    assert min(refuted, narrowed) > 50
