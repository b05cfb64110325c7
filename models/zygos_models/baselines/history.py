"""A load portfolio's past days, and which of them the X-of-Y methods use (sections 3.1.2.2 and 3.2.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import fmean

from zygos_models.baselines.events import Instruction, covered_quarters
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
class Selection:
    """The days of the right type, newest first, as far back as they were needed."""

    eligible: list[PastDay] = field(default_factory=list)
    with_events: list[PastDay] = field(default_factory=list)
    rejected: dict[date, str] = field(default_factory=dict)
    chosen: list[PastDay] = field(default_factory=list)
    fallback: str | None = None

    def choose(self, days: list[PastDay], ranked: Sequence[PastDay], of: int) -> "Selection":
        self.chosen = days
        places = {past.day: f"ranked {i} of {len(ranked)}" for i, past in enumerate(ranked, 1)}
        self.rejected |= {past.day: "older than needed" for past in self.eligible} | places
        for past in days:
            self.rejected.pop(past.day)
        if len(self.eligible) < of:
            filled = sum(past in self.with_events for past in days)
            self.fallback = (
                f"only {len(self.eligible)} eligible days of {of}" + f", and {filled} event days used" * bool(filled)
            )
        return self


class History:
    def __init__(self, meter: Meter, instructions: Sequence[Instruction], calendar: HolidayCalendar) -> None:
        self.meter, self.calendar = meter, calendar
        self.event_quarters = covered_quarters(instructions, ("mfrr", "afrr", "market", "curtailment"))
        self._event_days = {day_of(quarter) for quarter in self.event_quarters}
        self._outage_days = {day_of(quarter) for quarter in covered_quarters(instructions, ("outage",))}

    def _candidates(
        self, quarters: Sequence[int], since: date, most: int, unranked: Sequence[int] = (), *, day_before: bool = True
    ) -> Selection:
        """For periods that all lie in one day. Those in `unranked` need a reading, but do not count for the rank."""
        day, found = day_of(quarters[0]), Selection()
        day_type = self.calendar.day_type(day)
        for past in (day - timedelta(days=back) for back in range(1, min(HISTORY_DAYS, (day - since).days) + 1)):
            if len(found.eligible) == most:
                break
            if (past_type := self.calendar.day_type(past)) != day_type:
                if (
                    past.weekday() != 6
                    and past_type == "sunday_or_holiday"
                    and (past.weekday() < 5) == (day.weekday() < 5)
                ):
                    found.rejected[past] = "holiday"
                continue
            readings = tuple(self.meter.mw(same_time_on(past, quarter)) for quarter in quarters)
            if not day_before and (day - past).days == 1:
                found.rejected[past] = "the day before"
            elif past in self._outage_days:
                found.rejected[past] = "outage"
            elif any(map(math.isnan, readings)):
                found.rejected[past] = "a period has no reading"
            else:
                ranked = [mw for quarter, mw in zip(quarters, readings, strict=True) if quarter not in unranked]
                # Rounding keeps the order of a sum from breaking a tie.
                candidate = PastDay(past, readings, round(fmean(ranked), 9))
                (found.with_events if past in self._event_days else found.eligible).append(candidate)
        found.rejected |= {past.day: "event" for past in found.with_events}
        return found

    def high_days(self, quarters: Sequence[int], since: date, unranked: Sequence[int] = ()) -> Selection:
        """The top 5 of 10 weekdays, or 2 of 3 other days, filled with the highest event days."""
        x, y = (5, 10) if self._is_weekday(quarters) else (2, 3)
        found = self._candidates(quarters, since, y, unranked)
        ranked = _ranked(found.eligible)
        return found.choose((ranked + _ranked(found.with_events))[:x], ranked, y)

    def mid_days(self, quarters: Sequence[int], since: date) -> Selection:
        """The middle two of 10 weekdays, or of 4 days."""
        if not self._is_weekday(quarters):
            found = self._candidates(quarters, since, 4)
            ranked = _ranked(found.eligible) if len(found.eligible) == 4 else []
            return found.choose(ranked[1:3] or found.eligible[:2], ranked, 4)
        found = self._candidates(quarters, since, 10, day_before=False)
        ranked = _ranked(found.eligible if len(found.eligible) == 10 else (found.eligible + found.with_events)[:4])
        places = {10: slice(4, 6), 4: slice(1, 3), 3: slice(1, 3), 2: slice(0, 2)}.get(len(ranked), slice(0))
        return found.choose(ranked[places], ranked, 10)

    def _is_weekday(self, quarters: Sequence[int]) -> bool:
        return self.calendar.day_type(day_of(quarters[0])) == "weekday"


def _ranked(days: Sequence[PastDay]) -> list[PastDay]:
    """Highest mean first; ties go to the more recent day."""
    return sorted(days, key=lambda past: (past.mean_mw, past.day), reverse=True)
