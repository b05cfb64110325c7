"""Modelled availability, daily water and initial conditions."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import in_market, records
from zygos.market.missing import entities_without
from zygos.market.participants import market_day, participants
from zygos.market.system import zone_series
from zygos.reference.costs import Costs
from zygos.reference.demo import is_demo
from zygos.reference.history import last_hour_mw
from zygos.reference.site import is_reference_fleet
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, modelled
from zygos.tables.spec import MODELLED
from zygos_models import calendar
from zygos_models.market import Participant

_FREE_WATER_H = 8
"""Beyond its schedule, a reservoir has water for this long at full power. Its price, not this limit, rations it."""
_HOURS_ON = 24.0
HOURS_OFF = {"lignite": 24.0, "gas": 6.0}
"""How long a unit has been in its state at midnight, by fuel if it is off."""
_USUAL_LOADING = 0.85
"""The share of its capacity at which a thermal unit is taken to run."""


def availability(tables: Tables, day: date) -> pd.DataFrame:
    """A RES portfolio has its share of the forecast, a pump what its turbine has, and any other unit all it has."""
    declarations, zones = tables["declarations"], zone_series(tables, day)
    declared = declarations.dropna(subset="available_mw")
    all_day = declared[declared["period"].isna()].set_index("entity")["available_mw"]
    lacking = set(entities_without({**tables, "declarations": declared}, day, "declarations"))
    rows: list[dict[str, object]] = []
    for row in records(in_market(tables["entities"], day)):
        if row["entity"] not in lacking or row["name"] in set(declared["entity"]):
            continue
        key = {"day": day, "entity": row["entity"]}
        if row["kind"] == "res_portfolio":
            forecast_mw = np.clip(row.get("system_share", 0.0) * zones[row["zone"]].res_forecast_mw, 0, row["pmax_mw"])
            rows += [{**key, "period": t + 1, "available_mw": round(mw, 1)} for t, mw in enumerate(forecast_mw)]
        else:
            rows.append({**key, "available_mw": min(row["pmax_mw"], all_day.get(row.get("pumps_for"), np.inf))})
    return modelled("declarations", rows, "full availability, or a share of the RES forecast")


def fixed_programmes(tables: Tables, day: date) -> pd.DataFrame:
    """A unit that is registered as under test, with no programme or schedule, runs at half power in office hours.

    The reference site's are invented, so they run only in the demo.
    """
    if is_reference_fleet(tables) and not is_demo(tables):
        return modelled("declarations", [], "")
    entities, declarations = in_market(tables["entities"], day), tables["declarations"]
    known = {*declarations.dropna(subset="fixed_mw")["entity"], *tables["schedules"]["entity"]}
    hours = calendar.clock_hours(calendar.period_starts(day))
    rows: list[dict[str, object]] = [
        {"day": day, "period": t + 1, "entity": row["name"], "fixed_mw": row["pmax_mw"] / 2}
        for row in records(
            entities[entities["operation"].notna() & ~entities["name"].isin(known)].drop_duplicates("name")
        )
        for t in np.flatnonzero((hours >= 8) & (hours < 16)).tolist()
    ]
    return modelled("declarations", rows, "a test at half power")


def daily_limits(tables: Tables, day: date) -> pd.DataFrame:
    """A hydro unit with no daily limit has water for what it must produce, and `_FREE_WATER_H` more."""
    rows: list[dict[str, object]] = []
    for member in participants(tables, day):
        if member.entity.kind == "hydro" and np.isinf(member.max_mwh):
            available_mw = max(mw.max() for mw in member.available_mw.values())
            needed_mwh = calendar.PERIOD_H * np.maximum(member.mandatory_mw, member.schedule_mw).sum()
            rows.append(
                {"day": day, "entity": member.name, "max_mwh": round(needed_mwh + _FREE_WATER_H * available_mw)}
            )
    return modelled("daily_limits", rows, f"scheduled and mandatory output plus {_FREE_WATER_H:g} hours of water")


def initial_conditions(tables: Tables, day: date) -> pd.DataFrame:
    """From SCADA's last hour before the day where there is one; else the cheapest units carry the first period.

    Without SCADA, a unit of the reference site whose schedule is known starts where that does.
    """
    measured_mw = last_hour_mw(tables, day)
    market, costs = market_day(tables, day), Costs(tables, day)
    rows = {row["name"]: row for row in records(in_market(tables["entities"], day)) if not row.get("alternative_fuel")}
    unmet_mw = {zone: mw[0] for zone, mw in market.net_demand_mw.items()}
    lacking = set(entities_without(tables, day, "initial_conditions"))
    scheduled = {name for name in set(tables["schedules"]["entity"]) if rows.get(name, {}).get("origin") == MODELLED}
    opening = (
        tables["configurations"].query("period == 1", engine="python").set_index("entity")["configuration"].dropna()
    )
    parts = []
    for member in sorted(market.participants, key=lambda member: costs.marginal(rows[member.name])):
        entity = member.entity
        if entity.contracted or member.fixed:
            wanted_mw = 0.0
        elif entity.kind.endswith("res_portfolio"):
            wanted_mw = entity.pmax_mw
        elif measured_mw:
            wanted_mw = measured_mw.get(entity.name, 0.0)
        elif entity.name in scheduled:
            wanted_mw = entity.sign * member.schedule_mw[0]
        else:
            wanted_mw = min(unmet_mw[entity.zone], _USUAL_LOADING * entity.pmax_mw) if entity.kind == "thermal" else 0.0
        running, output_mw = _running_unit(member, max(wanted_mw, member.mandatory_mw[0]), opening.get(entity.name))
        unmet_mw[entity.zone] -= output_mw
        if lacking >= {unit.name for unit in entity.units if not unit.alternative_fuel}:
            hours_off = HOURS_OFF.get(rows[member.name].get("fuel", ""), _HOURS_ON)
            states: list[dict[str, object]] = [
                {
                    "day": day,
                    "entity": unit.name,
                    "output_mw": output_mw,
                    "hours_in_state": min(_HOURS_ON, unit.max_up_h / 2),
                }
                if unit.name == running
                else {
                    "day": day,
                    "entity": unit.name,
                    "output_mw": 0.0,
                    "hours_in_state": max(hours_off, unit.min_down_h),
                }
                for unit in entity.units
            ]
            how = "the first period's schedule" if entity.name in scheduled and not measured_mw else "merit order"
            how = "SCADA's last hour before the day" if entity.name in measured_mw else how
            parts.append(modelled("initial_conditions", states, how))
    return combine(INPUT_TABLES["initial_conditions"], parts)


def _running_unit(member: Participant, wanted_mw: float, configuration: str | None) -> tuple[str | None, float]:
    """The available unit whose range comes closest, and its output. Under half the minimum counts as off.

    The `configuration` in which IPTO's ISP opens the day goes before any other.
    """
    options = [
        (unit.name, float(np.clip(wanted_mw, member.available_min_mw[unit.name][0], member.available_mw[unit.name][0])))
        for unit in member.entity.units
        if not unit.alternative_fuel
        and wanted_mw > unit.pmin_mw / 2
        and member.available_mw[unit.name][0] >= max(unit.pmin_mw, 0.1)
    ]
    name, mw = min(
        options, key=lambda option: (option[0] != configuration, abs(option[1] - wanted_mw)), default=(None, 0.0)
    )
    return name, round(mw, 1)
