"""Modelled market schedules that add up to the real day-ahead volumes, by fuel and by border.

HEnEx publishes no unit's schedule. So each fuel's volume is shared among its units by what they did the day before, and
by their efficiency.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import Row, fuel_of, in_market, records
from zygos.market.missing import entities_without
from zygos.market.participants import participants
from zygos.market.periods import describe
from zygos.market.system import SystemSeries
from zygos.reference import stack
from zygos.reference.declarations import HOURS_OFF
from zygos.reference.fleet import STEAM_LED_MW
from zygos.reference.history import day_before_mw, last_hour_mw
from zygos.reference.passive import share_out
from zygos.reference.site import is_reference_fleet
from zygos.tables.frames import Tables, modelled
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.market import Array, Participant

_SOURCE = "a share of the day-ahead volumes"
_SERIES = {
    "gas": "day_ahead_gas",
    "lignite": "day_ahead_lignite",
    "hydro": "day_ahead_hydro",
    "pumping": "day_ahead_pumping",
    "battery": "day_ahead_storage",
}
"""By an entity's fuel, or else its kind."""
_LOADING = {"gas": 1.0, "lignite": 1.1}
"""The multiple of their usual output at which running units are joined by the next."""
_PER_EFFICIENCY, _FOR_RUNNING = 8.0, 0.5
"""A plant's priority: the share of the day before that it ran, plus these for efficiency and running at midnight."""
_USUAL_SHARE = 0.7
"""The share of its maximum at which a plant usually runs, unless the day before shows otherwise."""
_PEAKER_H = 1.0
"""A plant that need run no longer than this is kept for the peaks."""
_WEIGHT_OF_THE_DAY_BEFORE = 0.8
"""In a hydro unit's share of the free water. The rest goes by its size."""
_PLACED_WITHIN_MW = 0.5


def has_volumes(tables: Tables, day: date) -> bool:
    """Whether the site stands for the Greek market, and that market's results cover the day."""
    known = SystemSeries(tables["system"], day, DEFAULT_ZONE)
    needed_mw = [known.given(series) for series in ("day_ahead_gas", "day_ahead_res")]
    return is_reference_fleet(tables) and not np.isnan(needed_mw).any()


def schedules(tables: Tables, day: date) -> pd.DataFrame:
    """A schedule for each entity that has none. Supplied schedules count towards their fuel's volume."""
    lacking = set(entities_without(tables, day, "schedules"))
    if not (lacking and has_volumes(tables, day)):
        return modelled("schedules", [], "")
    known, members = SystemSeries(tables["system"], day, DEFAULT_ZONE), participants(tables, day)
    fuels = fuel_of(tables["entities"], day)
    found = {member.name: member.fixed.mw if member.fixed else member.schedule_mw for member in members}
    free = [p for p in members if p.name in lacking and not p.fixed and not p.entity.contracted]
    for fuel, series in _SERIES.items():
        volume_mw = np.nan_to_num(known.given(series)) - sum(mw for name, mw in found.items() if fuels[name] == fuel)
        found |= _shared(fuel, volume_mw, [member for member in free if fuels[member.name] == fuel], tables, day)

    renewables = [member for member in members if member.entity.kind.endswith("res_portfolio")]
    res_mw = known.given("day_ahead_res") - sum(found[member.name] for member in renewables)
    portfolios_mw = stack.fill(res_mw, [_available_mw([member for member in renewables if member in free])])
    found = {name: mw.round(3) + 0.0 for name, mw in (found | portfolios_mw).items()}
    res_mw, net_import_mw = np.maximum(res_mw - sum(portfolios_mw.values()), 0.0), known.optional("net_import_schedule")
    # The load buys what is sold, so that all schedules add up to zero.
    sold_mw = sum(member.entity.sign * found[member.name] for member in members) + res_mw + net_import_mw
    found |= share_out(tables, day, DEFAULT_ZONE, load_mw=sold_mw, res_mw=res_mw, net_import_mw=net_import_mw)
    rows: list[dict[str, object]] = [
        {"day": day, "period": period, "entity": name, "mw": mw}
        for name in sorted(lacking)
        for period, mw in enumerate(found[name].tolist(), 1)
    ]
    return modelled("schedules", rows, _SOURCE)


