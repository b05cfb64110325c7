from datetime import date

import pandas as pd
import pytest

from tests.support.meters import at, case, events, readings
from zygos_models.baselines.loads import takes_effect
from zygos_models.calendar import HolidayCalendar


def by_date(local):
    """Each day reads its own day of the month, so a baseline shows which days it averaged."""
    return local.day


def baseline(meter, instructions, day=None, method=None, history_from=None, changes=(), holidays=None):
    entity = {"entity": "p", "kind": "load_portfolio", "baseline_method": method, "history_from": history_from}
    changed = [{"entity": "p", "date": date.fromisoformat(when), "change": what} for when, what in changes]
    return case([entity], {"p": meter}, instructions, holidays, portfolio_changes=changed).baselines(
        day and date.fromisoformat(day)
    )


def considered(row):
    """The days that were ranked, newest first, as month-day."""
    ranked = [entry[:10] for entry in row["days_rejected"].split("; ") if "ranked" in entry]
    return " ".join(day[5:] for day in sorted(row["days_used"].split() + ranked, reverse=True))


@pytest.mark.parametrize(
    ("day", "kind", "earlier", "days"),
    [
        (
            "2024-08-28",
            "market",
            ["2024-08-07", "2024-08-23"],
            "08-26 08-22 08-21 08-20 08-19 08-16 08-14 08-13 08-12 08-09",
        ),
        ("2024-08-23", "market", ["2024-08-07"], "08-21 08-20 08-19 08-16 08-14 08-13 08-12 08-09 08-08 08-06"),
        ("2024-09-14", "market", [], "09-07 08-31 08-24 08-17"),
        ("2024-09-22", "market", ["2024-08-25"], "09-15 09-08 09-01 08-18"),
        ("2019-02-02", "mfrr", [], "01-26 01-19 01-12"),
    ],
)
def test_the_decision_s_calendar_examples(day, kind, earlier, days):
    meter = readings(str(date.fromisoformat(day) - pd.Timedelta(days=60)), day, by_date)
    found = baseline(meter, events(*((f"{each} 15:00", 60, kind) for each in (*earlier, day))), day)
    assert considered(found.iloc[0]) == days


@pytest.mark.parametrize(
    ("day", "kind", "since", "event_days", "used"),
    [
        # Friday the 20th. Since the 5th there are 11 earlier weekdays; each reads its day of the month.
        (20, "mfrr", 5, [19, 18, 17, 16], [13, 12, 11, 10, 9]),
        (20, "mfrr", 5, [19, 18, 17, 16, 13, 12, 11, 10], [9, 6, 5, 19, 18]),
        (20, "market", 5, [], [12, 11]),
        (20, "market", 5, [18], [16, 13]),
        (20, "market", 5, [18, 17, 16, 13, 12, 11, 10, 9], [17, 6]),
        (20, "market", 13, [], [17, 16]),
        (19, "market", 12, [], [16, 13]),
        # Saturday the 21st.
        (21, "mfrr", 1, [], [14, 7]),
        (21, "mfrr", 1, [14], [7, 14]),
        (21, "market", 1, [], [14, 7]),
        (21, "market", 10, [], [14]),
    ],
)
def test_the_fallbacks_for_a_short_history(day, kind, since, event_days, used):
    instructions = events(*((f"2024-09-{each} 15:00", 60, kind) for each in (*event_days, day)))
    row = baseline(readings(f"2024-09-{since}", "2024-09-21", by_date), instructions, f"2024-09-{day}").iloc[0]
    assert [int(each[-2:]) for each in row["days_used"].split()] == used
    assert row["baseline_mw"] == (day if kind == "mfrr" else sum(used) / len(used))


@pytest.mark.parametrize(
    ("outages", "used"),
    [(["09-17"], "09-16 09-13"), (["09-17", "09-13"], "09-18 09-16"), (["09-17", "09-13", "09-16"], None)],
)
def test_outage_days_never_fill_a_list_so_a_new_portfolio_takes_the_lower_two_of_three_or_both_of_two(outages, used):
    instructions = events(("2024-09-20 15:00", 15, "market"), *((f"2024-{day} 03:00", 15, "outage") for day in outages))
    row = baseline(readings("2024-09-13", "2024-09-20", by_date), instructions).iloc[0]
    if used:
        assert row["days_used"].replace("2024-", "") == used
        assert "2024-09-17 outage" in row["days_rejected"]
    else:
        assert (row["status"], "2024-09-17 outage" in row["reason"]) == ("failed", True)


def test_orthodox_holidays_are_sundays_and_a_site_can_move_one():
    meter, instructions = readings("2024-03-01", "2024-05-08", 5), events(("2024-05-06 15:00", 15, "mfrr"))
    # Easter Monday follows Easter Sunday, Holy Saturday and Good Friday.
    assert considered(baseline(meter, instructions).iloc[0]) == "05-05 05-04 05-03"
    moved = {date(2024, 5, 1): False, date(2024, 5, 7): True}
    assert considered(baseline(meter, events(("2024-05-08 15:00", 15, "mfrr")), holidays=moved).iloc[0]).startswith(
        "05-02 05-01 04-30"
    )


def test_an_event_across_midnight_is_ranked_per_day_with_one_adjustment():
    def mw(local):
        return 4 if local.weekday() == 5 else 10 + 2 * (local.date() == date(2024, 9, 20))

    found = baseline(
        readings("2024-08-01", "2024-09-21", mw),
        events(("2024-09-20 23:45", 15, "mfrr"), ("2024-09-21 00:00", 15, "mfrr")),
    )
    assert found["baseline_mw"].tolist() == [10 + 2, 4 + 2]


