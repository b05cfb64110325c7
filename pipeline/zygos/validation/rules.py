"""Rules that span rows or tables. They run only on tables that have passed the catalogue's checks.

Each is a `Rule`, and its docstring says what must hold. `BLOCKING` rules stop the day; `WARNING` rules do not.
"""

from collections.abc import Hashable
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import Row, build_entity, in_market, records
from zygos.market.participants import initial_states
from zygos.market.periods import describe
from zygos.market.system import quarter_ranges, zone_series
from zygos.tables.frames import Tables
from zygos.validation import plausible, provider, real_time, scada
from zygos.validation.checks import Rule
from zygos.validation.sentences import sentences, where
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE, RES_UNIT_KINDS
from zygos_models.errors import InputError
from zygos_models.initial import carry_over

_SIGNED_SERIES = (
    "net_import_schedule",
    "net_import_actual",
    "residual_load_actual",
    "residual_load_short_term",
    "system_imbalance",
    "day_ahead_price",
    "day_ahead_storage",
    "afrr_up_price",
    "afrr_down_price",
    "commissioning",
    "unlisted_schedule",
    "crete_schedule",
    "crete_actual",
    "system_deviation",
    "day_before_up_price",
    "day_before_down_price",
    "published_imbalance_price",
    "published_mfrr_up_price",
    "published_mfrr_down_price",
    "uplift_rate_1",
    "uplift_rate_2",
    "uplift_rate_3",
)
_WHOLE_DAY_SERIES = (
    "load_forecast",
    "losses_forecast",
    "res_forecast",
    "commissioning",
    "unlisted_schedule",
    "crete_schedule",
)
_OWN_USE_SHARE, _OWN_USE_MW = 0.02, 20.0
_FAR_ABOVE = 1.25
_FEWEST_PERIODS = 92
_RES_PORTFOLIOS = ("res_portfolio", "controllable_res_portfolio", "other_res")


