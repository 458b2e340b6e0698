"""Which rows are priced, at any size, and what the notes say about the rest."""

import random

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection import substitution
from fzn_solver.lotsizing.detection.passes import analyse
from support.plant_rules import row


def plant_of(count, *constraints, variables=(), demand=lambda number: 1):
    """Items of one period. Item n has the lot xn, in 0..9."""
    lines, calls = list(variables), []
    for n in range(count):
        lines.append(f"var 0..9: x{n}; var 0..9: i{n}; var bool: y{n}; var int: c{n};")
        calls.append(f"pylotsize_lot_sizing([x{n}],[i{n}],[],[y{n}],[{demand(n)}],[0],[1],[],[5],0,[c{n}],1,[])")
    lines += [f"constraint {text};" for text in (*calls, *constraints)]
    return analyse(parse_text("\n".join([*lines, "solve satisfy;"])), Options())


def test_many_items_and_other_variables_are_priced():
    others = [f"z{n}" for n in range(6000)]
    terms = [(1, name) for name in (*others, *(f"x{n}" for n in range(2000)))]
    plant = plant_of(2000, row("le", terms, 5000), variables=[f"var 0..1: {name};" for name in others])
    assert plant.notes == ["items: 2000, priced rows: 1"]


def test_a_row_that_the_domains_imply_is_dropped():
    plant = plant_of(2, row("le", [(1, "x0"), (1, "x1")], 18), row("le", [(1, "x0"), (2, "x1")], 26))
    assert [each.bound for each in plant.coupling.rows] == [26]


def test_the_notes_name_what_is_not_priced():
    plant = plant_of(
        2,
        "int_times(x0,x1,p)",
        "int_times(i0,i1,q)",
        "int_ne(x0,x1)",
        "int_max(x0,x1,m)",
        "int_le_reif(x0,q,b)",
        variables=["var int: p; var int: q; var int: m; var bool: b;"],
    )
    assert plant.notes[1:] == [
        "enforced but not priced, for want of a linear form: 1 !=",
        "conditions enforced but not priced, for want of bounds on their variables: 1",
    ]


def test_a_component_has_one_row_and_a_cycle_is_left_alone():
    assert plant_of(3, demand=lambda n: f"x{n - 1}" if n else 1).notes == [
        "items: 3, in echelon stock: 2, priced rows: 2"
    ]
    cycle = plant_of(2, demand=lambda n: f"x{1 - n}")
    assert not cycle.echelons
    assert cycle.notes[1:] == ["components not priced in echelon stock: 2, because the bill of materials has a cycle"]


def test_running_totals_stay_linear_and_true(monkeypatch):
    monkeypatch.setattr(substitution, "_FILL", 0)
    count, draw = 2000, random.Random(1)
    problem = Problem(parse_text("solve satisfy;"))
    lots = [problem.add_variable(((0, 9),)) for _ in range(count)]
    totals = [problem.add_variable(((0, 9 * (n + 1)),)) for n in range(count)]
    rows = [Row([(1, lots[n]), (-1, totals[n]), *[(1, totals[n - 1])][:n]], EQUAL, 0) for n in range(count)]
    system = substitution.Substitution(problem, set(lots), rows)
    values = [draw.randint(0, 9) for _ in lots]
    values += [sum(values[: n + 1]) for n in range(count)]
    sums = [*system.definitions.items(), *((None, total) for total, _ in system.rows)]
    assert len(sums) == count
    assert sum(len(total.terms) for _, total in sums) < 50 * count
    for variable, total in sums:
        value = total.constant + sum(factor * values[other] for other, factor in total.terms.items())
        assert value == (0 if variable is None else values[variable])


def test_a_sum_of_costs_needs_no_row():
    costs = row("eq", [*((1, f"c{n}") for n in range(300)), (-1, "sum")], 0)
    plant = plant_of(300, costs, row("le", [(1, "x0"), (1, "x1")], 9), variables=["var -9999..9999: sum;"])
    assert [len(each.terms) for each in plant.coupling.rows] == [2]
