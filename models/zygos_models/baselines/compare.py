"""How well each method would have done: pretend events on a real history, where the meter is the true answer."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from zygos_models.baselines import loads, renewables
from zygos_models.baselines.events import EVENT_KINDS, Instruction, covered_quarters
from zygos_models.baselines.history import History
from zygos_models.baselines.loads import LoadPortfolio
from zygos_models.baselines.pv_curves import pv_share
from zygos_models.baselines.quarters import Meter, day_of
from zygos_models.baselines.renewables import ResUnit
from zygos_models.baselines.result import NotComputableError
from zygos_models.calendar import HolidayCalendar

_STRIDE = 13
"""Quarter-hours from one pretend event to the next. Prime to 96, so that every time of day has its turn."""


class Score(NamedTuple):
    entity: str
    method: str
    events: int
    mean_mw: float
    bias_mw: float
    mae_mw: float
    rmse_mw: float
    bias_pct: float
    mae_pct: float
    use: str


def compare_load(
    portfolio: LoadPortfolio, meter: Meter, instructions: Sequence[Instruction], calendar: HolidayCalendar, periods: int
) -> Iterator[Score]:
    history = History(meter, instructions, calendar)
    uses = dict.fromkeys(loads.CHOOSABLE_METHODS, "can be chosen for mFRR") | {"mid_x_of_y": "market schedules"}

    def estimate(method: str, quarters: range) -> list[float]:
        day = day_of(quarters.start)
        if (day - (since := portfolio.since(day, meter))).days < 15:
            raise NotComputableError("there is no choice of method yet")
        return loads.METHODS[method](quarters, history, since).mw

    return _scores(portfolio.name, meter, instructions, periods, uses, estimate)


def compare_unit(unit: ResUnit, periods: int) -> Iterator[Score]:
    prescribed = {renewables.choose_method(unit, curtailed=curtailed) for curtailed in (False, True)}
    methods = ["curve_meter_before"] * (unit.kind == "pv") + ["meter_before_after", "meter_before"]
    methods += ["meter_before_storage"] * bool(unit.storage_mwh)
    uses = {method: "prescribed" if method in prescribed else "for comparison" for method in methods}

    def estimate(method: str, quarters: range) -> list[float]:
        if unit.kind == "pv" and not all(map(pv_share, quarters)):
            raise NotComputableError("it is night")
        uncapped_mw = renewables.METHODS[method](unit, quarters).mw
        return [min(mw, unit.cap_mw(quarter)) for quarter, mw in zip(quarters, uncapped_mw, strict=True)]

    return _scores(unit.name, unit.meter, unit.instructions, periods, uses, estimate)


def _scores(
    name: str,
    meter: Meter,
    instructions: Sequence[Instruction],
    periods: int,
    uses: Mapping[str, str],
    estimate: Callable[[str, range], list[float]],
) -> Iterator[Score]:
    """Each pretend event is taken alone. It counts if it touches no real one, and every method has a result for it."""
    real, events = covered_quarters(instructions, EVENT_KINDS), []
    for first in meter.span[::_STRIDE]:
        quarters = range(first, first + periods)
        if real.isdisjoint(range(first - 1, quarters.stop + 1)):
            try:
                events.append([list(map(meter.reading, quarters)), *(estimate(method, quarters) for method in uses)])
            except NotComputableError:
                continue
    for i, (method, use) in enumerate(uses.items(), 1):
        figures = [math.nan] * 6
        if events:
            metered_mw = np.array([event[0] for event in events])
            error_mw, mean_mw = np.array([event[i] for event in events]) - metered_mw, float(metered_mw.mean())
            figures = [mean_mw, error_mw.mean(), np.abs(error_mw).mean(), math.sqrt(np.square(error_mw).mean())]
            figures = [round(mw, 6) + 0.0 for mw in figures] + [
                round(100 * mw / (mean_mw or math.nan), 1) + 0.0 for mw in figures[1:3]
            ]
        yield Score._make((name, method, len(events), *figures, use))
