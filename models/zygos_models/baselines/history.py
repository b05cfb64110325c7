"""A load portfolio's past days, and which of them the X-of-Y methods use (sections 3.1.2.2 and 3.2.2)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from statistics import fmean

from zygos_models.baselines.events import ACTIVATIONS, Instruction, covered_quarters
from zygos_models.baselines.quarters import Meter, day_of, same_time_on
from zygos_models.calendar import HolidayCalendar

HISTORY_DAYS = 45
"""The evaluation window of definition 7."""
_SATURDAY, _SUNDAY = 5, 6


@dataclass(frozen=True)
class PastDay:
    """A day that could stand in for the event's."""

    day: date
    mw: tuple[float, ...]
    """The readings at the clock times asked for."""
    mean_mw: float
    """What the day is ranked by."""


@dataclass
class Candidates:
    """The days of the event's type, newest first, as far back as they were needed."""

    wanted: int
    """The method's Y."""
    eligible: list[PastDay] = field(default_factory=list)
    with_events: list[PastDay] = field(default_factory=list)
    """These can only fill a short list."""
    rejected: dict[date, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Selection:
    """The days that a method averages, and why it passed over each of the others."""

    chosen: list[PastDay]
    rejected: dict[date, str]
    fallback: str | None
    """Says so, if there were fewer eligible days than the method asks for."""


class History:
    """One portfolio's meter, and the events and outages that rule its days out."""

    def __init__(self, meter: Meter, instructions: Sequence[Instruction], calendar: HolidayCalendar) -> None:
        self.meter, self.calendar = meter, calendar
        self.event_quarters = covered_quarters(instructions, ACTIVATIONS)
        self._event_days = {day_of(quarter) for quarter in self.event_quarters}
        self._outage_days = {day_of(quarter) for quarter in covered_quarters(instructions, ("outage",))}

    def has_days(self, needed: int, quarters: range, since: date) -> bool:
        """Sections 3.1.1 and 3.2.1: whether data is available for that many calendar days before an event.

        A day of the evaluation window counts if it has a reading at each of the event's clock times.
        """
        with_data = (past for past in _days_before(day_of(quarters.start), since) if self._has_readings(past, quarters))
        return len(list(islice(with_data, needed))) == needed

    def _has_readings(self, day: date, quarters: range) -> bool:
        same_times = (same_time_on(day, quarter) for quarter in quarters)
        return not any(quarter is not None and math.isnan(self.meter.mw(quarter)) for quarter in same_times)

    def high_days(self, quarters: Sequence[int], since: date, unranked: Sequence[int] = ()) -> Selection:
        """Section 3.1.2.2, parts B to D: the highest 5 of the 10 newest eligible weekdays, or 2 of 3 other days.

        A list that is too short is filled with the highest event days. `quarters` all lie in one day. Those in
        `unranked` need a reading, but do not count for the rank.
        """
        highest, of_newest = (5, 10) if self._is_weekday(quarters) else (2, 3)
        found = self._candidates(quarters, since, of_newest, unranked)
        ranked = _ranked(found.eligible)
        return _selection(found, ranked, chosen=(ranked + _ranked(found.with_events))[:highest])

    def mid_days(self, quarters: Sequence[int], since: date) -> Selection:
        """Section 3.2.2: the two days in the middle. `quarters` all lie in one day."""
        return (self._mid_weekdays if self._is_weekday(quarters) else self._mid_other_days)(quarters, since)

    def _mid_weekdays(self, quarters: Sequence[int], since: date) -> Selection:
        """Part B: the 5th and 6th of 10, without the day before.

        With fewer, the 2nd and 3rd of the newest 4, filled with the newest event days; of 3 the lower two; of 2 both.
        """
        found = self._candidates(quarters, since, 10, day_before=False)
        ranked = _ranked(found.eligible if len(found.eligible) == 10 else (found.eligible + found.with_events)[:4])
        higher_days = (len(ranked) - 1) // 2
        return _selection(found, ranked, chosen=ranked[higher_days : higher_days + 2] if len(ranked) >= 2 else [])

    def _mid_other_days(self, quarters: Sequence[int], since: date) -> Selection:
        """Part C: the 2nd and 3rd of 4. With fewer, the newest two, filled with the newest event days.

        Only a new portfolio, whose history is shorter than the evaluation window, makes do with one eligible day.
        """
        found = self._candidates(quarters, since, 4)
        if len(found.eligible) < 4:
            is_new = (day_of(quarters[0]) - since).days < HISTORY_DAYS
            usable = found.eligible if is_new and found.eligible else found.eligible + found.with_events
            return _selection(found, ranked=[], chosen=usable[:2])
        ranked = _ranked(found.eligible)
        return _selection(found, ranked, chosen=ranked[1:3])

    def _candidates(
        self,
        quarters: Sequence[int],
        since: date,
        wanted: int,
        unranked: Sequence[int] = (),
        *,
        day_before: bool = True,
    ) -> Candidates:
        """Go back until `wanted` days of the same type have readings, and neither an event nor an outage."""
        day, found = day_of(quarters[0]), Candidates(wanted)
        day_type = self.calendar.day_type(day)
        for past in _days_before(day, since):
            if len(found.eligible) == wanted:
                break
            if self.calendar.day_type(past) != day_type:
                if self._only_a_holiday_sets_apart(past, day):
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
                ranked_mw = [mw for quarter, mw in zip(quarters, readings, strict=True) if quarter not in unranked]
                # Rounding keeps the order of a sum from breaking a tie.
                candidate = PastDay(past, readings, round(fmean(ranked_mw), 9))
                (found.with_events if past in self._event_days else found.eligible).append(candidate)
        found.rejected |= {past.day: "event" for past in found.with_events}
        return found

    def _only_a_holiday_sets_apart(self, past: date, day: date) -> bool:
        """Such a day is listed as rejected, since a reader would look for it."""
        same_part_of_week = (past.weekday() < _SATURDAY) == (day.weekday() < _SATURDAY)
        return same_part_of_week and past.weekday() != _SUNDAY and self.calendar.is_holiday(past)

    def _is_weekday(self, quarters: Sequence[int]) -> bool:
        return self.calendar.day_type(day_of(quarters[0])) == "weekday"


def _days_before(day: date, since: date) -> Iterator[date]:
    """The evaluation window, newest first, as far back as the portfolio's history goes."""
    return (day - timedelta(days=back) for back in range(1, min(HISTORY_DAYS, (day - since).days) + 1))


def _ranked(days: Sequence[PastDay]) -> list[PastDay]:
    """Highest mean first; ties go to the more recent day."""
    return sorted(days, key=lambda past: (past.mean_mw, past.day), reverse=True)


def _selection(found: Candidates, ranked: Sequence[PastDay], chosen: list[PastDay]) -> Selection:
    rejected = found.rejected | {past.day: "older than needed" for past in found.eligible}
    rejected |= {past.day: f"ranked {place} of {len(ranked)}" for place, past in enumerate(ranked, 1)}
    for past in chosen:
        del rejected[past.day]
    fallback = None
    if len(found.eligible) < found.wanted:
        fallback = f"only {len(found.eligible)} eligible days of {found.wanted}"
        if filled := sum(past in found.with_events for past in chosen):
            fallback += f", and {filled} event days used"
    return Selection(chosen, rejected, fallback)
