from support.sample_plans import bakery


def test_each_part_of_the_cost():
    plan = bakery()
    assert plan.costs == {
        "production": 20 * 2 + 15 * 0.25,
        "setup": 10 + 10 + 5 + 3,
        "holding": (4 + 3) * 0.5 + 4 * 1 + (9.25 + 9.25 + 0.5) / 10,
        "backlog": (2 + 3) * 3,
        "unmet": 3 * 20,
        "overtime": 1 * 4,
    }
    assert plan.cost == 160.15


def test_stock_follows_lead_times_receipts_and_parents():
    stock = bakery().stock.set_index("item")
    assert stock.loc["cake", "stock"].tolist() == [4, 3, -2, -3]
    assert stock.loc["cake", "late"].tolist() == [0, 0, 2, 3]
    assert stock.loc["flour", "used"].tolist() == [10, 6.25, 0, 8.75]
    assert stock.loc["flour", "arrived"].tolist() == [0, 15.5, 0, 0]


def test_a_carried_setup_takes_no_time():
    oven = bakery().load.set_index("machine").loc["oven"]
    assert oven[["load", "setup_time", "overtime"]].to_numpy().tolist() == [[9, 1, 1], [5, 0, 0], [0, 0, 0], [8, 1, 0]]
