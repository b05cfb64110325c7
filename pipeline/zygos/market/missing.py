"""What a day needs and nobody supplied."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import in_market
from zygos.market.participants import gas_alert_level
from zygos.market.periods import describe
from zygos.market.system import SystemSeries, zone_series
from zygos.tables.frames import Tables
from zygos.tables.spec import CARRIED_OVER
from zygos_models import calendar
from zygos_models.entities import DISPATCHABLE_KINDS, RES_UNIT_KINDS

_NAMES_SHOWN = 8
_LOAD_SOURCES = "IPTO's ISP1Requirements workbook, ENTSO-E's total load as XML or CSV, or a `system` table"


def entities_without(tables: Tables, day: date, table: str) -> list[str]:
    """The entities, or for offers and initial conditions the units, that need rows in `table` and have none."""
    entities, rows = in_market(tables["entities"], day), tables[table]
    if table in ("schedules", "meters"):
        needed = entities.loc[~entities["kind"].isin(RES_UNIT_KINDS), "name"]
    else:
        # An alternative fuel needs an offer only under a gas alert, and is taken to be off unless declared.
        idle = entities["alternative_fuel"].fillna(False) & (table != "energy_offers" or gas_alert_level(tables) < 2)
        needed = entities.loc[entities["kind"].isin(DISPATCHABLE_KINDS) & ~idle, "entity"]
    if table == "energy_offers":  # A rejected offer is not a missing one.
        rejected = tables["offer_replacements"]
        rows = pd.concat([rows, rejected[rejected["offer"].isin(["up", "down"])]])
    if table == "meters":
        rows = rows[rows["start"].isin(calendar.period_starts(day))]
    return sorted(set(needed) - set(rows["entity"]))


def missing_inputs(tables: Tables, day: date, *, allow_modelled: bool, period: int | None = None) -> list[str]:
    """A line for each input that the day lacks. Everything but the load forecast can be modelled.

    The run of one `period` needs no meters, and measurements only of the periods before it.
    """
    zones = zone_series(tables, day)
    missing = [
        f"the load forecast of zone {zone}: {_LOAD_SOURCES}" for zone, s in zones.items() if not s.has("load_forecast")
    ]
    if allow_modelled:
        return missing
    measured_periods = None if period is None else period - 1
    for series in zones.values():
        missing += _missing_series(series, measured_periods)
    needed = ["schedules", "energy_offers", "initial_conditions"] + (["meters"] if period is None else [])
    for table in needed:
        if names := entities_without(tables, day, table):
            others = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
            missing.append(f"{table} of {', '.join(names[:_NAMES_SHOWN])}{others}")
    # A battery's charge after simulated aFRR is labelled modelled, but stands in for no input that the site lacks.
    initial, batteries = tables["initial_conditions"], tables["entities"].query("kind == 'battery'")["entity"]
    carried = initial["source"].str.startswith(CARRIED_OVER["real_time_closing_state"]) & initial["entity"].isin(
        batteries
    )
    own = {**tables, "initial_conditions": initial[~carried]}
    labelled = {name for name, frame in own.items() if "origin" in frame and (frame["origin"] == "modelled").any()}
    return missing + [f"{name} other than modelled rows" for name in sorted(labelled)]


def _missing_series(series: SystemSeries, measured: int | None) -> list[str]:
    needed = {
        "the RES forecast": series.res_forecast_mw,
        "`residual_load_actual` (or measured load, wind and solar)": series.residual_actual_mw[:measured],
        "`net_import_actual`": series.net_import_actual_mw[:measured],
    }
    gaps = {what: np.flatnonzero(pd.isna(mw)) + 1 for what, mw in needed.items()}
    return [
        f"{what} of zone {series.zone} in {describe(periods.tolist())}"
        for what, periods in gaps.items()
        if len(periods)
    ]
