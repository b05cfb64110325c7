from datetime import date

import pendulum
import pytest


@pytest.fixture(scope="module")
def days():
    """Importing Airflow writes to its home, so it waits until the tests have one of their own."""
    from zygos_operators.days import DispatchDays

    return DispatchDays


def runs(timetable, earliest, latest=None, count=9):
    from airflow.timetables.base import TimeRestriction

    restriction, found = TimeRestriction(pendulum.parse(earliest), latest and pendulum.parse(latest), True), []
    while len(found) < count and (
        info := timetable.next_dagrun_info_v2(last_dagrun_info=found[-1] if found else None, restriction=restriction)
    ):
        found.append(info)
    return found


@pytest.mark.parametrize(
    ("earliest", "latest"),
    [
        ("2025-10-25", "2025-10-27"),
        ("2025-10-25T00:00+02:00", "2025-10-27T00:00+01:00"),
        ("2025-10-25T00:00+03:00", "2025-10-27T23:59+02:00"),
        ("2025-10-25T00:00Z", "2025-10-27T23:59:59Z"),
    ],
    ids=["bare dates", "cet", "athens", "utc"],
)
@pytest.mark.parametrize("arguments", [(), ("15:45", 1), ("08:00", -1)])
def test_a_backfill_has_both_its_ends_across_a_clock_change(days, earliest, latest, arguments):
    found = runs(timetable := days(*arguments), earliest, latest)
    assert [timetable.day_of(run.logical_date) for run in found] == [date(2025, 10, day) for day in (25, 26, 27)]
    assert [run.logical_date.to_date_string() for run in found] == ["2025-10-25", "2025-10-26", "2025-10-27"]


@pytest.mark.parametrize(
    ("arguments", "due"),
    [
        (("15:45", 1), ["03-27T14:45", "03-28T14:45", "03-29T13:45"]),
        (("11:00", 0), ["03-28T10:00", "03-29T09:00", "03-30T09:00"]),
        (("08:00", -1), ["03-29T06:00", "03-30T06:00", "03-31T06:00"]),
    ],
)
def test_scheduled_runs_keep_their_time_on_the_market_s_clock(days, arguments, due):
    found = runs(timetable := days(*arguments), "2026-03-28", count=3)
    assert [timetable.day_of(run.logical_date) for run in found] == [date(2026, 3, day) for day in (28, 29, 30)]
    assert [f"{run.run_after:%m-%dT%H:%M}" for run in found] == due
    assert all(run.logical_date <= run.run_after for run in found)


def test_a_week_is_due_on_the_monday_after_it(days):
    (run,) = runs(days("12:00", -7, weekly=True), "2026-04-29", count=1)
    assert (f"{run.logical_date:%F}", f"{run.run_after:%F %H:%M}") == ("2026-04-27", "2026-05-04 10:00")


def test_a_manual_run_just_after_midnight_means_the_new_day(days):
    now = pendulum.parse("2026-04-28T22:10Z")
    assert [days("09:00", ahead).day_of(now).day for ahead in (1, 0, -1)] == [30, 29, 28]


def test_without_a_time_nothing_is_scheduled_and_with_one_only_the_last_that_was_due(days):
    from airflow.timetables.base import TimeRestriction

    now = {"last_automated_data_interval": None, "restriction": TimeRestriction(None, None, False)}
    assert days().next_dagrun_info(**now) is None
    assert 0 <= (pendulum.now() - days("15:45", 1).next_dagrun_info(**now).run_after).total_hours() < 25


@pytest.mark.parametrize(
    ("arguments", "name"),
    [(("15:45", 1), "day_2026-03-30"), (("08:00", -1), "day_2026-03-30"), (("12:00", -7), "week_of_2026-03-30")],
)
def test_a_scheduled_run_is_named_after_its_day(days, arguments, name):
    from airflow.utils.types import DagRunType

    (run,) = runs(timetable := days(*arguments, weekly="week" in name), "2026-03-30", count=1)
    when = {"run_after": run.run_after, "data_interval": run.data_interval}
    assert timetable.generate_run_id(run_type=DagRunType.SCHEDULED, **when) == f"scheduled__{name}"
    assert timetable.generate_run_id(run_type=DagRunType.MANUAL, **when) == f"manual__{run.run_after.isoformat()}"
