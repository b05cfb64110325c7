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
from zygos_models.market import Array

_STRIDE = 13
"""Quarter-hours from one pretend event to the next. Prime to 96, so that every time of day has its turn."""


class Score(NamedTuple):
    """One method's error on one entity: baseline − meter, over all periods of all pretend events."""

    entity: str
    method: str
    events: int
    mean_mw: float = math.nan
    """Of the meter. The percentages are of this."""
    bias_mw: float = math.nan
    mae_mw: float = math.nan
    rmse_mw: float = math.nan
    bias_pct: float = math.nan
    mae_pct: float = math.nan
    use: str = ""
    """What the decision lets the method be used for."""


def compare_load(
    portfolio: LoadPortfolio, meter: Meter, instructions: Sequence[Instruction], calendar: HolidayCalendar, periods: int
) -> Iterator[Score]:
    """The methods of section 3, on events of `periods` quarters after the portfolio's first 15 days."""
    history = History(meter, instructions, calendar)
    uses = dict.fromkeys(loads.CHOOSABLE_METHODS, "can be chosen for mFRR") | {"mid_x_of_y": "market schedules"}

    def estimate(method: str, quarters: range) -> list[float]:
        since = portfolio.since(day_of(quarters.start), meter)
        if not history.has_days(loads.DAYS_FOR_HIGH_X_OF_Y, quarters, since):
            raise NotComputableError("there is no choice of method yet")
        return loads.METHODS[method](quarters, history, since).mw

    return _scores(portfolio.name, meter, instructions, periods, uses, estimate)


def compare_unit(unit: ResUnit, periods: int) -> Iterator[Score]:
    """The methods of section 4.5 that suit the unit, on events of `periods` quarters. PV is scored in daylight only."""
    prescribed = {renewables.choose_method(unit, curtailed=curtailed) for curtailed in (False, True)}
    suits = {"curve_meter_before": unit.kind == "pv", "meter_before_storage": bool(unit.storage_mwh)}
    methods = [method for method in renewables.METHODS if suits.get(method, True)]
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
    real = covered_quarters(instructions, EVENT_KINDS)
    metered_mw: list[list[float]] = []
    estimated_mw: list[dict[str, list[float]]] = []
    for first in meter.span[::_STRIDE]:
        quarters = range(first, first + periods)
        if real.isdisjoint(range(first - 1, quarters.stop + 1)):
            try:
                readings = [meter.reading(quarter) for quarter in quarters]
                estimates = {method: estimate(method, quarters) for method in uses}
            except NotComputableError:
                continue
            metered_mw.append(readings)
            estimated_mw.append(estimates)
    for method, use in uses.items():
        blank = Score(name, method, len(metered_mw), use=use)
        own_mw = np.array([estimates[method] for estimates in estimated_mw])
        yield _with_errors(blank, np.array(metered_mw), own_mw) if metered_mw else blank


def _with_errors(score: Score, metered_mw: Array, estimated_mw: Array) -> Score:
    error_mw, mean_mw = estimated_mw - metered_mw, float(metered_mw.mean())
    bias_mw, mae_mw = error_mw.mean(), np.abs(error_mw).mean()
    return score._replace(  # Adding 0.0 turns a rounded −0.0 into 0.0.
        mean_mw=round(mean_mw, 6) + 0.0,
        bias_mw=round(bias_mw, 6) + 0.0,
        mae_mw=round(mae_mw, 6),
        rmse_mw=round(math.sqrt(np.square(error_mw).mean()), 6),
        bias_pct=round(100 * bias_mw / (mean_mw or math.nan), 1) + 0.0,
        mae_pct=round(100 * mae_mw / (mean_mw or math.nan), 1) + 0.0,
    )
