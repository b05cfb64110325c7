"""The day as the aFRR controller meets it. `tables` includes the RTBM's results."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.market.entities import build_entities
from zygos.market.happenings import direct_activations, in_minutes, instructed_output_mw, outages
from zygos.market.measurements import measurements
from zygos.market.participants import actual_net_demand_mw, participants
from zygos.tables.frames import Tables, by_index
from zygos.tables.spec import SUPPLIED
from zygos_models import calendar
from zygos_models.afrr.case import AfrrDay, AreaSignal, Battery, ModeChange, ramped
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array, Participant
from zygos_models.outages import PERIOD_MIN


def afrr_day(tables: Tables, day: date) -> AfrrDay:
    """The controller's day.

    Demand is known per quarter-hour, and is taken to move between them as the base points do. What the portfolios
    were scheduled or told to do is in their base points, and so is taken out of the measurements.
    """
    dispatch, area = by_index(tables["rtbm_dispatch"]), tables["area_signals"]
    members, output_mw = participants(tables, day), instructed_output_mw(tables, day)
    demand_mw = np.sum(list(actual_net_demand_mw(tables, day, members).values()), axis=0)
    demand_mw += sum(zone.own_moves_mw(output_mw) for zone in measurements(tables, day, members).values())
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
        measured_mw=_measured_mw(tables, day),
        batteries=_batteries(tables, day, members, dispatch),
    )


def _cycles(times: pd.Series, day: date) -> NDArray[np.int64]:
    return ((times - calendar.day_start(day)) // pd.Timedelta(seconds=CYCLE_S)).to_numpy(int)


def _measured_mw(tables: Tables, day: date) -> dict[str, Array]:
    """What SCADA shows beyond the declared baseline, which is the power without aFRR and so already holds mFRR."""
    signals, entities = tables["afrr_signals"], build_entities(tables, day)
    signals = signals[(signals["origin"] == SUPPLIED) & signals["entity"].isin(tables["rtbm_agc"]["entity"])]
    signals = signals[signals["quality"] != "bad"]
    measured = {}
    for name, rows in signals.groupby("entity"):
        way = -1 if entities[name].kind == "load_portfolio" else entities[name].sign
        measured[name] = np.full(calendar.period_count(day) * CYCLES_PER_PERIOD, np.nan)
        measured[name][_cycles(rows["time"], day)] = way * (rows["scada_mw"] - rows["baseline_mw"]).to_numpy()
    return measured


def _batteries(tables: Tables, day: date, members: Sequence[Participant], dispatch: pd.DataFrame) -> dict[str, Battery]:
    """Each with the charge that SCADA reported to the runs that started from it."""
    batteries = {}
    for member in members:
        if storage := member.entity.storage:
            snapshots = tables["scada_snapshots"]
            readings = in_minutes(snapshots[snapshots["entity"] == member.name].sort_values("time"), day)
            times_min, reported_mwh = [reading["time"] for reading in readings], {}
            for t in dispatch.loc[(dispatch["entity"] == member.name) & (dispatch["started_from"] == "scada"), "t"]:
                taken = bisect_right(times_min, PERIOD_MIN * t)
                if taken and "stored_mwh" in readings[taken - 1]:
                    reported_mwh[t] = readings[taken - 1]["stored_mwh"]
            batteries[member.name] = Battery(storage, member.initial_stored_mwh, reported_mwh)
    return batteries
