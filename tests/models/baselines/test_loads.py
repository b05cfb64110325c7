from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from tests.support.meters import at, events, readings
from zygos_models.baselines.loads import LoadPortfolio, load_baselines
from zygos_models.calendar import HolidayCalendar

EXAMPLES = Path(__file__).parents[2] / "examples" / "baseline"


def by_date(local):
    """Each day reads its own day of the month, so a baseline shows which days it averaged."""
    return local.day


def baseline(meter, instructions, day, **portfolio):
    return load_baselines(
        LoadPortfolio("p", **portfolio), meter, instructions, HolidayCalendar(), date.fromisoformat(day)
    )


@pytest.mark.parametrize("entity", ["table_06", "table_13"])
def test_the_regulator_s_worked_tables(entity):
    meters, instructions, expected = (
        pd.read_csv(EXAMPLES / name, parse_dates=times).query("entity == @entity", local_dict={"entity": entity})
        for name, times in (("meters.csv", ["start"]), ("events.csv", ["start", "end"]), ("expected.csv", ["start"]))
    )
    found = baseline(meters, instructions, "2024-08-28")
    assert found["method"].tolist() == expected["method"].tolist()
    assert found["baseline_mw"].tolist() == pytest.approx(expected["baseline_mw"].tolist())


def test_high_x_of_y_takes_the_top_five_of_ten_weekdays_and_adjusts():
    found = baseline(
        readings("2024-08-01", "2024-09-20", by_date), events(("2024-09-20 15:00", 30, "mfrr")), "2024-09-20"
    )
    assert found["days_used"][0].split() == [f"2024-09-{day}" for day in (19, 18, 17, 16, 13)]
    assert found["adjustment_mw"][0] == pytest.approx(20 - (19 + 18 + 17 + 16 + 13) / 5)
    assert found["baseline_mw"].tolist() == [20, 20]


def test_the_adjustment_cannot_make_the_baseline_negative():
    def mw(local):
        return 1 if local.hour >= 15 else 0 if local.day == 20 and local.month == 9 else 9

    assert (
        baseline(readings("2024-08-01", "2024-09-20", mw), events(("2024-09-20 15:00", 15, "mfrr")), "2024-09-20")[
            "baseline_mw"
        ][0]
        == 0
    )


def test_the_window_skips_an_earlier_event():
    def mw(local):
        today = local.date() == date(2024, 9, 20)
        return 10 if not today else 0 if local.hour == 13 else 22 if local.hour == 11 else 10

    found = baseline(
        readings("2024-08-01", "2024-09-20", mw),
        events(("2024-09-20 13:00", 60, "mfrr"), ("2024-09-20 15:00", 15, "mfrr")),
        "2024-09-20",
    )
    assert found["baseline_mw"].iloc[-1] == 10 + 12 / 3  # The window is 11:00–13:00 and 14:00–15:00.


def test_a_window_in_the_day_before_uses_that_day_s_own_type():
    def mw(local):
        return 4 + 3 * (local.date() == date(2024, 9, 22)) if local.weekday() == 6 else 10

    # Monday 01:00: two hours of the window are in a Sunday that ran 3 MW above other Sundays.
    found = baseline(readings("2024-08-01", "2024-09-23", mw), events(("2024-09-23 01:00", 15, "mfrr")), "2024-09-23")
    assert found["baseline_mw"][0] == 10 + 3 * 2 / 3


@pytest.mark.parametrize(
    ("kind", "minutes", "since", "chosen", "method"),
    [
        ("market", 60, "2024-09-13", "high_x_of_y", "mid_x_of_y"),
        ("market", 60, "2024-09-14", "high_x_of_y", "metered"),
        ("mfrr", 240, "2024-09-06", "high_x_of_y", "meter_before_after"),
        ("mfrr", 195, "2024-09-05", "meter_before_after", "high_x_of_y"),
        ("mfrr", 180, "2024-09-05", "meter_before_after", "meter_before_after"),
    ],
)
def test_the_choice_of_method(kind, minutes, since, chosen, method):
    meter, instructions = readings("2024-08-01", "2024-09-20", 5), events(("2024-09-20 15:00", minutes, kind))
    found = baseline(meter, instructions, "2024-09-20", method=chosen, history_from=date.fromisoformat(since))
    assert set(zip(found["method"], found["baseline_mw"], strict=True)) == {(method, 5)}


def test_an_event_without_a_result_says_why_and_spares_the_others():
    meter = readings("2024-08-01", "2024-09-20", 5)
    meter = meter[meter["start"] != at("2024-09-20 08:00")]
    found = baseline(meter, events(("2024-09-20 09:00", 15, "mfrr"), ("2024-09-20 18:00", 15, "mfrr")), "2024-09-20")
    assert found["baseline_mw"].isna().tolist() == [True, False]
    assert "no meter reading for 2024-09-20T06:00:00Z" in found["reason"][0]
