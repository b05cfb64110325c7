"""The reference load of a load portfolio (section 3)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count, groupby, islice
from statistics import fmean

from zygos_models.baselines.events import Event, Instruction, merged_events
from zygos_models.baselines.history import History, Selection
from zygos_models.baselines.quarters import Meter, day_of, start_of
from zygos_models.baselines.result import Baseline, NotComputableError
from zygos_models.calendar import HolidayCalendar

CHOOSABLE_METHODS = ("high_x_of_y", "meter_before_after")
_THREE_HOURS = 12
_NOTICE_WORKING_DAYS = 15


@dataclass(frozen=True)
class LoadPortfolio:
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

    def choice(self, day: date, calendar: HolidayCalendar) -> tuple[str, str]:
        for requested, method in sorted(self.requests, reverse=True):
            if (begins := takes_effect(requested, calendar)) <= day:
                return method, f"the provider's choice from {begins}, asked for on {requested}"
        return self.method, "the provider's choice"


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
    mw: list[float]
    adjustment_mw: float = math.nan
    selections: list[Selection] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def load_baselines(
    portfolio: LoadPortfolio,
    meter: Meter,
    instructions: Sequence[Instruction],
    calendar: HolidayCalendar,
    wanted: range | None = None,
) -> Iterator[Baseline]:
    """Each period of each event that reaches into the `wanted` quarters. An event without a result says why."""
    history = History(meter, instructions, calendar)
    for event in (each for each in merged_events(instructions, ("mfrr", "market")) if each.reaches(wanted)):
        since = portfolio.since(day_of(event.quarters.start), meter)
        (method, why), status = _choose_method(portfolio, event, since, calendar), "computed"
        try:
            found = METHODS[method](event.quarters, history, since)
        except NotComputableError as error:
            found, status = Estimate([math.nan] * len(event.quarters), notes=[str(error)]), error.status
        used = dict.fromkeys(past.day for each in found.selections for past in each.chosen)
        rejected = {day: cause for each in found.selections for day, cause in each.rejected.items() if day not in used}
        reason = "; ".join([why, *(each.fallback for each in found.selections if each.fallback), *found.notes])
        days_used = " ".join(map(str, used)) or None
        days_rejected = "; ".join(f"{day} {rejected[day]}" for day in sorted(rejected, reverse=True)) or None
        for quarter, mw in zip(event.quarters, found.mw, strict=True):
            figures = round(mw, 6), status, meter.mw(quarter), reason, found.adjustment_mw
            yield Baseline(portfolio.name, quarter, method, *figures, math.nan, days_used, days_rejected)


def _choose_method(portfolio: LoadPortfolio, event: Event, since: date, calendar: HolidayCalendar) -> tuple[str, str]:
    """Sections 3.1.1 and 3.2.1."""
    day = day_of(event.quarters.start)
    if "market" in event.kinds:
        if (day - since).days < 7:
            return "metered", f"a market schedule, with under 7 days of history since {since}"
        return "mid_x_of_y", "the event includes a market schedule"
    if (day - since).days < 15:
        return "meter_before_after", f"under 15 days of history since {since}"
    if len(event.quarters) > _THREE_HOURS:
        return "high_x_of_y", "the event is longer than 3 hours"
    return portfolio.choice(day, calendar)


def _metered(quarters: range, history: History, since: date) -> Estimate:
    return Estimate([history.meter.reading(q, awaited=q >= history.meter.span.stop) for q in quarters])


def _meter_before(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.1.2.1. Despite its name, the method takes only the reading before."""
    return Estimate([history.meter.reading(quarters.start - 1)] * len(quarters))


def _mean_of_days(quarters: Sequence[int], choose: Callable[[Sequence[int]], Selection]) -> Estimate:
    """Periods on different days are ranked apart, each over its own day's type and history."""
    estimate = Estimate([])
    for day, group in groupby(quarters, day_of):
        selection = choose(list(group))
        if not selection.chosen:
            causes = "; ".join(f"{past} {cause}" for past, cause in list(selection.rejected.items())[:5])
            raise NotComputableError(f"too few earlier days of the type of {day}" + f" ({causes})" * bool(causes))
        estimate.mw += [fmean(readings) for readings in zip(*(past.mw for past in selection.chosen), strict=True)]
        estimate.selections.append(selection)
    return estimate


def _mid_x_of_y(quarters: range, history: History, since: date) -> Estimate:
    return _mean_of_days(quarters, lambda part: history.mid_days(part, since))


def _high_x_of_y(quarters: range, history: History, since: date) -> Estimate:
    """Section 3.1.2.2: the mean of the highest days, shifted by how the last three quiet hours differed from theirs."""
    quiet = (quarter for quarter in count(quarters.start - 1, -1) if quarter not in history.event_quarters)
    window = sorted(islice(quiet, _THREE_HOURS))
    # On the event's own day, the window is compared with the days that are ranked over the event.
    today = [quarter for quarter in window if day_of(quarter) == day_of(quarters.start)]
    both = _mean_of_days([*today, *quarters], lambda part: history.high_days(part, since, unranked=today))
    before = _mean_of_days(window[: len(window) - len(today)], lambda part: history.high_days(part, since))
    metered_mw, expected_mw = fmean(map(history.meter.reading, window)), fmean([*before.mw, *both.mw[: len(today)]])
    note = (
        f"adjusted by {metered_mw:g} MW metered less {expected_mw:g} expected, "
        f"in 12 periods without an event from {start_of(window[0]):%Y-%m-%dT%H:%MZ}"
    )
    if earlier := [str(past.day) for selection in before.selections for past in selection.chosen]:
        note += f", those before midnight expected from {' '.join(earlier)}"
    adjusted_mw = [max(mw + metered_mw - expected_mw, 0.0) for mw in both.mw[len(today) :]]
    return Estimate(adjusted_mw, round(metered_mw - expected_mw, 6) + 0.0, both.selections, [note])


METHODS: dict[str, Callable[[range, History, date], Estimate]] = {
    "high_x_of_y": _high_x_of_y,
    "meter_before_after": _meter_before,
    "mid_x_of_y": _mid_x_of_y,
    "metered": _metered,
}
