"""Which variable to branch on, and how to split its domain."""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.domains import is_bounded, is_fixed, next_value, previous_value, run, run_count, size
from fzn_solver.cp.engine.store import NO_SUGGESTION, Var
from fzn_solver.cp.search.random import Random, below
from fzn_solver.jit.language import Array, Ints, Struct, kernel

# A decision's relation. Its negation is the negative number.
IS = 1
AT_MOST = 2
IS_NOT = -IS
ABOVE = -AT_MOST

INPUT_ORDER = 0
FIRST_FAIL = 1
ANTI_FIRST_FAIL = 2
SMALLEST = 3
LARGEST = 4
OCCURRENCE = 5
MOST_CONSTRAINED = 6
MAX_REGRET = 7
DOM_W_DEG = 8
RANDOM_ORDER = 9
# The free search's: as DOM_W_DEG, but the variable of the last failure comes first, and wide domains count alike.
CONFLICTS = 10
# The search's brancher chooses. If it declines, the first variable is taken.
DELEGATED = 11

MIN = 0
MAX = 1
MIDDLE = 2
MEDIAN = 3
RANDOM = 4
SPLIT = 5
REVERSE_SPLIT = 6
SPLIT_RANDOM = 7
INTERVAL = 8
OUT_MIN = 9
OUT_MAX = 10
OUT_MEDIAN = 11
OUT_RANDOM = 12
SUGGESTED = 13
WARM_START = 14

# A domain this wide is split in halves, since trying its values one by one would take too long.
_WIDE = 256
# How many open variables CONFLICTS compares once it has failures to go by. A dive through a huge model stays linear.
_CANDIDATES = 2048


class Phase(Struct):
    variables: Array[Var]
    pick: int
    choice: int
    warm_values: Ints


@kernel
def pick_variable(variables: Array[Var], pick: int, failures: int, random: Random) -> Var:
    """The first of the variables is open, and wins ties."""
    best = variables[0]
    if pick in (INPUT_ORDER, DELEGATED):
        return best
    best_rank, best_merit, seen = -INFINITY, 0.0, 0
    for variable in variables:
        if not is_fixed(variable):
            rank, merit = _preference(variable, pick, random)
            if seen == 0 or rank > best_rank or (rank == best_rank and merit > best_merit):
                best, best_rank, best_merit = variable, rank, merit
            seen += 1
            if pick == CONFLICTS and seen >= min(_CANDIDATES, 64 * (failures + 1)):
                break
    return best


@kernel
def _degree(variable: Var) -> int:
    return max(len(variable.on_lower), len(variable.on_upper)) + len(variable.on_fixed)


@kernel
def _preference(variable: Var, pick: int, random: Random) -> tuple[int, float]:
    if pick == FIRST_FAIL:
        return -size(variable), 0.0
    if pick == CONFLICTS:
        return int(is_bounded(variable)), variable.weight / min(size(variable), _WIDE)
    if pick == DOM_W_DEG:
        return 0, variable.weight / size(variable)
    if pick == ANTI_FIRST_FAIL:
        return size(variable), 0.0
    if pick == SMALLEST:
        return -variable.lower, 0.0
    if pick == LARGEST:
        return variable.upper, 0.0
    if pick == OCCURRENCE:
        return _degree(variable), 0.0
    if pick == MOST_CONSTRAINED:
        return -size(variable), float(_degree(variable))
    if pick == MAX_REGRET:
        return next_value(variable, variable.lower + 1) - variable.lower, 0.0
    return below(random, INFINITY), 0.0


@kernel
def split_domain(variable: Var, choice: int, random: Random) -> tuple[int, int]:
    """The relation and the value of the first branch. Both branches shrink the domain."""
    if choice == SUGGESTED:
        return _towards_suggestion(variable)
    if not is_bounded(variable):
        if choice == MIN and variable.lower > -INFINITY:
            return IS, variable.lower
        if choice == MAX and variable.upper < INFINITY:
            return IS, variable.upper
        return _gallop(variable)
    if choice in (MIN, OUT_MIN):
        return IS if choice == MIN else IS_NOT, variable.lower
    if choice in (MAX, OUT_MAX):
        return IS if choice == MAX else IS_NOT, variable.upper
    if choice in (MEDIAN, OUT_MEDIAN):
        return IS if choice == MEDIAN else IS_NOT, _nth_value(variable, (size(variable) - 1) // 2)
    if choice in (RANDOM, OUT_RANDOM):
        return IS if choice == RANDOM else IS_NOT, _nth_value(variable, below(random, size(variable)))
    middle = (variable.lower + variable.upper) // 2
    if choice == MIDDLE:
        under, over = previous_value(variable, middle), next_value(variable, middle + 1)
        return IS, under if under - variable.lower >= variable.upper - over else over
    if choice == INTERVAL and run_count(variable) > 1:
        return AT_MOST, run(variable, 0)[1]
    is_reversed = choice == REVERSE_SPLIT or (choice == SPLIT_RANDOM and below(random, 2) == 0)
    return ABOVE if is_reversed else AT_MOST, middle


@kernel
def _nth_value(variable: Var, rank: int) -> int:
    value = variable.lower + rank
    for gap in variable.gaps:
        if gap.low <= value:
            value += gap.high - gap.low + 1
    return value


@kernel
def _gallop(variable: Var) -> tuple[int, int]:
    """Cut a finite part off an unbounded domain, nearest to zero first."""
    if variable.lower == -INFINITY and variable.upper > 0:
        return ABOVE, -1
    if variable.lower > -INFINITY:
        return AT_MOST, min(MAX_VALUE, variable.lower + abs(variable.lower) + _WIDE)
    return ABOVE, max(-MAX_VALUE, 2 * variable.upper - _WIDE) - 1


@kernel
def _towards_suggestion(variable: Var) -> tuple[int, int]:
    """Close in on the suggestion by bounds, so that each refutation takes a whole side away."""
    value = variable.suggestion
    if value != NO_SUGGESTION and variable.lower <= value <= variable.upper:
        return (AT_MOST, value) if value < variable.upper else (ABOVE, value - 1)
    if not is_bounded(variable):
        return _gallop(variable)
    is_high = value != NO_SUGGESTION and value > variable.upper
    step = (variable.upper - variable.lower) // 2 if variable.upper - variable.lower > _WIDE else 0
    return (ABOVE, variable.upper - step - 1) if is_high else (AT_MOST, variable.lower + step)
