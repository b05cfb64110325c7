from dataclasses import astuple
from datetime import date

import pytest

from zygos_models.calendar import HolidayCalendar
from zygos_models.feasibility.notices import notice_dates


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2025-11-12", "2025-11-20 2025-11-28 2025-12-12"),
        ("2025-10-26", "2025-10-31 2025-11-07 2025-11-21"),  # 28 October, a Tuesday, moves the fourth day to Friday.
        ("2025-12-08", "2025-12-18 2025-12-24 2026-01-09"),  # Christmas takes Thursday and Friday of the second week.
        ("2025-12-15", "2025-12-29 2026-01-02 2026-01-16"),  # It leaves the next week only three working days.
    ],
)
def test_the_three_dates(day, expected):
    assert " ".join(map(str, astuple(notice_dates(date.fromisoformat(day), HolidayCalendar())))) == expected
