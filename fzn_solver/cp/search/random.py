"""Random numbers for kernels: L'Ecuyer's pair of multiplicative generators, whose products fit in 64 bits."""

from fzn_solver.jit.arena import Arena
from fzn_solver.jit.language import Struct, kernel

_FIRST_MODULUS = 2147483563
_SECOND_MODULUS = 2147483399


class Random(Struct):
    first: int
    second: int


def new_random(arena: Arena, seed: int) -> Random:
    spread = (seed + 1) * 0x9E3779B97F4A7C15
    return arena.new(Random, first=spread % (_FIRST_MODULUS - 1) + 1, second=spread % (_SECOND_MODULUS - 1) + 1)


@kernel
def below(random: Random, limit: int) -> int:
    random.first = random.first * 40014 % _FIRST_MODULUS
    random.second = random.second * 40692 % _SECOND_MODULUS
    return ((random.first << 31) + random.second) % limit
