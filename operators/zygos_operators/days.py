"""Which dispatch day an Airflow date means, and the timetable that follows from it.

A run for a day has that day's 00:00 UTC as its logical date. So `ds` is the dispatch day, and a backfill with bare
dates has both its ends. The scheduler starts no run before its logical date, so a run that is due earlier than that has
the time at which it is due instead.
"""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Self
from zoneinfo import ZoneInfo

import pendulum
from airflow.timetables.base import DagRunInfo, DataInterval, TimeRestriction, Timetable

_MARKET = ZoneInfo("Europe/Brussels")
_CLOCKS = (UTC, _MARKET, ZoneInfo("Europe/Athens"))


def named_day(moment: datetime) -> date | None:
    """The day that begins at this moment in UTC, on the market's clock or in Athens: what a date picker sends."""
    return next((local.date() for clock in _CLOCKS if (local := moment.astimezone(clock)).time() == time()), None)


def logical_date(day: date) -> pendulum.DateTime:
    """The logical date that stands for a dispatch day."""
    return pendulum.datetime(day.year, day.month, day.day)


def market_time(day: date, at: str) -> pendulum.DateTime:
    """A time such as 15:45 on the market's clock, as an instant."""
    return pendulum.instance(datetime.combine(day, time.fromisoformat(at), _MARKET).astimezone(UTC))


class DispatchDays(Timetable):
    """A run for each day, `at` a time on the market's clock, `days_ahead` of it. Without `at`, only in backfills."""

    def __init__(self, at: str | None = None, days_ahead: int = 0, *, weekly: bool = False) -> None:
        self.at, self.days_ahead, self.weekly = at, days_ahead, weekly
        self.description = self.summary

    @property
    def summary(self) -> str:
        """The schedule, as the UI shows it."""
        return f"{'Mondays' if self.weekly else 'Daily'} {self.at} CET" if self.at else "On demand or backfill"

    def serialize(self) -> dict[str, Any]:
        """The arguments, for Airflow's database."""
        return {"at": self.at, "days_ahead": self.days_ahead, "weekly": self.weekly}

    @classmethod
    def deserialize(cls, data: dict[str, Any]) -> Self:
        """The timetable that `serialize` described."""
        return cls(**data)

    def day_of(self, moment: datetime) -> date:
        """The day that the moment names, or else the one that is due on the moment's own day."""
        return self._aligned(named_day(moment) or moment.astimezone(_MARKET).date() + timedelta(days=self.days_ahead))

    def _aligned(self, day: date) -> date:
        return day - timedelta(days=day.weekday() * self.weekly)

    def _due(self, day: date) -> pendulum.DateTime:
        return market_time(day - timedelta(days=self.days_ahead), self.at or "00:00")

    def infer_manual_data_interval(self, *, run_after: pendulum.DateTime) -> DataInterval:
        """A manual run has no interval; its day comes from `day_of`."""
        return DataInterval.exact(run_after)

    def generate_run_id(self, *, run_type: Any, data_interval: DataInterval | None, **extra: Any) -> str:
        """A scheduled run is named after its day. A manual run's is among its parameters, which are not known here."""
        if run_type != "scheduled" or data_interval is None:
            return super().generate_run_id(run_type=run_type, data_interval=data_interval, **extra)
        return f"scheduled__{'week_of' if self.weekly else 'day'}_{self.day_of(data_interval.start)}"

    def next_dagrun_info(
        self, *, last_automated_data_interval: DataInterval | None, restriction: TimeRestriction
    ) -> DagRunInfo | None:
        """The run after the last one. Without catch-up, only the latest day that is due."""
        step, is_backfill = (
            timedelta(days=7 if self.weekly else 1),
            restriction.catchup and restriction.latest is not None,
        )
        if not (self.at or is_backfill):
            return None
        candidates = [self.day_of(last_automated_data_interval.start) + step] if last_automated_data_interval else []
        if restriction.earliest:
            candidates.append(
                self._aligned(named_day(restriction.earliest) or restriction.earliest.astimezone(UTC).date())
            )
        if not restriction.catchup or not candidates:
            today = self.day_of(pendulum.now("UTC").replace(microsecond=1))
            candidates.append(today if self._due(today) <= pendulum.now("UTC") else today - step)
        day = max(candidates)
        if restriction.latest and day > (named_day(restriction.latest) or restriction.latest.astimezone(UTC).date()):
            return None
        due = self._due(day)
        if is_backfill:
            return DagRunInfo.exact(logical_date(day))
        return DagRunInfo(due, DataInterval(min(logical_date(day), due), due))


def day_of_run(timetable: object, run: Any) -> date:
    """The day that a DAG run's date means on its DAG's timetable."""
    days = timetable if isinstance(timetable, DispatchDays) else DispatchDays()
    return days.day_of(run.logical_date or run.run_after)
