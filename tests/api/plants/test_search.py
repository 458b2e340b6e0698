from fractions import Fraction

from fzn_solver.api.plants.data import Item, Machine, Plant, Route, Usage
from fzn_solver.api.plants.solving import search


def numbers(*values):
    return tuple(map(Fraction, values))


def test_a_parent_and_a_bought_component():
    none = numbers(0, 0, 0)
    plant = Plant(
        periods=(1, 2, 3),
        items=(
            Item("cake", numbers(0, 4, 4), none, holding_cost=Fraction("0.5")),
            Item("flour", none, numbers(0, "0.5", 0), holding_cost=Fraction("0.1"), lead_time=1),
        ),
        machines=(Machine("oven", numbers(5, 5, 5), carry_over=True),),
        routes=(Route(0, 0, setup_cost=Fraction(10), setup_time=Fraction(1)), Route(1, None, setup_cost=Fraction(3))),
        usages=(Usage(0, 1, Fraction("1.25")),),
    )
    plan = search(plant, 60, 0, 1)
    assert (plan.status, plan.cost, plan.bound) == ("optimal", 13.6, 13.6)
    assert plan.lots.fillna("").to_numpy().tolist() == [
        ["cake", "oven", 2, 4, "new"],
        ["cake", "oven", 3, 4, "carried"],
        ["flour", "", 1, 10, "new"],
    ]
    assert plan.stock.stock.tolist() == [0, 0, 0, 0, 5.5, 0.5]
    assert plan.load.load.tolist() == [0, 5, 4]