def test_periods_are_matched_by_clock_time_across_a_clock_change():
    meter = readings("2024-02-01", "2024-11-04", lambda local: local.hour)
    assert baseline(meter, events(("2024-04-02 15:00", 15, "market")))["baseline_mw"].tolist() == [15]
    # 31 March has no 02:30, and 27 October has two.
    assert (
        "2024-03-31 a period has no reading"
        in baseline(meter, events(("2024-04-07 02:30", 15, "market")))["days_rejected"][0]
    )
    assert baseline(meter, events(("2024-10-27 01:45", 150, "mfrr")))["baseline_mw"].tolist() == [1, *[2] * 8, 3]


def test_a_change_of_method_needs_fifteen_working_days_notice():
    # After 9 September 2024 the month has 15 weekdays. In October the 28th is a holiday.
    asked = [date(2024, 9, 9), date(2024, 9, 10), date(2024, 10, 9), date(2024, 10, 10)]
    assert [takes_effect(day, HolidayCalendar()).month for day in asked] == [10, 11, 11, 12]
    instructions = events(("2024-09-30 15:00", 15, "mfrr"), ("2024-10-01 15:00", 15, "mfrr"))
    found = baseline(
        readings("2024-08-01", "2024-10-01", 5), instructions, changes=[("2024-09-09", "meter_before_after")]
    )
    assert found["method"].tolist() == ["high_x_of_y", "meter_before_after"]


def test_a_change_of_members_restarts_the_history_of_later_events_only():
    instructions = events(*((f"2024-09-{day} 15:00", 15, "mfrr") for day in ("04", "19", "20")))
    found = baseline(readings("2024-07-01", "2024-09-20", by_date), instructions, changes=[("2024-09-05", "members")])
    assert found["method"].tolist() == ["high_x_of_y", "meter_before_after", "high_x_of_y"]
    assert considered(found.iloc[2]).endswith("09-06 09-05")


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


def test_the_reading_before_is_not_one_taken_under_afrr():
    meter = readings("2024-08-01", "2024-09-20", lambda local: 3 if local.day == 20 and local.hour >= 14 else 8)
    instructions = events(
        ("2024-09-20 14:00", 58, "afrr"), ("2024-09-20 15:00", 30, "mfrr"), ("2024-09-20 18:00", 15, "afrr")
    )
    found = baseline(meter, instructions, method="meter_before_after")
    assert found[["start", "baseline_mw"]].to_numpy().tolist() == [
        [at("2024-09-20 15:00"), 8],
        [at("2024-09-20 15:15"), 8],
    ]


def test_afrr_joins_the_instructions_on_each_side_of_it_into_one_event():
    instructions = events(
        ("2024-09-20 12:00", 60, "mfrr"), ("2024-09-20 13:00", 90, "afrr"), ("2024-09-20 14:30", 45, "mfrr")
    )
    found = baseline(readings("2024-08-01", "2024-09-20", 5), instructions, method="meter_before_after")
    assert found["method"].tolist() == ["high_x_of_y"] * (4 + 3)  # 3 h 15 min in all.


@pytest.mark.parametrize(
    ("kind", "days", "method"),
    [
        ("mfrr", 14, "meter_before_after"),
        ("mfrr", 15, "high_x_of_y"),
        ("market", 6, "metered"),
        ("market", 7, "mid_x_of_y"),
    ],
)
def test_history_is_counted_in_days_that_have_data(kind, days, method):
    # Registered long ago. The other days have only their mornings, and a gap at night spoils no day.
    meter = readings("2024-08-01", "2024-09-20", 5)
    local = meter["start"].dt.tz_convert("Europe/Brussels")
    whole = (local >= at(date(2024, 9, 20) - pd.Timedelta(days=days))) & (local.dt.hour != 3)
    meter, instructions = meter[whole | local.dt.hour.between(6, 9)], events(("2024-09-20 15:00", 240, kind))
    assert set(baseline(meter, instructions, history_from=date(2023, 1, 1))["method"]) == {method}


def test_one_old_reading_is_no_history():
    meter = pd.concat([readings("2024-07-01", "2024-07-01", 5), readings("2024-09-18", "2024-09-20", 5)])
    assert baseline(meter, events(("2024-09-20 15:00", 15, "mfrr")))["method"].tolist() == ["meter_before_after"]


@pytest.mark.parametrize(
    ("since", "event_days", "used"),
    [
        # The Saturdays of the 45 days before 28 September are 17, 24 and 31 August, and 7, 14 and 21 September.
        ("07-01", "08-17 08-24 08-31 09-14 09-21", [7, 21]),
        ("07-01", "08-17 08-24 08-31 09-07 09-14 09-21", [21, 14]),
        ("09-01", "09-14 09-21", [7]),
        ("09-16", "09-21", [21]),
    ],
)
def test_only_a_new_portfolio_s_saturday_rests_on_one_day_and_event_days_fill_the_two(since, event_days, used):
    instructions = events(*((f"2024-{day} 15:00", 15, "market") for day in (*event_days.split(), "09-28")))
    row = baseline(readings(f"2024-{since}", "2024-09-28", by_date), instructions, "2024-09-28").iloc[0]
    assert (row["method"], row["baseline_mw"]) == ("mid_x_of_y", sum(used) / len(used))
