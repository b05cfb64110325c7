"""The day's schedules as cases for the feasibility checks."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from zygos.market.entities import build_entities
from zygos.market.happenings import outages
from zygos.market.participants import Declared
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, overlaid
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS, Entity
from zygos_models.errors import InputError
from zygos_models.feasibility.availability import with_known_outages
from zygos_models.feasibility.case import Award, ScheduleCase
from zygos_models.feasibility.settings import CHECKED_KINDS, FeasibilitySettings
from zygos_models.initial import InitialState


def schedule_cases(
    tables: Tables,
    day: date,
    settings: FeasibilitySettings,
    day_before: Mapping[str, InitialState] | None = None,
    isp_firsts: Sequence[int] = (0,),
) -> list[ScheduleCase]:
    """A case for each entity with a schedule. `day_before` has the states of units without initial conditions.

    `isp_firsts` has the index of the first period of each binding ISP. By default one run covers the day.
    """
    declarations, limits = tables["declarations"], tables["daily_limits"]
    # Sections 2.1.10 and 2.1.13: what the operator imposed is not held against the schedule.
    imposed = (declarations["set_by"] == "operator") & declarations["mandatory_mw"].notna()
    own = {
        "declarations": declarations.assign(mandatory_mw=declarations["mandatory_mw"].mask(imposed, 0.0)),
        "daily_limits": limits[limits["set_by"] != "operator"],
    }
    declared = Declared(overlaid(tables, own), day)
    declared.initial = {**(day_before or {}), **declared.initial}
    awards: dict[str, dict[int, Award]] = {}
    columns = ["entity", "period", "isp_input_schedule_mw", "reserve_up_mw", "reserve_down_mw"]
    for name, period, *mw in tables["awards"][columns].fillna(0).itertuples(index=False, name=None):
        awards.setdefault(name, {})[int(period)] = Award(*mw)
    cases, lost = [], outages(tables, day)
    for entity in build_entities(tables, day).values():
        if entity.kind in CHECKED_KINDS and entity.name in declared.schedules:
            _require_initial_state(entity, declared.initial, day)
            participant = with_known_outages(declared.participant(entity).on_primary_fuel(), lost, isp_firsts)
            cases.append(ScheduleCase(participant, awards.get(entity.name, {}), settings.tolerance_mw))
    return cases


def _require_initial_state(entity: Entity, known: Mapping[str, InitialState], day: date) -> None:
    if lacking := [unit.name for unit in entity.units if unit.name not in known and not unit.alternative_fuel]:
        raise InputError(f"{', '.join(lacking)}: no initial_conditions for {day}, and no schedule for the day before")


def cases_after_isp(tables: Tables, day: date, settings: FeasibilitySettings) -> list[ScheduleCase]:
    """The cases of a day whose ISP has run, with the awards and the known outages of each period's binding run."""
    first_periods = tables["isp_schedule"].groupby("isp_run")["period"].min()
    awarded = overlaid(tables, {"awards": isp_awards(tables, day)})
    return schedule_cases(awarded, day, settings, isp_firsts=(first_periods - 1).tolist())


def isp_awards(tables: Tables, day: date) -> pd.DataFrame:
    """The `awards` table, with the binding ISP's own for the entities that have no rows in it."""
    schedule = tables["isp_schedule"]
    schedule = schedule[~schedule["entity"].isin(tables["awards"]["entity"])]
    sign = schedule["entity"].map({name: entity.sign for name, entity in build_entities(tables, day).items()})
    up_mw, down_mw = (schedule[[f"{p}_mw" for p in products]].sum(axis=1) for products in (UP_PRODUCTS, DOWN_PRODUCTS))
    # A pump gives upward reserve by pumping less.
    awarded = schedule.assign(
        isp_input_schedule_mw=sign * schedule["market_schedule_mw"],
        reserve_up_mw=up_mw.where(sign > 0, down_mw),
        reserve_down_mw=down_mw.where(sign > 0, up_mw),
    )
    return combine(INPUT_TABLES["awards"], [tables["awards"], awarded[up_mw + down_mw > 0]])
