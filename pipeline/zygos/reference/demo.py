"""What only the demo has: a generated load, and three events on invented entities. A real day gets none of them.

1. The market buys too little in the evening peak, so the system is short then.
2. The load portfolios offer their first step in the peak hour below all others, so they have an event to settle.
3. `DEMO_UNIT` is scheduled from zero straight to its minimum, so the feasibility checks have something to flag.
"""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.system import zone_series
from zygos.reference.fleet import combined_cycle
from zygos.reference.shapes import load_shape, wander
from zygos.reference.system import system_rows
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, modelled
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.market import Array

EVENT = "an event invented for the demo"
_GENERATED = "generated for the demo"
_PEAK_MW = 7_000
_UNBOUGHT_SHARE, _UNBOUGHT_WITHIN_H = 0.06, 3.0
"""The share of the peak's load that the market fails to buy, and how far either side of the peak that fades out."""
_UNIT = combined_cycle("DEMO_UNIT", 150, 0.5, "VIOTIA")
_UNIT_HOURS, _UNIT_MW = (16, 22), 100.0


def demo_tables(tables: Tables, day: date) -> dict[str, pd.DataFrame]:
    """The load forecast, which no day can do without, and the demo's own unit. The rest is modelled as on any day."""
    starts = calendar.period_starts(day)
    load_mw = _PEAK_MW * load_shape(starts) * (1 + 0.005 * wander(day, "demo load", len(starts)))
    return {
        "system": system_rows(day, DEFAULT_ZONE, "load_forecast", load_mw, _GENERATED),
        "entities": combine(INPUT_TABLES["entities"], [tables["entities"], modelled("entities", [_UNIT], _GENERATED)]),
    }


def is_demo(tables: Tables) -> bool:
    """Whether these are the demo's tables."""
    return bool((tables["entities"]["source"] == _GENERATED).any())


def peak_hour(tables: Tables, day: date, zone: str) -> range:
    """The four periods, indexed from 0, of the hour with the highest residual load."""
    first = 4 * int(np.argmax(zone_series(tables, day)[zone].residual_forecast_mw.reshape(-1, 4).mean(axis=1)))
    return range(first, first + 4)


def unbought_mw(tables: Tables, day: date, zone: str) -> Array:
    """The load that the market fails to buy, by period: none, except around the demo's peak."""
    periods = np.arange(calendar.period_count(day))
    if not is_demo(tables):
        return np.zeros(len(periods))
    hours_from_peak = np.abs(periods - np.mean(peak_hour(tables, day, zone))) * calendar.PERIOD_H
    return _UNBOUGHT_SHARE * _PEAK_MW * np.maximum(1 - hours_from_peak / _UNBOUGHT_WITHIN_H, 0.0)


def unfollowable_schedule(tables: Tables, day: date) -> pd.DataFrame:
    """The demo unit's schedule, which has no start-up and no shut-down."""
    hours = calendar.clock_hours(calendar.period_starts(day))
    mw = np.where((hours >= _UNIT_HOURS[0]) & (hours < _UNIT_HOURS[1]), _UNIT_MW, 0.0)
    rows = pd.DataFrame({"day": day, "period": range(1, len(mw) + 1), "entity": _UNIT["entity"], "mw": mw})
    return modelled("schedules", rows if is_demo(tables) else [], EVENT)
