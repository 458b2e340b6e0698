import pytest

from fzn_solver.api.plants.reading.plant import read_plant
from support.saved_tables import faults, save_texts


def with_periods(folder, periods, **tables):
    """A's demand is 1, 2, 4, ... in the order given."""
    rows = "".join(f"\nA;{period};{2**place}" for place, period in enumerate(periods.split("|")))
    return save_texts(folder, demand=f"item;period;quantity{rows}", **tables)


@pytest.mark.parametrize(
    ("given", "every", "demand"),
    [
        ("10|7|8.0|07", None, {7: 10, 8: 4, 9: 0, 10: 1}),
        ("202701|202703", None, {202701: 1, 202702: 0, 202703: 2}),
        ("2027-01-04", None, {"2027-01-04": 1}),
        ("2027-01-05|2027-01-04", None, {"2027-01-04": 2, "2027-01-05": 1}),
        ("2027-01-01|2027-01-15", None, {"2027-01-01": 1, "2027-01-15": 2}),
        (
            "2027-01-01|2027-01-22|2027-01-08",
            None,
            {"2027-01-01": 1, "2027-01-08": 4, "2027-01-15": 0, "2027-01-22": 2},
        ),
        (
            "2026-12-01|2027-02-01|2027-03-01",
            None,
            {"2026-12-01": 1, "2027-01-01": 0, "2027-02-01": 2, "2027-03-01": 4},
        ),
        (
            "2028-01-31|2028-03-31|2028-04-30",
            None,
            {"2028-01-31": 1, "2028-02-29": 0, "2028-03-31": 2, "2028-04-30": 4},
        ),
        ("2027-03-31|2027-06-30|2027-09-30", None, {"2027-03-31": 1, "2027-06-30": 2, "2027-09-30": 4}),
        ("2027-W02|2026-W52", None, {"2026-W52": 2, "2026-W53": 0, "2027-W01": 0, "2027-W02": 1}),
        ("KW 8/2027|KW 11/2027", "week", {"KW 8/2027": 1, "KW 9/2027": 0, "KW 10/2027": 0, "KW 11/2027": 2}),
        ("2027-02|2026-12", None, {"2026-12": 2, "2027-01": 0, "2027-02": 1}),
        ("Feb 2027|Dec 2026", None, {"Dec 2026": 2, "Jan 2027": 0, "Feb 2027": 1}),
        ("Q2 2027|Q4 2026", None, {"Q4 2026": 2, "Q1 2027": 0, "Q2 2027": 1}),
        ("2027-01-04 06:00|2027-01-04 14:00|2027-01-06", "day", {"2027-01-04": 3, "2027-01-05": 0, "2027-01-06": 4}),
        ("2027-01-03|2027-01-13|2027-01-17", "week", {"2026-12-28": 1, "2027-01-04": 0, "2027-01-11": 6}),
        ("2027-01-31|2027-01-02|2027-03-09", "month", {"2027-01-01": 3, "2027-02-01": 0, "2027-03-01": 4}),
        ("Spring|Summer|Autumn|Spring", None, {"Spring": 9, "Summer": 2, "Autumn": 4}),
        ("Nov|Dec|Jan", None, {"Nov": 1, "Dec": 2, "Jan": 4}),
        ("W51|W52|W1", None, {"W51": 1, "W52": 2, "W1": 4}),
    ],
)
def test_periods(given, every, demand, tmp_path):
    plant = read_plant(with_periods(tmp_path, given), every)
    assert [*zip(plant.periods, plant.items[0].demand, strict=True)] == [*demand.items()]


@pytest.mark.parametrize(
    ("rows", "periods"),
    [
        ("A,late,1 / B,early,1 / B,late,1", ("early", "late")),
        ("A,W3,1 / B,W1,1 / B,W2,1", ("W1", "W2", "W3")),
        ("A,W9,1 / B,W10,1 / A,W10,1 / B,W8,1 / B,W9,1", ("W8", "W9", "W10")),
        ("A,W52,1 / B,W1,1", ("W52", "W1")),
    ],
)
def test_labels_of_several_items(rows, periods, tmp_path):
    assert read_plant(save_texts(tmp_path, demand=f"item,period,quantity / {rows}")).periods == periods


def test_labels_in_two_orders(tmp_path):
    [fault] = faults(save_texts(tmp_path, demand="item,period,quantity / A,x,1 / A,y,1 / B,y,1 / B,x,1"))
    assert "the rows have 'x' both before and after 'y'" in fault


@pytest.mark.parametrize("corner", ["item", ""])
def test_labels_across(corner, tmp_path):
    text = f"{corner},Colour,Period 1,Period 2,Period 3,Notes / A,red,4,,6, / B,,1,,,"
    plant = read_plant(save_texts(tmp_path, demand=text))
    assert (plant.periods, plant.items[0].demand) == (("Period 1", "Period 2", "Period 3"), (4, 0, 6))


