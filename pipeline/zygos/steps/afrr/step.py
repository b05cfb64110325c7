"""The aFRR step."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.steps.afrr.case import afrr_day
from zygos.steps.contract import Given, Outcome
from zygos.steps.records import OrderError
from zygos.tables.frames import on_periods
from zygos.tables.spec import MODELLED
from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S, RENEWAL_S
from zygos_models.afrr.simulation import AfrrResult, simulate


def afrr(given: Given) -> Outcome:
    """Simulate the controller at 4 seconds around the RTBM's base points, on measured signals where there are any."""
    day, settings = given.day, given.settings.afrr
    if (cleared := given.tables["rtbm_price"]["period"].nunique()) < calendar.period_count(day):
        raise OrderError(f"the RTBM of {day} has been cleared only up to period {cleared}; run the whole day")
    result = simulate(afrr_day(given.tables, day), settings)
    times = pd.date_range(calendar.day_start(day), periods=len(result.cycles), freq=f"{CYCLE_S}s")
    basis = pd.Series(MODELLED, index=result.cycles.index).mask(result.cycles["measured"])
    tables = {
        "afrr_cycle": result.cycles.assign(day=day, time=times, basis=basis),
        "afrr_dispatch": on_periods(result.by_period(), day).assign(basis=MODELLED),
    }
    if settings.store_set_points:
        tables["afrr_set_point"] = _set_points(result, times, day).assign(basis=MODELLED)
    # Only modelled meters rest on the simulation, and they carry their own label.
    return Outcome(tables, passes_on_basis=False)


def _set_points(result: AfrrResult, times: pd.DatetimeIndex, day: date) -> pd.DataFrame:
    renewals, names = slice(None, None, RENEWAL_S // CYCLE_S), result.base_mw.columns
    parts = {
        name: getattr(result, name).to_numpy()[renewals].ravel() for name in ("base_mw", "tracking_mw", "regulation_mw")
    }
    rows = pd.DataFrame(parts).assign(set_point_mw=sum(parts.values())).round(6)
    return rows.assign(day=day, time=times[renewals].repeat(len(names)), entity=np.tile(names, len(times[renewals])))