def characteristics(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Whatever keeps an entity from being built, such as Pmin above Pmax."""
    problems = {}
    transitions = records(tables["transitions"].dropna(subset=["hot_h", "warm_h", "cold_h"]))
    plants: dict[str, dict[Hashable, Row]] = {}
    for index, row in zip(rows.index, records(rows), strict=True):
        plants.setdefault(row.get("plant", row["entity"]), {})[index] = row
    for group in plants.values():
        try:
            build_entity(list(group.values()), transitions)
        except InputError as error:
            named = [index for index, row in group.items() if str(error).startswith(f"{row['entity']}:")]
            problems[(named or list(group))[0]] = str(error)
    return sentences(problems)


def renewable_units(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A renewable unit has an installed power, and a member of any kind is in a portfolio of renewables, not itself."""
    units, kinds = rows["kind"].isin(RES_UNIT_KINDS), rows["portfolio"].map(rows.set_index("entity")["kind"])
    misplaced = rows["portfolio"].notna() & (
        rows["portfolio"].eq(rows["entity"]) | ~kinds.fillna("other_res").isin(_RES_PORTFOLIOS)
    )
    lacking = where(rows[units & ~(rows["installed_mw"] > 0)], "{entity}: a {kind} unit needs an installed_mw above 0")
    wrong = where(
        rows[misplaced],
        "{entity} is put in {portfolio}, but only another entity that is a portfolio of renewables has members",
    )
    return lacking.combine_first(wrong)


def connected_to_grid(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Where there is a grid, every entity with a capacity has a bus."""
    lacking = rows["bus"].isna() & rows["pmax_mw"].notna() & (not tables["buses"].empty)
    return where(rows[lacking], "{entity} has no bus, though there is a grid")


def sound_lines(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A closed line joins two different buses, and has some flow that it may carry."""
    rows = rows[~rows["open"].fillna(False)]
    loops = where(rows[rows["from_bus"] == rows["to_bus"]], "line {line} starts and ends at bus {from_bus}")
    least_mw, most_mw = rows["min_flow_mw"], rows["max_flow_mw"]
    empty = (least_mw > most_mw) | (least_mw > rows["limit_mw"]) | (most_mw < -rows["limit_mw"])
    return loops.combine_first(where(rows[empty], "line {line} can carry no flow: its least is above its most"))


def supplied_islands(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An island with load has a supply, and a feeder has a line to the grid. Otherwise one was probably left out."""
    from zygos.market.grid import network  # SciPy's import would slow every command that has no grid.
    from zygos_models.dlmp.network import some_of

    try:
        grid = network(tables)
    except InputError as error:
        return sentences({rows.index[0]: str(error)})
    island = rows["bus"].map(dict(zip(grid.buses, grid.island_of, strict=True)))
    linked = rows["bus"].isin([bus for link in grid.links for bus in (link.from_bus, link.to_bus)])
    gives = linked | rows["bus"].isin(tables["entities"]["bus"])
    gives |= rows[["res_share", "import_share", "fixed_injection_mw"]].gt(0).any(axis=1)
    takes = (rows["load_share"] > 0) | (rows["fixed_injection_mw"] < 0)
    cut_off = {
        "the transmission grid": ~island.isin(island[linked | (rows["level"] == "transmission")]),
        "anything that supplies it": island.isin(island[takes]) & ~island.isin(island[gives]),
    }
    for what, buses in cut_off.items():
        if buses.any() and len(grid.references) > 1:
            names = some_of(rows.loc[buses, "bus"].tolist())
            return sentences({buses.idxmax(): f"there is an island: no line connects {names} to {what}"})
    return sentences({})


def reactive_range(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The least reactive power is not above the most."""
    return where(rows[rows["min_mvar"].fillna(0) > rows["max_mvar"].fillna(0)], "{entity}: min_mvar is above max_mvar")


def cost_steps(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A stepped cost has rising ends, and a price for each."""
    problems = {}
    for index, ends_mw, prices in rows.filter(like="cost_steps").fillna("").itertuples():
        ends, costs = ([float(each) for each in text.split()] for text in (ends_mw, prices))
        if len(ends) != len(costs) or ends != sorted(set(ends)):
            problems[index] = "cost_steps_mw must rise, and have as many figures as cost_steps_eur_per_mwh"
    return sentences(problems)


def period_in_day(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """No period lies beyond the day's last, which changes with the clocks."""
    rows = rows[rows["period"].fillna(0) > _FEWEST_PERIODS]
    rows = rows.assign(count=rows["day"].map({each: calendar.period_count(each) for each in rows["day"].unique()}))
    return where(rows[rows["period"] > rows["count"]], "period is {period}, but {day} has only {count}")


def on_quarter_hours(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Intervals begin and end on quarter-hours."""
    edges = [rows[edge] for edge in ("start", "end") if edge in rows]
    off_grid = np.any([edge != edge.dt.floor("15min") for edge in edges], axis=0)
    return where(rows[off_grid], "the interval from {start:%Y-%m-%dT%H:%M:%SZ} does not lie on whole quarter-hours")


def ends_after_start(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An interval has a length."""
    return where(rows[rows["end"] <= rows["start"]], "end is not after start")


def within_a_year(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An interval of over a year is taken for a slip in its date."""
    return where(rows[rows["end"] - rows["start"] > pd.Timedelta(days=366)], "it lasts for over a year; check its end")


def physical_sign(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Only the signed series can be negative, and the system's load is never zero.

    Renewables are published net of the plants' own use, so at rest they can be slightly below zero.
    """
    no_load = rows["series"].isin(["load_forecast", "load_actual"]) & (rows["value"] == 0) & rows["zone"].isna()
    largest_mw = rows["value"].groupby(rows["series"]).transform("max")
    own_use_mw = (_OWN_USE_SHARE * largest_mw).clip(lower=_OWN_USE_MW)
    lowest_mw = -own_use_mw.where(rows["series"].str.match("(?:solar|wind|res)_"), 0.0)
    wrong = ~rows["series"].isin(_SIGNED_SERIES) & (rows["value"] < lowest_mw) | no_load
    return where(rows[wrong], "{series} is {value:g} MW at {start:%Y-%m-%dT%H:%MZ}, which it cannot be")


def series_complete(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """No series may overlap itself. The load's forecast, and what is published with it, must cover the day."""
    problems = {}
    for (series, _), group in rows.groupby(["series", rows["zone"].fillna(DEFAULT_ZONE)]):
        covered = np.zeros(calendar.period_count(day), dtype=int)
        for index, quarters in zip(group.index, quarter_ranges(day, group), strict=True):
            if covered[quarters].any():
                problems[index] = f"{series} is given twice for {describe(t + 1 for t in quarters)}"
            covered[quarters] += 1
        if series in _WHOLE_DAY_SERIES and not covered.all():
            gap = np.flatnonzero(covered == 0)
            before = group[group["start"] < calendar.period_starts(day)[gap[0]]]
            nearest = before["start"].idxmax() if len(before) else group["start"].idxmin()
            problems[nearest] = f"{series} has no value for {describe((gap + 1).tolist())} of {day}"
    return sentences(problems)


def every_period(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An entity with any schedule or meter reading in the day needs one for every period."""
    count = calendar.period_count(day)
    periods = rows["period"] if "period" in rows else (rows["start"] - calendar.day_start(day)) // calendar.PERIOD + 1
    # A renewable unit's readings serve only its baselines, each of which says what it lacks.
    units = tables["entities"].loc[tables["entities"]["kind"].isin(RES_UNIT_KINDS), "entity"]
    periods = periods[periods.between(1, count) & ~rows["entity"].isin(units)]
    problems = {}
    counts = periods.groupby(rows["entity"]).nunique()
    for entity in counts.index[counts < count]:
        given = periods[rows["entity"] == entity]
        problems[given.index[0]] = f"{entity} has no row for {describe(set(range(1, count + 1)) - set(given))} of {day}"
    return sentences(problems)


def by_plant(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The row names a whole plant, not one of its configurations."""
    entities = tables["entities"]
    configurations = entities.loc[entities["plant"].notna() & (entities["plant"] != entities["entity"]), "entity"]
    return where(rows[rows["entity"].isin(configurations)], "{entity} is a configuration; this table takes its plant")


def schedule_sign(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A schedule is in the entity's own direction, so only a battery's can be negative."""
    batteries = tables["entities"].loc[tables["entities"]["kind"] == "battery", "entity"]
    wrong = (rows["mw"] < 0) & ~rows["entity"].isin(batteries)
    return where(rows[wrong], "{entity} is scheduled at {mw:g} MW; only a battery's schedule can be negative")


def _with_pmax(rows: pd.DataFrame, tables: Tables, day: date) -> pd.DataFrame:
    entities = in_market(tables["entities"], day)
    largest = entities.groupby("name")["pmax_mw"].max().to_dict() | dict(
        zip(entities["entity"], entities["pmax_mw"], strict=True)
    )
    return rows.assign(pmax_mw=rows["entity"].map(largest).astype(float), in_market=rows["entity"].isin(largest))


def within_capacity(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Declarations lie within `pmax_mw`. Availability a little above it happens on cold days, and is cut to it."""
    rows = _with_pmax(rows, tables, day)
    rows["mw"] = pd.concat(
        [rows["available_mw"] / _FAR_ABOVE, rows["available_min_mw"], rows["mandatory_mw"]], axis=1
    ).max(axis=1)
    return where(rows[rows["mw"] > rows["pmax_mw"]], "{entity} declares more than its pmax_mw of {pmax_mw:g}")


def in_the_market(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An entity that declares availability is between its commissioning and its decommissioning."""
    rows = _with_pmax(rows, tables, day)
    return where(
        rows[~rows["in_market"] & (rows["available_mw"] > 0)],
        f"{{entity}} is available, but not in the market on {day}",
    )


def initial_state_fits(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The initial output is a state that the unit can be in, and a battery's charge fits its store."""
    entities = {row["entity"]: row for row in records(in_market(tables["entities"], day)) if "pmax_mw" in row}
    states, problems = initial_states(rows), {}
    for index, name in rows["entity"].items():
        if name not in entities:
            continue
        entity, state = build_entity([{**entities[name], "alternative_fuel": False}], []), states[name]
        try:
            carry_over(entity.units[0], state, calendar.PERIOD_H)
        except InputError as error:
            problems[index] = str(error)
        if state.output_mw < 0 and entity.kind not in ("battery", "load_portfolio"):
            problems[index] = f"{name}: only a battery's or a load portfolio's output can be negative"
        if entity.storage and (state.stored_mwh or 0) > entity.storage.capacity_mwh:
            problems[index] = f"{name}: stored_mwh is above its storage_mwh of {entity.storage.capacity_mwh:g}"
    return sentences(problems)


def known_zone(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Each zone named has an entity or a forecast."""
    zones, named = list(zone_series(tables, day)), rows.filter(like="zone")
    unknown = named.where(~named.isin(zones)).bfill(axis=1).iloc[:, 0].dropna()
    return where(unknown.to_frame("zone"), "zone {zone} has no entity and no forecast")


def _offer_sentences(rows: pd.DataFrame, outcome: str) -> pd.Series:
    when = rows["period"].map(lambda period: "" if pd.isna(period) else f" for period {period:g}")
    return where(rows.assign(when=when), "{entity}'s {offer} offer{when}: {reason}; " + outcome)


def offer_has_fallback(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A rejected offer has an earlier valid one to take its place."""
    return _offer_sentences(rows[rows["replaced_by"].isna()], "there is no earlier valid offer to take its place")


def offer_replaced(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Warn of each offer that an earlier one has replaced."""
    return _offer_sentences(rows[rows["replaced_by"].notna()], "replaced by {replaced_by}")


BLOCKING: dict[str, tuple[Rule, ...]] = {
    "entities": (characteristics, renewable_units, cost_steps, reactive_range, connected_to_grid),
    "lines": (sound_lines,),
    "buses": (supplied_islands,),
    "system": (on_quarter_hours, ends_after_start, physical_sign, series_complete),
    "requirements": (period_in_day, known_zone),
    "declarations": (period_in_day, within_capacity),
    "daily_limits": (by_plant,),
    "configurations": (period_in_day, by_plant),
    "awards": (period_in_day, by_plant),
    "reserve_availability": (period_in_day, by_plant),
    "initial_conditions": (initial_state_fits,),
    "schedules": (period_in_day, by_plant, every_period, schedule_sign),
    "instructions": (period_in_day, by_plant, provider.instructable),
    "capacity_awards": (period_in_day, by_plant, real_time.dispatchable),
    "received_statements": (period_in_day, by_plant),
    "energy_offers": (period_in_day,),
    "capacity_offers": (period_in_day,),
    "offer_replacements": (offer_has_fallback,),
    "corridors": (period_in_day, known_zone),
    "real_time_offers": (period_in_day, real_time.dispatchable),
    "scada_snapshots": (by_plant, real_time.dispatchable),
    "outages": (ends_after_start, by_plant, real_time.dispatchable),
    "operator_orders": (
        ends_after_start,
        by_plant,
        real_time.dispatchable,
        real_time.schedule_has_output,
        real_time.orders_agree,
    ),
    "direct_activations": (by_plant, real_time.dispatchable),
    "generic_constraints": (
        on_quarter_hours,
        ends_after_start,
        by_plant,
        real_time.dispatchable,
        real_time.one_constraint,
    ),
    "afrr_modes": (ends_after_start, real_time.manual_mode_has_output, real_time.modes_agree),
    "unit_scada": (ends_after_start,),
    "meters": (on_quarter_hours, by_plant, every_period),
    "events": (ends_after_start, within_a_year),
    "limit_factors": (ends_after_start,),
}
_OF_AN_ENTITY = (scada.above_capacity, plausible.outlying, plausible.reversed_sign, plausible.wrong_size)
PLAUSIBILITY = (scada.stuck, scada.spiking, scada.bad_quality, *_OF_AN_ENTITY)
"""The warnings about measurements. They need no particular day, so the commands on files run them too."""
WARNING: dict[str, tuple[Rule, ...]] = {
    "declarations": (in_the_market,),
    "offer_replacements": (offer_replaced,),
    "system": (plausible.outlying,),
    "afrr_signals": PLAUSIBILITY,
    "area_signals": (scada.stuck, scada.spiking, plausible.outlying),
    "scada_snapshots": PLAUSIBILITY,
    "unit_scada": (scada.stuck, *_OF_AN_ENTITY),
    "meters": _OF_AN_ENTITY,
}
PROVIDER_RULES: tuple[Rule, ...] = (
    *(characteristics, renewable_units, period_in_day, by_plant, schedule_sign, provider.instructable),
    *(on_quarter_hours, ends_after_start, within_a_year, real_time.dispatchable),
    *PLAUSIBILITY,
)
"""Those for a provider's own tables. They hold for rows of any days, and allow gaps, which leave figures blank."""
