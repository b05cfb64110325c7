"""The reference load of a load portfolio (section 3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count, groupby, islice
from statistics import fmean

import pandas as pd

from zygos_models.baselines.events import Event, merged_events
from zygos_models.baselines.history import History, PastDay
from zygos_models.baselines.quarters import Meter, day_of, quarters_in, start_of
from zygos_models.calendar import HolidayCalendar

CHOOSABLE_METHODS = ("high_x_of_y", "meter_before_after")
COLUMNS = ["entity", "start", "method", "baseline_mw", "meter_mw", "adjustment_mw", "days_used", "reason"]
_THREE_HOURS = 12


@dataclass(frozen=True)
class LoadPortfolio:
    name: str
    method: str = "high_x_of_y"
    history_from: date | None = None
    """Registration, or the last change of members. By default the day of the first reading."""


@dataclass(frozen=True)
class _Baseline:
    mw: Sequence[float]
    adjustment_mw: float = math.nan
    days: Sequence[date] = ()


class _NotComputableError(Exception):
    pass


def load_baselines(
    portfolio: LoadPortfolio,
    readings: pd.DataFrame,
    instructions: pd.DataFrame,
    calendar: HolidayCalendar,
    day: date | None = None,
) -> pd.DataFrame:
    """A row for each period of each event, or for those in `day`. An event without a result says why."""
    meter = Meter(readings)
    history = History(meter, instructions, portfolio.history_from or meter.first_day or date.max, calendar)
    rows = []
    for event in merged_events(instructions, ("mfrr", "market")):
        wanted = quarters_in(day) if day else event.quarters
        if event.quarters.start >= wanted.stop or event.quarters.stop <= wanted.start:
            continue
        method, reason = _choose_method(portfolio, event, history)
        try:
            baseline = _METHODS[method](event, history)
        except _NotComputableError as error:
            baseline, reason = _Baseline([math.nan] * len(event.quarters)), f"{reason}; not computed: {error}"
        days = " ".join(used.isoformat() for used in baseline.days)
        rows += [
            (
                portfolio.name,
                start_of(quarter),
                method,
                round(mw, 6),
                meter.mw(quarter),
                baseline.adjustment_mw,
                days,
                reason,
            )
            for quarter, mw in zip(event.quarters, baseline.mw, strict=True)
            if quarter in wanted
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _choose_method(portfolio: LoadPortfolio, event: Event, history: History) -> tuple[str, str]:
    """Sections 3.1.1 and 3.2.1."""
    days = (day_of(event.quarters.start) - history.since).days
    if "market" in event.kinds:
        if days < 7:
            return "metered", "market schedule, with under 7 days of history"
        return "mid_x_of_y", "the event includes a market schedule"
    if days < 15:
        return "meter_before_after", "under 15 days of history"
    if len(event.quarters) > _THREE_HOURS:
        return "high_x_of_y", "the event is longer than 3 hours"
    return portfolio.method, "the provider's choice"


def _reading(history: History, quarter: int) -> float:
    mw = history.meter.mw(quarter)
    if math.isnan(mw):
        raise _NotComputableError(f"no meter reading for {start_of(quarter):%Y-%m-%dT%H:%M:%SZ}")
    return mw


def _metered(event: Event, history: History) -> _Baseline:
    return _Baseline([_reading(history, quarter) for quarter in event.quarters])


def _meter_before(event: Event, history: History) -> _Baseline:
    """Section 3.1.2.1. Despite its name, the method takes only the reading before."""
    return _Baseline([_reading(history, event.quarters.start - 1)] * len(event.quarters))


def _mean_of_days(quarters: Sequence[int], choose: Callable[[Sequence[int]], list[PastDay]]) -> _Baseline:
    """Periods on different days are ranked apart, each over its own day's type and history."""
    mw: list[float] = []
    days: list[date] = []
    for day, group in groupby(quarters, day_of):
        chosen = choose(list(group))
        if not chosen:
            raise _NotComputableError(f"too few days like {day} have readings")
        mw += [fmean(readings) for readings in zip(*(past.mw for past in chosen), strict=True)]
        days += [past.day for past in chosen]
    return _Baseline(mw, days=list(dict.fromkeys(days)))


def _mid_x_of_y(event: Event, history: History) -> _Baseline:
    return _mean_of_days(event.quarters, history.mid_days)


def _high_x_of_y(event: Event, history: History) -> _Baseline:
    """Section 3.1.2.2: the mean of the highest days, shifted by how the last three quiet hours differed from theirs."""
    first_day = day_of(event.quarters.start)
    quiet = (quarter for quarter in count(event.quarters.start - 1, -1) if quarter not in history.event_quarters)
    window = sorted(islice(quiet, _THREE_HOURS))
    # On the event's own day, the window is compared with the days that are ranked over the event.
    today = [quarter for quarter in window if day_of(quarter) == first_day]
    both = _mean_of_days([*today, *event.quarters], lambda quarters: history.high_days(quarters, unranked=today))
    day_before = _mean_of_days(window[: len(window) - len(today)], history.high_days)
    expected_mw = fmean([*day_before.mw, *both.mw[: len(today)]])
    adjustment_mw = fmean(_reading(history, quarter) for quarter in window) - expected_mw
    adjusted_mw = [max(mw + adjustment_mw, 0.0) for mw in both.mw[len(today) :]]
    return _Baseline(adjusted_mw, round(adjustment_mw, 6) + 0.0, both.days)


_METHODS: dict[str, Callable[[Event, History], _Baseline]] = {
    "metered": _metered,
    "meter_before_after": _meter_before,
    "mid_x_of_y": _mid_x_of_y,
    "high_x_of_y": _high_x_of_y,
}
