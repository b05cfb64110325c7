"""The reference load of a load portfolio (section 3): the choice of method, and the methods."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count, groupby, islice
from statistics import fmean
from typing import NamedTuple

from zygos_models.baselines.events import ACTIVATIONS, Event, Instruction, covered_quarters, merged_events
from zygos_models.baselines.history import History, Selection
from zygos_models.baselines.quarters import Meter, day_of, start_of
from zygos_models.baselines.result import Baseline, NotComputableError
from zygos_models.calendar import HolidayCalendar

CHOOSABLE_METHODS = ("high_x_of_y", "meter_before_after")
DAYS_FOR_HIGH_X_OF_Y = 15
_DAYS_FOR_MID_X_OF_Y = 7
_THREE_HOURS = 12
"""In quarters: the longest event for `meter_before_after`, and the adjustment window of `high_x_of_y`."""
_NOTICE_WORKING_DAYS = 15
_WITH_BASELINE = ("mfrr", "market")
_CAUSES_SHOWN = 5


class Choice(NamedTuple):
    """A method, and why it applies."""

    method: str
    why: str


@dataclass(frozen=True)
class LoadPortfolio:
    """What the registry holds about a load portfolio."""

    name: str
    method: str = "high_x_of_y"
    history_from: date | None = None
    """Registration, or the last change of members. By default the day of the first reading."""
    member_changes: Sequence[date] = ()
    requests: Sequence[tuple[date, str]] = ()
    """When it asked for which method."""

    def since(self, day: date, meter: Meter) -> date:
        """The first day of the history that an event on `day` has."""
        first = self.history_from or (day_of(meter.span.start) if meter.span else day)
        return max([first, *(changed for changed in self.member_changes if changed <= day)])

    def choice(self, day: date, calendar: HolidayCalendar) -> Choice:
        """The latest request that is in effect on `day`, or else the method that it registered with."""
        for requested, method in sorted(self.requests, reverse=True):
            if (begins := takes_effect(requested, calendar)) <= day:
                return Choice(method, f"the provider's choice from {begins}, asked for on {requested}")
        return Choice(self.method, "the provider's choice")


def takes_effect(requested: date, calendar: HolidayCalendar) -> date:
    """Section 3.1.1: the first of the first month that is still 15 working days away."""
    working_days = 0
    for day in (requested + timedelta(days=n) for n in count(1)):
        if day.day == 1 and working_days >= _NOTICE_WORKING_DAYS:
            break
        working_days += calendar.is_working_day(day)
    return day


@dataclass
class Estimate:
    """A method's result for each period of an event, and how it came about."""

    mw: list[float]
    adjustment_mw: float = math.nan
    selections: list[Selection] = field(default_factory=list)
    """One for each day that the event reaches into."""
    notes: list[str] = field(default_factory=list)


def load_baselines(
    portfolio: LoadPortfolio,
    meter: Meter,
    instructions: Sequence[Instruction],
    calendar: HolidayCalendar,
    wanted: range | None = None,
) -> Iterator[Baseline]:
    """The baselines of each event that reaches into the `wanted` quarters. An event without a result says why.

    An event is every consecutive period with an instruction or a market schedule (definition 17), so aFRR next to
    mFRR is part of it. A period with only aFRR gets no row: its baseline is the declared one (section 5).
    """
    history = History(meter, instructions, calendar)
    for event in merged_events(instructions, ACTIVATIONS):
        if event.reaches(wanted) and event.kinds.intersection(_WITH_BASELINE):
            yield from _of_event(portfolio, event, history)


def _of_event(portfolio: LoadPortfolio, event: Event, history: History) -> Iterator[Baseline]:
    since = portfolio.since(day_of(event.quarters.start), history.meter)
    method, why = _choose_method(portfolio, event, history, since)
    try:
        found, status = METHODS[method](event.quarters, history, since), "computed"
    except NotComputableError as error:
        found, status = Estimate([math.nan] * len(event.quarters), notes=[str(error)]), error.status
    used = dict.fromkeys(past.day for each in found.selections for past in each.chosen)
    rejected = {day: cause for each in found.selections for day, cause in each.rejected.items() if day not in used}
    reason = "; ".join([why, *(each.fallback for each in found.selections if each.fallback), *found.notes])
    days_used = " ".join(map(str, used)) or None
    days_rejected = "; ".join(f"{day} {rejected[day]}" for day in sorted(rejected, reverse=True)) or None
    for quarter in sorted(covered_quarters(event.instructions, _WITH_BASELINE)):
        yield Baseline(
            entity=portfolio.name,
            quarter=quarter,
            method=method,
            baseline_mw=round(found.mw[quarter - event.quarters.start], 6),
            status=status,
            meter_mw=history.meter.mw(quarter),
            reason=reason,
            adjustment_mw=found.adjustment_mw,
            days_used=days_used,
            days_rejected=days_rejected,
        )


