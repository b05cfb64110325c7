"""The timetable of a week's notice (section 4)."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, islice

from zygos_models.calendar import HolidayCalendar, monday_of


@dataclass(frozen=True)
class NoticeDates:
    notification: date
    """The fourth working day from the start of the next week."""
    objections_close: date
    """The last working day of the second week after."""
    answers_due: date
    """The last working day of the fourth week after."""


def notice_dates(day: date, calendar: HolidayCalendar) -> NoticeDates:
    """For the week, Monday to Sunday, in which `day` lies."""

    def working_day(nth: int, weeks: int, step: int) -> date:
        edge = monday_of(day) + timedelta(weeks=weeks, days=0 if step > 0 else 6)
        days = (edge + timedelta(days=offset) for offset in count(0, step))
        return next(islice(filter(calendar.is_working_day, days), nth - 1, None))

    return NoticeDates(working_day(4, 1, 1), working_day(1, 2, -1), working_day(1, 4, -1))
