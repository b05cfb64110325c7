"""A load portfolio's past days, and which of them the X-of-Y methods use (sections 3.1.2.2 and 3.2.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import fmean

import pandas as pd

from zygos_models.baselines.events import covered_quarters
from zygos_models.baselines.quarters import Meter, day_of, same_time_on
from zygos_models.calendar import HolidayCalendar

HISTORY_DAYS = 45


@dataclass(frozen=True)
class PastDay:
    day: date
    mw: tuple[float, ...]
    """The readings at the clock times asked for."""
    mean_mw: float
    """What the day is ranked by."""


@dataclass
class Candidates:
    """The days of the right type, newest first."""

    eligible: list[PastDay] = field(default_factory=list)
    with_events: list[PastDay] = field(default_factory=list)


class History:
    def __init__(self, meter: Meter, instructions: pd.DataFrame, since: date, calendar: HolidayCalendar) -> None:
        self.meter, self.since, self.calendar = meter, since, calendar
        self.event_quarters = covered_quarters(instructions, ("mfrr", "afrr", "market", "curtailment"))
        self._event_days = {day_of(quarter) for quarter in self.event_quarters}
        self._outage_days = {day_of(quarter) for quarter in covered_quarters(instructions, ("outage",))}

    def candidates(
        self, quarters: Sequence[int], unranked: Sequence[int] = (), *, skip_day_before: bool = False
    ) -> Candidates:
        """For periods that all lie in one day. Those in `unranked` need a reading, but do not count for the rank."""
        day, found = day_of(quarters[0]), Candidates()
        day_type = self.calendar.day_type(day)
        for back in range(1 + skip_day_before, HISTORY_DAYS + 1):
            past = day - timedelta(days=back)
            if past < self.since or self.calendar.day_type(past) != day_type or past in self._outage_days:
                continue
            readings = tuple(self.meter.mw(same_time_on(past, quarter)) for quarter in quarters)
            if not any(map(math.isnan, readings)):
                ranked = [mw for quarter, mw in zip(quarters, readings, strict=True) if quarter not in unranked]
                # Rounding keeps the order of a sum from breaking a tie.
                candidate = PastDay(past, readings, round(fmean(ranked), 9))
                (found.with_events if past in self._event_days else found.eligible).append(candidate)
        return found

    def high_days(self, quarters: Sequence[int], unranked: Sequence[int] = ()) -> list[PastDay]:
        """The top 5 of 10 weekdays, or 2 of 3 other days, filled with the highest event days."""
        x, y = (5, 10) if self._is_weekday(quarters) else (2, 3)
        found = self.candidates(quarters, unranked)
        chosen = _ranked(found.eligible[:y])[:x]
        return chosen + _ranked(found.with_events)[: x - len(chosen)]

    def mid_days(self, quarters: Sequence[int]) -> list[PastDay]:
        """The middle two of 10 weekdays, or of 4 days."""
        if not self._is_weekday(quarters):
            days = self.candidates(quarters).eligible[:4]
            return _ranked(days)[1:3] if len(days) == 4 else days[:2]
        found = self.candidates(quarters, skip_day_before=True)
        if len(found.eligible) >= 10:
            return _ranked(found.eligible[:10])[4:6]
        days = _ranked((found.eligible + found.with_events)[:4])
        if len(days) < 2:
            return []
        return days[1:3] if len(days) > 2 else days

    def _is_weekday(self, quarters: Sequence[int]) -> bool:
        return self.calendar.day_type(day_of(quarters[0])) == "weekday"


def _ranked(days: Sequence[PastDay]) -> list[PastDay]:
    """Highest mean first; ties go to the more recent day."""
    return sorted(days, key=lambda past: (past.mean_mw, past.day), reverse=True)
