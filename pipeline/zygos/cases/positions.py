"""What settlement needs to know about each entity in each period."""

from datetime import date

import pandas as pd

from zygos.cases.entities import build_entities
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import RES_UNIT_KINDS


def positions(tables: Tables, day: date) -> pd.DataFrame:
    """`tables` includes the earlier steps' results. Renewable units are settled through their portfolio."""
    entities = pd.DataFrame(
        [
            (e.name, e.kind, e.zone, e.provider)
            for e in build_entities(tables, day).values()
            if e.kind not in RES_UNIT_KINDS
        ],
        columns=["entity", "kind", "zone", "provider"],
    )
    starts = calendar.period_starts(day)
    periods = pd.DataFrame({"t": range(len(starts)), "period": range(1, len(starts) + 1), "start": starts})
    dispatch = tables["rtbm_dispatch"].assign(activated_mw=lambda rows: rows["up_mw"] - rows["down_mw"])
    found = periods.merge(entities, how="cross")
    for frame, when, columns in (
        (tables["schedules"].rename(columns={"mw": "schedule_mw"}), "period", ["schedule_mw"]),
        (tables["meters"].rename(columns={"mw": "meter_mw"}), "start", ["meter_mw"]),
        (tables["reference_load"], "period", ["baseline_mw"]),
        (dispatch, "period", ["activated_mw", "as_bid_eur"]),
        (tables["infeasibility"].rename(columns={"check": "flag"}), "period", ["flag", "effect"]),
    ):
        found = found.merge(frame[["entity", when, *columns]], on=["entity", when], how="left", validate="one_to_one")
    return found.fillna({"activated_mw": 0.0, "as_bid_eur": 0.0})
