"""The aFRR step."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.participants import participants
from zygos.steps.afrr.case import afrr_day
from zygos.steps.contract import Given, Outcome
from zygos.steps.records import OrderError
from zygos.tables.frames import on_periods
from zygos.tables.spec import MODELLED
from zygos_models import calendar
from zygos_models.afrr.case import AfrrDay
from zygos_models.afrr.closing import closing_states
from zygos_models.afrr.settings import CYCLE_S, RENEWAL_S
from zygos_models.afrr.simulation import AfrrResult, simulate
from zygos_models.market import Participant

_LONGEST_STATE_H = 24 * 365
"""Stands for a unit that has always been as it is."""


def afrr(given: Given) -> Outcome:
    """Simulate the controller at 4 seconds around the RTBM's base points, on measured signals where there are any.

    Real time ends with it, so it also gives the state from which the next day starts.
    """
    day, settings = given.day, given.settings.afrr
    if (cleared := given.tables["rtbm_price"]["period"].nunique()) < calendar.period_count(day):
        raise OrderError(f"the RTBM of {day} has been cleared only up to period {cleared}; run the whole day")
    case = afrr_day(given.tables, day)
    result = simulate(case, settings)
    times = pd.date_range(calendar.day_start(day), periods=len(result.cycles), freq=f"{CYCLE_S}s")
    basis = pd.Series(MODELLED, index=result.cycles.index).mask(result.cycles["measured"])
    tables = {
        "afrr_cycle": result.cycles.assign(day=day, time=times, basis=basis),
        "afrr_dispatch": on_periods(result.by_period(), day).assign(basis=MODELLED),
        "real_time_closing_state": _closing_state(participants(given.tables, day), case, result).assign(day=day),
    }
    if settings.store_set_points:
        tables["afrr_set_point"] = _set_points(result, times, day).assign(basis=MODELLED)
    # Only modelled meters rest on the simulation, and they carry their own label.
    return Outcome(tables, passes_on_basis=False)


def _closing_state(members: Sequence[Participant], case: AfrrDay, result: AfrrResult) -> pd.DataFrame:
    """A battery's charge is modelled if simulated aFRR has moved it."""
    rows, dispatch = [], dict(iter(case.dispatch.sort_values("t").groupby("entity")))
    for member in members:
        moved = member.name in case.batteries and member.name in result.afrr_mw and result.afrr_mw[member.name].any()
        for unit, state in closing_states(member, dispatch[member.name], case.outages, result).items():
            hours = min(state.hours_in_state, _LONGEST_STATE_H)
            rows.append(
                {"entity": unit, **asdict(state), "hours_in_state": hours, "basis": MODELLED if moved else None}
            )
    return pd.DataFrame(rows)


def _set_points(result: AfrrResult, times: pd.DatetimeIndex, day: date) -> pd.DataFrame:
    renewals, names = slice(None, None, RENEWAL_S // CYCLE_S), result.base_mw.columns
    parts = {
        name: getattr(result, name).to_numpy()[renewals].ravel() for name in ("base_mw", "tracking_mw", "regulation_mw")
    }
    rows = pd.DataFrame(parts).assign(set_point_mw=sum(parts.values())).round(6)
    return rows.assign(day=day, time=times[renewals].repeat(len(names)), entity=np.tile(names, len(times[renewals])))