def fallbacks(tables: Tables, added: pd.DataFrame, day: date) -> list[str]:
    """Notes on the `added` schedules: that they lack the volumes or the day before, or could not hold a volume."""
    if not has_volumes(tables, day):
        return ["no file has the day-ahead volumes of the whole day, so the schedules are those of a modelled market"]
    notes = []
    if not day_before_mw(tables, day):
        notes.append(
            "no file has the units' output of the day before, so they share the volumes by size and efficiency"
        )
    known, rows = SystemSeries(tables["system"], day, DEFAULT_ZONE), pd.concat([tables["schedules"], added])
    scheduled_mw = rows.groupby([rows["entity"].map(fuel_of(tables["entities"], day)), "period"])["mw"].sum()
    for fuel, series in _SERIES.items():
        apart_mw = np.abs(np.nan_to_num(known.given(series)) - np.asarray(scheduled_mw.get(fuel, 0.0)))
        if known.has(series) and (periods := np.flatnonzero(apart_mw > _PLACED_WITHIN_MW) + 1).size:
            where = f"by up to {apart_mw.max():,.0f} MW in {describe(periods.tolist())}"
            notes.append(f"the site's units cannot hold {series}: their schedules differ from it {where}")
    return notes


def _available_mw(members: Sequence[Participant]) -> dict[str, Array]:
    return {member.name: np.max(list(member.available_mw.values()), axis=0) for member in members}


def _shared(fuel: str, volume_mw: Array, members: Sequence[Participant], tables: Tables, day: date) -> dict[str, Array]:
    available_mw = _available_mw(members)
    if fuel == "battery":
        return {name: np.sign(volume_mw) * mw for name, mw in stack.fill(np.abs(volume_mw), [available_mw]).items()}
    volume_mw = np.maximum(volume_mw, 0.0)
    if fuel == "pumping":
        return stack.fill(volume_mw, [{name: mw} for name, mw in available_mw.items()])
    if fuel == "hydro":
        mandatory_mw = {member.name: member.mandatory_mw for member in members}
        return stack.hydro(volume_mw, available_mw, mandatory_mw, _water_weights(available_mw, tables, day))
    return stack.thermal(volume_mw, _by_priority(members, fuel, tables, day), _LOADING[fuel])


def _water_weights(available_mw: dict[str, Array], tables: Tables, day: date) -> dict[str, float]:
    before_mw = day_before_mw(tables, day)
    sizes = pd.Series({name: mw.mean() for name, mw in available_mw.items()}, dtype=float)
    outputs = pd.Series({name: before_mw[name].mean() for name in available_mw if name in before_mw}, dtype=float)
    outputs = outputs.reindex(sizes.index, fill_value=0.0).clip(lower=0) * (sizes > 0)
    by_output, by_size = (each / (each.sum() or 1.0) for each in (outputs, sizes))
    return (_WEIGHT_OF_THE_DAY_BEFORE * by_output + (1 - _WEIGHT_OF_THE_DAY_BEFORE) * by_size).to_dict()


def _by_priority(members: Sequence[Participant], fuel: str, tables: Tables, day: date) -> list[stack.Plant]:
    """Plants that need no start-up or that serve a factory come first, and the others by their priority."""
    rows: dict[str, Row] = {row["entity"]: row for row in records(in_market(tables["entities"], day))}
    before_mw, midnight_mw = day_before_mw(tables, day), last_hour_mw(tables, day)
    stated = set(tables["initial_conditions"]["entity"])
    ranked = []
    for member, available_mw in zip(members, _available_mw(members).values(), strict=True):
        name, unit = member.name, min(member.entity.units, key=lambda unit: unit.pmin_mw)
        was_on = midnight_mw.get(name, 0.0) > unit.pmin_mw / 2 if midnight_mw else None
        state = max(member.initial.values(), key=lambda state: state.output_mw)
        if unit.name in stated:
            was_on = state.output_mw > unit.pmin_mw / 2
        efficiency, usual_mw = rows[unit.name].get("efficiency", 0.0), _USUAL_SHARE * member.entity.pmax_mw
        usual_mw, share_on = STEAM_LED_MW.get(name, usual_mw), 0.0
        if name in before_mw and (running := before_mw[name] > unit.pmin_mw / 2).any():
            usual_mw, share_on = before_mw[name][running].mean(), running.mean()
        is_peaker = 0 < unit.min_up_h <= _PEAKER_H
        on_standby = is_peaker or (name in before_mw and not share_on and fuel == "lignite")
        priority = share_on + _PER_EFFICIENCY * efficiency + _FOR_RUNNING * bool(was_on)
        off_h = state.hours_in_state if unit.name in stated else max(HOURS_OFF[fuel], unit.min_down_h)
        plant = stack.Plant(name, unit, available_mw, np.minimum(usual_mw, available_mw), was_on, off_h, on_standby)
        ranked.append((name not in STEAM_LED_MW, unit.pmin_mw > 0, on_standby, -priority, name, plant))
    return [plant for *_, plant in sorted(ranked)]
