"""The timetable of a week's notice (section 4)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, islice

from zygos_models.calendar import HolidayCalendar, monday_of


@dataclass(frozen=True)
class NoticeDates:
    """The deadlines that follow a week of schedules."""

    notification: date
    """The fourth working day from the start of the next week."""
    objections_close: date
    """The last working day of the second week after."""
    answers_due: date
    """The last working day of the fourth week after."""


def notice_dates(day: date, calendar: HolidayCalendar) -> NoticeDates:
    """The deadlines for the week, Monday to Sunday, in which `day` lies."""
    monday, sunday = monday_of(day), monday_of(day) + timedelta(days=6)

    def working_days(first: date, step: int) -> Iterator[date]:
        return filter(calendar.is_working_day, (first + timedelta(days=offset) for offset in count(0, step)))

    *_, fourth = islice(working_days(monday + timedelta(weeks=1), step=1), 4)
    return NoticeDates(
        notification=fourth,
        objections_close=next(working_days(sunday + timedelta(weeks=2), step=-1)),
        answers_due=next(working_days(sunday + timedelta(weeks=4), step=-1)),
    )
