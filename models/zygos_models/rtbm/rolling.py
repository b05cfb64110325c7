"""The day as a chain of runs."""

import pandas as pd

from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.clearing import Cleared, Clearing
from zygos_models.rtbm.instructions import Log
from zygos_models.rtbm.plan import Plan
from zygos_models.rtbm.results import RtbmResult
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.rtbm.state import State


def run_rtbm(
    day: RealTimeDay, settings: RtbmSettings, stop: int | None = None, earlier: pd.DataFrame | None = None
) -> RtbmResult:
    """Clear each period before `stop` in turn. The first periods, whose instructions `earlier` has, are not rerun."""
    members, periods = day.market.participants, day.market.periods
    readings = {p.name: None if day.readings is None else day.readings.get(p.name, ()) for p in members}
    states = [State(p, readings[p.name], settings.scada_max_age_s) for p in members]
    given = {} if earlier is None else {(row.t, row.entity): row for row in earlier.itertuples()}
    first = 1 + max((t for t, _ in given), default=-1)
    clearing, log, plans = Clearing(day, settings), Log(day), list[Plan]()
    for t in range(periods if stop is None else stop):
        if t in day.isp:
            plans = _plans(day, day.isp[t])
        horizon = range(t, min(t + 1 + settings.look_ahead_periods, periods))
        outlooks = [state.look_ahead(plan, horizon) for plan, state in zip(plans, states, strict=True)]
        if t < first:
            stored = [given[t, p.name] for p in members]
            Log(day).add(t, outlooks, Cleared([row.dispatch_mw for row in stored], [], [], {}, 0.0))
            for state, row in zip(states, stored, strict=True):
                state.reference.remember(row.market_schedule_mw, row.market_schedule_mw + row.uninstructed_mw)
        else:
            log.add(t, outlooks, clearing.run(horizon, outlooks))
    return log.result()


def _plans(day: RealTimeDay, schedule: pd.DataFrame) -> list[Plan]:
    """Each entity's part of an ISP schedule."""
    rows, periods = schedule.sort_values(["entity", "t"]), day.market.periods
    columns = {name: rows[name].tolist() for name in rows}
    first = {name: i * periods for i, name in enumerate(columns["entity"][::periods])}
    return [
        Plan(p, {name: cells[first[p.name] : first[p.name] + periods] for name, cells in columns.items()}, day)
        for p in day.market.participants
    ]