@pytest.mark.parametrize(("corner", "demand"), [("item", (3, 4)), ("period", (3, 5))])
def test_the_corner_decides_where_codes_look_like_periods(corner, demand, tmp_path):
    plant = read_plant(save_texts(tmp_path, items="item / 1 / 2", demand=f"{corner},1,2 / 1,3,4 / 2,5,6"))
    assert plant.items[0].demand == demand


@pytest.mark.parametrize(
    ("given", "every", "cause"),
    [
        (
            "2027-01-04|2027-01-11|2027-01-13",
            None,
            "uneven distances (2027-01-04, 2027-01-11, 2027-01-13): group them with --every",
        ),
        ("2027-01-04 06:00|2027-01-04 14:00", None, "2027-01-04 has several times of day"),
        ("01/02/2027|01/03/2027", None, "(cell B2): in a date such as this the day or the month may come first"),
        ("13/02/2027|02/14/2027|02/03/2027", None, "(cell B4): in a date such as this"),
        ("2027-02-01|2027-02-30", None, "(cell B3): '2027-02-30' is not in the calendar"),
        ("2027-W53", None, "'2027-W53' is not in the calendar"),
        ("2027-01-04|9999-12-31", None, "the year 9999 is not between"),
        ("1|2|soon", None, "(cell B4): 'soon' is a label, but most periods are numbers"),
        ("1|1.5", None, "'1.5' is not a whole number"),
        ("1|", None, "(cell B3): it is blank"),
        ("51|52|1|2", None, "they start again at 1 after 52"),
        ("46391|46398", None, "46391 looks like a date that has lost its format"),
        ("202612|202701", None, "write 2027-W01 or 2027-01"),
        ("1|1000000000", None, "from 1 in row 2 to 1000000000 in row 3 is more than the limit of 2,000 periods"),
        ("2027-01-04|2127-01-04", "day", "more than the limit of 2,000 periods"),
        ("W1|W10|W2", None, "the rows have 'W10' before 'W2'"),
        ("1|2", "week", "--every week groups dates, but the periods are numbers"),
        ("1|2", "year", "every must be day, week or month, not 'year'"),
    ],
)
def test_periods_that_are_refused(given, every, cause, tmp_path):
    [fault] = faults(with_periods(tmp_path, given), every)
    assert cause in fault


WEEKS = "2027-01-04|2027-01-11"


@pytest.mark.parametrize(
    ("given", "every", "period", "receipts"),
    [
        (WEEKS, None, "2027-W02", (0, 9)),
        (WEEKS, None, "2027-01-18", (0, 0)),
        (WEEKS, "week", "2027-01-17", (0, 9)),
        ("2027-W01|2027-W02", None, "2027-01-06", (9, 0)),
        ("2027-01-01|2027-02-01", None, "2027-03-01", (0, 0)),
        ("1|2", None, "1000000000", (0, 0)),
    ],
)
def test_receipts_find_their_period(given, every, period, receipts, tmp_path):
    folder = with_periods(tmp_path, given, receipts=f"item,period,quantity / A,{period},9")
    assert read_plant(folder, every).items[0].receipts == receipts


def test_a_calendar_may_cover_more_than_the_horizon(tmp_path):
    calendar = "machine,period,capacity / M,2026-12-25,0 / M,2027-01-11,3 / M,2027-01-11,3.0 / M,2027-05-01,0"
    plant = read_plant(with_periods(tmp_path, WEEKS, machines="machine,capacity / M,8", calendar=calendar))
    assert plant.machines[0].capacity == (8, 3)


@pytest.mark.parametrize(
    ("given", "every", "table", "period", "cause"),
    [
        (WEEKS, None, "receipts", "2026-12-28", "is before the first period, 2027-01-04"),
        (WEEKS, None, "receipts", "2027-01-13", "is not a period, and the one before it is 2027-01-11"),
        (WEEKS, None, "receipts", "46398", "looks like a date that has lost its format"),
        (WEEKS, None, "receipts", "2027-01", "covers more than one period"),
        (WEEKS, None, "calendar", "2", "is not one of the demand's periods, 2027-01-04 to 2027-01-11"),
        (WEEKS, "week", "calendar", "2027-01-06", "is only a part of its period: write 2027-01-04"),
        ("early|late", None, "calendar", "Late", "did you mean 'late'?"),
    ],
)
def test_rows_that_fit_no_period(given, every, table, period, cause, tmp_path):
    text = f"item,machine,period,quantity,capacity / A,M,{period},1,1"
    [fault] = faults(with_periods(tmp_path, given, machines="machine,capacity / M,8", **{table: text}), every)
    assert fault.startswith(f"{table}.csv, row 2, period (cell C2): '{period}' ")
    assert cause in fault
