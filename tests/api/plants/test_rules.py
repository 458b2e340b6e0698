"""`rules`, by the plant's own names."""

import pytest

from fzn_solver import solve_plant
from fzn_solver.api.dzn import literal
from support.bakery import ODD_NAME, bakery, lots_of, write_plant


@pytest.mark.parametrize(
    ("rule", "lots", "cost"),
    [
        ('lot("Roll", 11) <= 15', {11: 10, 12: 20}, 110),
        ('forall(p in periods)(stock("Roll", p) <= 9.5)', {11: 10, 12: 10, 13: 10}, 150),
        (['setup("Roll", "Oven", "13")', 'load("Oven", 12) <= 4.5'], {11: 20, 13: 10}, 110),
    ],
)
def test_a_rule_changes_the_plan(tmp_path, rule, lots, cost):
    plan = solve_plant(bakery(tmp_path), gap=0, threads=1, rules=rule)
    assert (plan.status, lots_of(plan), plan.cost) == ("optimal", lots, cost)


def test_every_term_means_what_the_plan_shows(tmp_path):
    """The only plan makes 6 in the first week, with overtime, and 2 in the second, on a carried setup."""
    name = literal(ODD_NAME)
    write_plant(
        tmp_path,
        demand=[("item", "period", "quantity"), (ODD_NAME, "2027-01-04", 7.5), (ODD_NAME, "2027-01-11", 0.25)],
        items=[
            ("item", "machine", "setup_cost", "setup_time", "backlog_cost", "batch"),
            (ODD_NAME, "Oven", 9, 0.5, 2, 2),
        ],
        machines=[("machine", "capacity", "max_overtime", "overtime_cost", "carry_over"), ("Oven", 6, 1, 1, "yes")],
    )
    rules = [
        f'lot({name}, "2027-01-04") = 6 /\\ lot({name}, "Oven", 2) = 2',
        f'new_setup({name}, 1) /\\ setup({name}, 2) /\\ not new_setup({name}, "Oven", periods[2])',
        f"stock({name}, 1) = -1.5 /\\ late({name}, 1) = 1.5 /\\ stock({name}, 2) = 0.25 /\\ demand({name}, 1) = 7.5",
        'load("Oven", 1) = 6.5 /\\ overtime("Oven", 1) = 0.5 /\\ capacity("Oven", 2) = 6 /\\ cost = 12.5',
        f'items = [{name}] /\\ items_on("Oven") = items /\\ machines_of({name}) = machines',
    ]
    plan = solve_plant(tmp_path, gap=0, threads=1, rules=rules)
    assert plan.lots.to_numpy().tolist() == [
        [ODD_NAME, "Oven", "2027-01-04", 6, "new"],
        [ODD_NAME, "Oven", "2027-01-11", 2, "carried"],
    ]
    assert plan.cost == 12.5


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ('constraint lot("Rol", 11) = 0;', 'line 3: unknown item "Rol"; did you mean "Roll"'),
        ('constraint lot("Roll", 1) = 0;', "line 3: unknown period 1; the periods run from 11 to 13"),
        ('constraint lot("Roll", 11) = ;', "line 3: .*unexpected"),
        ('constraint lot("Roll", periods[4]) = 0;', "line 3: .*out of bounds"),
    ],
)
def test_a_fault_names_the_users_line(tmp_path, rule, fault):
    (tmp_path / "rules.mzn").write_text(f"% Ours\nconstraint true;\n{rule}\n")
    with pytest.raises(ValueError, match=rf"^\S*rules.mzn, {fault}[^\n]*$"):
        solve_plant(bakery(tmp_path / "plant"), threads=1, rules=tmp_path / "rules.mzn")


def test_the_rule_that_leaves_no_plan_is_named(tmp_path):
    rules = ['lot("Roll", 11) <= 15', 'lot("Roll", 12) = 0', 'lot("Roll", 13) <= 25']
    plan = solve_plant(bakery(tmp_path), threads=1, rules=rules)
    assert (plan.status, plan.message) == (
        "infeasible",
        'No plan keeps the rule in rules, line 2 together with the rules above it: constraint lot("Roll", 12) = 0;',
    )
