"""How much one pass of the DP may spend, and how to reach the optimum when a plain pass cannot afford it."""

from fzn_solver.jit.language import kernel
from fzn_solver.lotsizing.item.chain import Chain, Workspace
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward, forward

# Steps for one pass: below the root, at the root, and where exactness comes first.
NODE_BUDGET = 1 << 21
ROOT_BUDGET = 1 << 23
FULL_BUDGET = 1 << 28
_GUIDE_BUDGET = 1 << 26

_FEWEST_PIECES = 32
_GUESSES = 12


@kernel
def set_budget(chain: Chain, space: Workspace, steps: int) -> None:
    """Share the steps among the nodes. Whatever they are, the functions fit in the tables."""
    nodes = chain.stages[len(chain.stages) - 1].end_node - chain.stages[0].first_node
    room = min(len(space.forward.rows) // (nodes + 8), len(space.window) // 8)
    space.piece_limit = max(8, min(room, max(_FEWEST_PIECES, steps // (64 * nodes))))
    space.move_limit = max(steps // nodes, 32 * _FEWEST_PIECES)


@kernel
def sharpen(chain: Chain, space: Workspace, least: int, cutoff: int) -> tuple[int, bool]:
    """Raise the bound of an inexact pass. Also says whether the forward costs now hold a path that meets it.

    Few pieces survive under a cutoff close to the optimum. So guess one, let a cheap pass prune a thorough one,
    and guess higher for as long as no plan is left.
    """
    gap, work_limit, has_guide = abs(least) // 16384 + 1, space.work + FULL_BUDGET, False
    for _ in range(_GUESSES):
        if not has_guide:
            set_budget(chain, space, _GUIDE_BUDGET)
            found = forward(chain, space, False, 0)
            if found == NO_BOUND or found == NO_PATH or space.is_exact:
                return max(least, found), found != NO_BOUND and found != NO_PATH
            least = max(least, found)
        guess = min(least + gap, cutoff)
        set_budget(chain, space, FULL_BUDGET)
        if not backward(chain, space, guess):
            break
        has_guide = len(chain.nodes[0].backward) == 0
        found = NO_PATH if has_guide else forward(chain, space, True, guess)
        if found != NO_PATH:
            return max(least, found), found != NO_BOUND
        least, gap = guess + 1, 3 * gap
        if least > cutoff or space.work > work_limit:
            break
    return least, False
