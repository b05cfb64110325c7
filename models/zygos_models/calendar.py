"""Dispatch days, their periods, and the Greek holidays.

The dispatch day is the CET/CEST calendar day (01:00 to 01:00 in Athens), so it has 92, 96 or 100 quarter-hours.
Every timestamp that leaves this module is UTC. Users number periods from 1; arrays index them from 0.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import Literal
from zoneinfo import ZoneInfo

import pandas as pd
from dateutil.easter import EASTER_ORTHODOX, easter

from zygos_models.rules_by_date import rules_on

MARKET_ZONE = ZoneInfo("Europe/Brussels")
ATHENS_ZONE = ZoneInfo("Europe/Athens")
PERIOD = timedelta(minutes=15)
PERIOD_H = 0.25

DayType = Literal["weekday", "saturday", "sunday_or_holiday"]


@cache
def day_start(day: date, zone: ZoneInfo = MARKET_ZONE) -> datetime:
    """The instant at which `day` begins on the clock of `zone`."""
    return datetime.combine(day, time(), zone).astimezone(UTC)


def day_end(day: date, zone: ZoneInfo = MARKET_ZONE) -> datetime:
    """The first instant after `day`."""
    return day_start(day + timedelta(days=1), zone)


def period_count(day: date) -> int:
    """The quarter-hours of a dispatch day: 96, or 92 and 100 when the clocks change."""
    return (day_end(day) - day_start(day)) // PERIOD


def period_starts(day: date) -> pd.DatetimeIndex:
    """The instant at which each quarter-hour of `day` begins."""
    return pd.date_range(day_start(day), periods=period_count(day), freq=PERIOD)


def day_of(instant: datetime) -> date:
    """The dispatch day in which `instant` lies."""
    return instant.astimezone(MARKET_ZONE).date()


def monday_of(day: date) -> date:
    """The market's weeks run from Monday to Sunday."""
    return day - timedelta(days=day.weekday())


def clock_hours(starts: pd.DatetimeIndex) -> pd.Index:
    """The market's clock time of each instant, as hours since midnight."""
    local = starts.tz_convert(MARKET_ZONE)
    return local.hour + local.minute / 60


def quarters_per_isp_period(day: date) -> int:
    """The ISP ran on 30-minute periods until the market moved to 15 minutes."""
    return timedelta(minutes=rules_on(day).isp_period_minutes) // PERIOD


@cache
def holidays(year: int) -> frozenset[date]:
    """The 14 holidays of RAAEY decision E-21/2026, section 2."""
    fixed = [(1, 1), (1, 6), (3, 25), (5, 1), (8, 15), (10, 28), (12, 25), (12, 26)]
    # Clean Monday, Good Friday, Holy Saturday, Easter Sunday and Monday, Holy Spirit Monday.
    from_easter = [-48, -2, -1, 0, 1, 50]
    sunday = easter(year, EASTER_ORTHODOX)
    return frozenset([date(year, *md) for md in fixed] + [sunday + timedelta(days=n) for n in from_easter])


@dataclass(frozen=True)
class HolidayCalendar:
    """The holidays, with a site's overrides: 1 May is sometimes moved."""

    overrides: Mapping[date, bool] = field(default_factory=dict)

    def is_holiday(self, day: date) -> bool:
        """As the site overrides it, or else as `holidays` has it."""
        return self.overrides.get(day, day in holidays(day.year))

    def day_type(self, day: date) -> DayType:
        """Which days a baseline may compare `day` with (E-21/2026, section 2)."""
        if day.weekday() == 6 or self.is_holiday(day):
            return "sunday_or_holiday"
        return "saturday" if day.weekday() == 5 else "weekday"

    def is_working_day(self, day: date) -> bool:
        """Monday to Friday, unless it is a holiday."""
        return self.day_type(day) == "weekday"
