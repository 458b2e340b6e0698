"""Spacing rules inside the DP."""

import itertools
import random

import pytest

from fzn_solver.common.options import Options
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from support.flatzinc_runner import solve
from support.item_models import as_expressible, item_model
from support.items import dense_arcs, random_periods
from support.propagator_check import listed


def random_rule(draw, periods):
    """A constraint over part of the setups, perhaps with fixed history, and its meaning."""
    first = draw.randint(0, min(2, periods - 1))
    end = draw.choice([periods, draw.randint(first + 1, periods)])
    history, future = ([draw.randint(0, 1) for _ in range(draw.randint(0, 2))] for _ in "hf")
    names = [["false", "true"][flag] for flag in history] + [f"y{t}" for t in range(first, end)]
    names += [["false", "true"][flag] for flag in future]

    def word(setups):
        return [*history, *setups[first:end], *future]

    if draw.random() < 0.6:
        window = draw.randint(1, 4)
        low = draw.randint(0, window // 2)
        up = draw.randint(max(low, 1), window)

        def holds(setups):
            letters = word(setups)
            return all(low <= sum(letters[s : s + window]) <= up for s in range(len(letters) - window + 1))

        return f"pylotsize_{draw.choice(['sequence', 'sliding_sum'])}({low},{up},{window},{listed(names)})", holds

    table = [draw.choice([0, 1, 1, 2, 2, 3, 3]) for _ in range(6)]

    def accepts(setups):
        state = 1
        for letter in word(setups):
            state = state and table[2 * (state - 1) + letter]
        return state in (1, 2)

    return f"pylotsize_regular({listed(names)},3,0,{table},1,1..2)", accepts


def best_cost(periods, rules):
    costs = []
    for setups in itertools.product((0, 1), repeat=len(periods)):
        if all(holds(setups) for _, holds in rules):
            fixed = [
                period._replace(lots=period.lots * setup, can_idle=period.can_idle and not setup)
                for period, setup in zip(periods, setups, strict=True)
            ]
            costs += dense_arcs(1, fixed)[0].values()
    return sorted(costs)[:1]


def test_the_root_bound_is_the_optimum():
    solved = 0
    for seed in range(250):
        draw = random.Random(seed)
        periods = [as_expressible(period) for period in random_periods(draw, 5, 7) if period.lots or period.can_idle]
        if periods:
            rules = [random_rule(draw, len(periods)) for _ in range(draw.randint(1, 2))]
            answer = solve(item_model(1, periods, "minimize cost", rules=[text for text, _ in rules]))
            expected = best_cost(periods, rules)
            assert [solution[-1] for solution in answer.solutions] == expected, seed
            if expected:
                solved += 1
                assert int(answer.statistics["rootBound"]) == expected[0], seed
    assert solved > 60


MODEL = """include "lot_sizing.mzn"; include "sequence.mzn"; include "regular.mzn"; include "sliding_sum.mzn";
array[1..24] of var 0..50: x; array[1..24] of var 0..99: i; array[1..24] of var {kind}: y; var int: c;
constraint lot_sizing(x, i, y, [5 + t mod 4 | t in 1..24], [1 | t in 1..24], [3 | t in 1..24], [2 | t in 1..24], 0, c);
constraint {rule}; solve minimize c;"""
TWO_IDLE = "[|1, 2|3, 0|1, 0|]"


@pytest.mark.parametrize("kind", ["bool", "0..1"])
@pytest.mark.parametrize(
    "rule",
    [
        "sequence(0, 1, 3, y)",
        "setup_spacing(2, 9, y)",
        "sliding_sum(0, 1, 3, y)",
        f"regular([y[t] + 1 | t in 1..24], 3, 2, {TWO_IDLE}, 1, 1..3)",
        f"regular([if y[t] = 1 then 2 else 1 endif | t in 1..24], 3, 2, {TWO_IDLE}, 1, 1..3)",
        f"regular(y, 3, 0..1, array2d(1..3, 0..1, {TWO_IDLE}), 1, 1..3)",
    ],
)
def test_rules_are_found_however_they_are_written(compiler, kind, rule):
    text = compiler.flatten(MODEL.format(kind=kind, rule=rule))
    joint, apart = solve(text).statistics, solve(text, separate_spacing=True).statistics
    assert joint["rootBound"] == joint["objective"] == apart["objective"]
    assert int(apart["rootBound"]) < int(apart["objective"])


@pytest.mark.parametrize(("rule", "states"), [("setup_spacing(2, 6, y)", 7), ("sequence(3, 9, 16, y)", None)])
def test_the_automaton_is_minimal_or_left_out(compiler, rule, states):
    plant = analyse(parse_text(compiler.flatten(MODEL.format(kind="bool", rule=rule))), Options())
    automaton = plant.items[0].automaton
    assert (automaton and max(map(len, automaton))) == states
