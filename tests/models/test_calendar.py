from datetime import UTC, date, datetime

import pytest

from zygos_models import calendar
from zygos_models.calendar import HolidayCalendar


@pytest.mark.parametrize(
    ("day", "count", "first"),
    [
        (date(2022, 1, 19), 96, datetime(2022, 1, 18, 23, tzinfo=UTC)),
        (date(2026, 3, 29), 92, datetime(2026, 3, 28, 23, tzinfo=UTC)),
        (date(2026, 4, 29), 96, datetime(2026, 4, 28, 22, tzinfo=UTC)),
        (date(2021, 10, 31), 100, datetime(2021, 10, 30, 22, tzinfo=UTC)),
    ],
)
def test_a_dispatch_day_is_the_cet_day(day, count, first):
    starts = calendar.period_starts(day)
    assert (len(starts), starts[0], str(starts.tz)) == (count, first, "UTC")
    assert {calendar.day_of(start) for start in starts} == {day}
    assert calendar.day_of(starts[-1] + calendar.PERIOD) > day


def test_isp_periods_became_quarter_hours_in_october_2025():
    assert [calendar.quarters_per_isp_period(day) for day in (date(2025, 9, 30), date(2025, 10, 1))] == [2, 1]


def test_the_fourteen_holidays_of_2024_follow_orthodox_easter():
    # Orthodox Easter was on 5 May; the western one on 31 March.
    days = "01-01 01-06 03-18 03-25 05-01 05-03 05-04 05-05 05-06 06-24 08-15 10-28 12-25 12-26"
    assert calendar.holidays(2024) == {date.fromisoformat(f"2024-{day}") for day in days.split()}


def test_a_site_can_move_a_holiday():
    moved = HolidayCalendar({date(2024, 5, 1): False, date(2024, 5, 7): True})
    assert [moved.day_type(date(2024, 5, day)) for day in (1, 4, 7, 11)] == [
        "weekday",
        "sunday_or_holiday",
        "sunday_or_holiday",
        "saturday",
    ]
