"""The day as the aFRR controller meets it. `tables` includes the RTBM's results."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.market.entities import build_entities
from zygos.market.happenings import direct_activations, in_minutes, outages
from zygos.market.participants import actual_net_demand_mw, participants
from zygos.tables.frames import Tables, by_index
from zygos.tables.spec import SUPPLIED
from zygos_models import calendar
from zygos_models.afrr.case import AfrrDay, AreaSignal, ModeChange, ramped
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array


def afrr_day(tables: Tables, day: date) -> AfrrDay:
    """The controller's day.

    Demand is known per quarter-hour, and is taken to move between them as the base points do.
    """
    dispatch, area = by_index(tables["rtbm_dispatch"]), tables["area_signals"]
    demand_mw = np.sum(list(actual_net_demand_mw(tables, day, participants(tables, day)).values()), axis=0)
    before_mw = np.concatenate(([dispatch.loc[dispatch["t"] == 0, "start_mw"].sum()], demand_mw[:-1]))
    signals = map(AreaSignal, area["tie_deviation_mw"], area["frequency_hz"])
    return AfrrDay(
        dispatch=dispatch,
        agc=by_index(tables["rtbm_agc"]),
        net_demand_mw=ramped(demand_mw, before_mw),
        outages=outages(tables, day),
        direct=direct_activations(tables, day),
        modes=[
            ModeChange(r["start"], r["end"], r["mode"], r.get("mw", 0.0)) for r in in_minutes(tables["afrr_modes"], day)
        ],
        measured=dict(zip(_cycles(area["time"], day).tolist(), signals, strict=True)),
        measured_mw=_measured_mw(tables, day, dispatch),
    )


def _cycles(times: pd.Series, day: date) -> NDArray[np.int64]:
    return ((times - calendar.day_start(day)) // pd.Timedelta(seconds=CYCLE_S)).to_numpy(int)


def _measured_mw(tables: Tables, day: date, dispatch: pd.DataFrame) -> dict[str, Array]:
    """What SCADA shows beyond the declared baseline and the mFRR instruction."""
    signals, entities = tables["afrr_signals"], build_entities(tables, day)
    signals = signals[(signals["origin"] == SUPPLIED) & signals["entity"].isin(tables["rtbm_agc"]["entity"])]
    signals = signals[signals["quality"] != "bad"]
    measured = {}
    for name, rows in signals.groupby("entity"):
        own, cycles = dispatch[dispatch["entity"] == name].sort_values("t"), _cycles(rows["time"], day)
        way = -1 if entities[name].kind == "load_portfolio" else entities[name].sign
        measured[name] = np.full(len(own) * CYCLES_PER_PERIOD, np.nan)
        activated_mw = ramped((own["up_mw"] - own["down_mw"]).to_numpy())[cycles]
        measured[name][cycles] = way * (rows["scada_mw"] - rows["baseline_mw"]).to_numpy() - activated_mw
    return measured