def _choose_method(portfolio: LoadPortfolio, event: Event, history: History, since: date) -> Choice:
    """Sections 3.1.1 and 3.2.1: the provider's choice holds only where the decision prescribes no method."""
    day = day_of(event.quarters.start)
    if "market" in event.kinds:
        if not history.has_days(_DAYS_FOR_MID_X_OF_Y, event.quarters, since):
            return Choice("metered", f"a market schedule, with under 7 days of history since {since}")
        return Choice("mid_x_of_y", "the event includes a market schedule")
    if not history.has_days(DAYS_FOR_HIGH_X_OF_Y, event.quarters, since):
        return Choice("meter_before_after", f"under 15 days of history since {since}")
    if len(event.quarters) > _THREE_HOURS:
        return Choice("high_x_of_y", "the event is longer than 3 hours")
    return portfolio.choice(day, history.calendar)


def _metered(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.2.1, for a portfolio in its first week: baseline[t] = meter[t]."""
    meter = history.meter
    return Estimate([meter.reading(quarter, awaited=quarter >= meter.span.stop) for quarter in quarters])


def _meter_before(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.1.2.1: baseline[t] = the reading before the event. Despite the method's name, none after it counts."""
    return Estimate([history.meter.reading(quarters.start - 1)] * len(quarters))


def _mid_x_of_y(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.2.2, equation 4: baseline[t] = the mean of the two middle days' readings at the time of t."""
    return _mean_of_days(quarters, lambda part: history.mid_days(part, since))


def _high_x_of_y(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.1.2.2, equations 1 to 3: the highest days, shifted by how the last three quiet hours differed.

    initial[t]  = the mean of the highest days' readings at the time of t
    adjustment  = mean(meter − initial) over the 12 latest periods without an event
    baseline[t] = max(initial[t] + adjustment, 0)
    """
    quiet = (quarter for quarter in count(quarters.start - 1, -1) if quarter not in history.event_quarters)
    window = sorted(islice(quiet, _THREE_HOURS))
    same_day = [quarter for quarter in window if day_of(quarter) == day_of(quarters.start)]
    days_before = [quarter for quarter in window if quarter not in same_day]
    # Part D: the window on the event's own day takes the days that are ranked over the event. Before midnight, it is
    # ranked over itself.
    initial = _mean_of_days([*same_day, *quarters], lambda part: history.high_days(part, since, unranked=same_day))
    initial_before = _mean_of_days(days_before, lambda part: history.high_days(part, since))
    same_day_mw, event_mw = initial.mw[: len(same_day)], initial.mw[len(same_day) :]
    metered_mw, expected_mw = fmean(map(history.meter.reading, window)), fmean([*initial_before.mw, *same_day_mw])
    note = (
        f"adjusted by {metered_mw:g} MW metered less {expected_mw:g} expected, "
        f"in 12 periods without an event from {start_of(window[0]):%Y-%m-%dT%H:%MZ}"
    )
    if earlier := [str(past.day) for selection in initial_before.selections for past in selection.chosen]:
        note += f", those before midnight expected from {' '.join(earlier)}"
    adjusted_mw = [max(mw + metered_mw - expected_mw, 0.0) for mw in event_mw]
    return Estimate(adjusted_mw, round(metered_mw - expected_mw, 6) + 0.0, initial.selections, [note])


def _mean_of_days(quarters: Sequence[int], choose: Callable[[Sequence[int]], Selection]) -> Estimate:
    """Periods on different days are ranked apart, each over its own day's type and history."""
    estimate = Estimate([])
    for day, group in groupby(quarters, day_of):
        selection = choose(list(group))
        if not selection.chosen:
            causes = "; ".join(f"{past} {cause}" for past, cause in islice(selection.rejected.items(), _CAUSES_SHOWN))
            raise NotComputableError(f"too few earlier days of the type of {day}" + (f" ({causes})" if causes else ""))
        estimate.mw += [fmean(readings) for readings in zip(*(past.mw for past in selection.chosen), strict=True)]
        estimate.selections.append(selection)
    return estimate


METHODS: dict[str, Callable[[range, History, date], Estimate]] = {
    "high_x_of_y": _high_x_of_y,
    "meter_before_after": _meter_before,
    "mid_x_of_y": _mid_x_of_y,
    "metered": _metered,
}
"""Each takes the event's quarters, the history, and the first day of it that counts."""
