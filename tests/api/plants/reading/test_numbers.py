from fractions import Fraction

import pytest

from fzn_solver.api.plants.data import Route
from fzn_solver.api.plants.reading.plant import read_plant
from support.saved_tables import faults, save_texts, save_workbook


def with_costs(folder, separator, *rows):
    lines = [("item", "holding_cost", "unit_cost"), *((name, *row) for name, row in zip("AB", rows, strict=False))]
    return save_texts(folder, items="\n".join(separator.join(f'"{cell}"' for cell in line) for line in lines))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, "0.1") for text in ("0.1", "0,1", ".1", ",1", "+0.10", "1e-1", "1,0E-01", "0,100", "\uff10.\uff11")),
        *((text, "1234.5") for text in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "$1,234.50", "1.234,50 €")),
        *((text, "1234567") for text in ("1,234,567", "1.234.567", "12,34,567", "1234567.")),
        ("1234,567", "1234.567"),
        ("-0", "0"),
        ("0e999999999", "0"),
        ("0.0166666667", "0.0166666667"),
        ("123456789.12345", "123456789.12345"),
        ("0.30000000000000004", "0.3"),
        ("0.0166666666666667", "1/60"),
        ("-2.7755575615628914e-17", "0"),
    ],
)
def test_a_number_is_exact(text, value, tmp_path):
    assert read_plant(with_costs(tmp_path, ";", [text])).items[0].holding_cost == Fraction(value)


@pytest.mark.parametrize(
    ("separator", "rows", "value"),
    [
        (",", [["1.234"]], "1.234"),
        (",", [["1,234"], ["0.5"]], "1234"),
        (",", [["1.234"], ["0,5"]], "1234"),
        (";", [["1,234", "0,5"]], "1.234"),
        (";", [["1,234", "2,000,000"]], "1234"),
        ("\t", [["1.234", "0.5"]], "1.234"),
        (";", [["1.234", "0.5"], ["0,5"]], "1234"),
    ],
)
def test_the_column_or_else_the_file_decides(separator, rows, value, tmp_path):
    assert read_plant(with_costs(tmp_path, separator, *rows)).items[0].holding_cost == Fraction(value)


@pytest.mark.parametrize(
    ("separator", "rows"),
    [(",", [["1,234"]]), (";", [["1,234"]]), (";", [["1.234"]]), ("\t", [["1.234", "0.5"], ["7", "0,5"]])],
)
def test_an_ambiguous_number_is_not_guessed(separator, rows, tmp_path):
    text = rows[0][0]
    assert faults(with_costs(tmp_path, separator, *rows)) == [
        f"items.csv, row 2, holding_cost (cell B2): '{text}' may be 1234 or a decimal, "
        f"and no other number shows which: write 1234 or {text}0"
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "is negative") for text in ("-3", "\u22120,5")),
        *(
            (text, "is not a number")
            for text in ("n/a", "NaN", "12 h", "5%", "1/3", "1,2,3", "1 2", "10²", "1_0", "-", "1" * 9999)
        ),
        *((text, "is not a finite number") for text in ("inf", "-Infinity")),
        *((text, "larger than the limit of 1e12") for text in ("1e13", "1e999999999", "9" * 100)),
        ("1e-999999999", "closer to 0 than the limit"),
        ("#DIV/0!", "it holds the spreadsheet error #DIV/0!"),
        ("=1+1", "'=1+1' is not a number"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_amount(text, cause, tmp_path):
    [fault] = faults(with_costs(tmp_path, ";", [text]))
    assert fault.startswith("items.csv, row 2, holding_cost (cell B2): ")
    assert cause in fault
    assert len(fault) < 200


def test_what_a_spreadsheet_computed(tmp_path):
    tables = {"items": [["item", "unit_time", "unit_cost"], [7, 1 / 60, 0.1 + 0.2]], "demand": [["item", 1], ["7", 2]]}
    plant = read_plant(save_workbook(tmp_path / "plant.xlsx", tables))
    assert plant.routes == (Route(0, None, unit_cost=Fraction("0.3"), unit_time=Fraction(1, 60)),)


def test_limits_of_lots_are_rounded_inwards(tmp_path):
    plant = read_plant(save_texts(tmp_path, items="item,min_lot,max_lot,batch / A,2.1,20.9,2.5"))
    assert plant.routes == (Route(0, None, min_lot=3, max_lot=20, batch=5),)


def test_yes_and_no(tmp_path):
    words = {"yes": True, "Y": True, "TRUE": True, "1": True, "x": True, "Ja": True}
    words |= {"No": False, "n": False, "false": False, "0.0": False, "": False}
    rows = "".join(f" / {place},8,{word}" for place, word in enumerate(words))
    plant = read_plant(save_texts(tmp_path, machines=f"machine,capacity,carry_over{rows}"))
    assert [machine.carry_over for machine in plant.machines] == [*words.values()]
