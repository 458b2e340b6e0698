"""Labels of periods: which are taken, and which are named as a fault."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from fzn_solver.api.inputs import Shape


def series(index):
    return pd.Series(5, index=index)


def dated(*days):
    return series(pd.to_datetime([day and f"2027-{day}" for day in days]))


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (pd.DataFrame({"Week": [1, 2, 3], "qty": [5, 6, 7]}), r"column 'Week'.*set_index\('Week'\)"),
        (pd.DataFrame({"qty": [5, 6, 7], "week_no": [51, 52, 1]}).iloc[1:], "column 'week_no'"),
        (pd.DataFrame({"Unnamed: 0": [0, 1], "qty": [5, 6]}), "column 'Unnamed: 0'"),
        (pd.DataFrame({"Semana": range(3, 9), "qty": 5}), "column 'Semana'"),
        (pd.DataFrame({"when": pd.date_range("2027-01-04", periods=2), "qty": 5}), "column 'when'"),
        (pd.DataFrame({"Monat": ["Mai", "Juni"], "qty": 5}), "column 'Monat'"),
        ({"period": [1, 2], "qty": [5, 6]}, "column 'period'.*leave it out"),
        (dated("03-01", "01-01", "02-01"), "period 2027-01-01 after 2027-03-01: sort"),
        (dated("03-01", "01-01").to_frame("nuts"), "after 2027-03-01"),
        (series(["March", "January", "February"]), "period January after March"),
        (series(pd.PeriodIndex(["2027-03", "2027-01"], freq="M")), "period 2027-01 after 2027-03"),
        (series(["2027-03", "2027-01"]), "period 2027-01 after 2027-03"),
        ({date(2027, 3, 1): 1, date(2027, 1, 1): 2}, "after 2027-03-01"),
        ({np.datetime64("2027-03-01"): 1, np.datetime64("2027-01-01"): 2}, "after 2027-03-01"),
        ({3: 5, 1: 5, 2: 5}, "period 1 after 3"),
        (dated("01-04", "01-11", "01-11"), "period 2027-01-11 twice"),
        (series(["W1", "W1"]), "period W1 twice"),
        (series(pd.Index([1, 1, 2], name="Week")), "period 1 twice"),
        (dated("01-04", None), "no date"),
        (dated("01-04", "01-11", "01-25"), "skips from the period 2027-01-11 to 2027-01-25"),
        (dated("01-31", "02-28", "04-30"), "skips from the period 2027-02-28 to 2027-04-30"),
        (dated("01-04", "01-05", "01-07"), "skips from the period 2027-01-05"),
        (series(pd.PeriodIndex(["2027-01", "2027-02", "2027-04"], freq="M")), "skips from the period 2027-02"),
        (series(["Jan", "Feb", "Apr"]), "skips from the period Feb"),
        (series(pd.Index([1, 2, 4], name="Week")), "skips from the period 2 to 4"),
    ],
)
def test_a_fault_is_named(demand, message):
    with pytest.raises(ValueError, match=message):
        Shape(demand)


@pytest.mark.parametrize(
    "labels",
    [
        *(
            list(pd.date_range("2027-01-01", periods=30, freq=step))
            for step in ("D", "B", "W", "4W", "MS", "BMS", "QS")
        ),
        list(pd.date_range("2027-03-20", periods=20, tz="Europe/Paris")),
        [day for day in pd.date_range("2027-01-04", periods=20) if day.weekday() < 6],
        pd.date_range("2027-01-01", periods=6, freq="SMS"),
        pd.date_range("2027-01-01", periods=6, freq=pd.Timedelta(hours=8)),
        pd.period_range("2027-11", periods=4, freq="M"),
        pd.Index([51, 52, 1, 2], name="Week"),
        pd.Index([202651, 202652, 202701], name="Week"),
        ["Nov", "Dec", "Jan"],
        ["spring", "autumn"],
        [7, 2, 9],
        [date(2027, 1, 1)],
    ],
)
def test_periods_in_order_are_kept(labels):
    assert Shape(series(labels)).periods == list(labels)


@pytest.mark.parametrize(
    "columns",
    [
        {"a": [1, 2, 3], "Day cream": [5, 6, 7]},
        pd.DataFrame({"a": [1, 2, 3], "b": [5, 6, 7]}),
        pd.DataFrame({"Week": [1, 2], "Time": [5, 6]}).set_index("Week"),
    ],
)
def test_items_stay_items(columns):
    assert Shape(columns).items == list(columns)
