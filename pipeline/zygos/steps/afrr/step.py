"""The aFRR step."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.steps.afrr.case import afrr_day
from zygos.store.runs import Job, OrderError, step_run
from zygos.tables.frames import on_periods
from zygos.tables.spec import MODELLED
from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S, RENEWAL_S
from zygos_models.afrr.simulation import AfrrResult, simulate


def afrr(job: Job) -> int:
    with step_run(job, "afrr", after=["rtbm"]) as run:
        tables = run.read()
        if (cleared := tables["rtbm_price"]["period"].nunique()) < calendar.period_count(job.day):
            raise OrderError(f"the RTBM of {job.day} has been cleared only up to period {cleared}; run the whole day")
        result = simulate(afrr_day(tables, job.day), run.settings.afrr)
        times = pd.date_range(calendar.day_start(job.day), periods=len(result.cycles), freq=f"{CYCLE_S}s")
        basis = pd.Series(MODELLED, index=result.cycles.index).mask(result.cycles["measured"])
        outputs = {
            "afrr_cycle": result.cycles.assign(day=job.day, time=times, basis=basis),
            "afrr_dispatch": on_periods(result.by_period(), job.day).assign(basis=MODELLED),
        }
        if run.settings.afrr.store_set_points:
            outputs["afrr_set_point"] = _set_points(result, times, job.day).assign(basis=MODELLED)
        # Only modelled meters rest on the simulation, and they carry their own label.
        run.write(outputs, passes_on=False)
    return run.id


def _set_points(result: AfrrResult, times: pd.DatetimeIndex, day: date) -> pd.DataFrame:
    renewals, names = slice(None, None, RENEWAL_S // CYCLE_S), result.base_mw.columns
    parts = {
        name: getattr(result, name).to_numpy()[renewals].ravel() for name in ("base_mw", "tracking_mw", "regulation_mw")
    }
    rows = pd.DataFrame(parts).assign(set_point_mw=sum(parts.values())).round(6)
    return rows.assign(day=day, time=times[renewals].repeat(len(names)), entity=np.tile(names, len(times[renewals])))
