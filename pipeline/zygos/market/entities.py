"""The `entities` and `transitions` tables as `Entity` objects."""

from collections.abc import Mapping
from datetime import date
from itertools import compress
from operator import itemgetter
from typing import Any

import pandas as pd

from zygos.tables.frames import Tables
from zygos_models.entities import (
    DEFAULT_ZONE,
    PRODUCTS,
    THERMAL_STATES,
    Entity,
    StartProfile,
    Storage,
    Transition,
    Unit,
)
from zygos_models.errors import InputError

Row = Mapping[str, Any]
_UNIT_FIELDS = (
    "pmin_mw", "ramp_up_mw_per_min", "ramp_down_mw_per_min", "min_up_h", "min_down_h", "max_up_h", "max_activations",
    "hot_to_warm_h", "hot_to_cold_h", "desync_h", "no_load_cost_eur_per_h", "start_cost_eur", "agc_min_mw",
    "agc_max_mw", "agc_ramp_mw_per_min", "alternative_fuel",
)  # fmt: skip


def records(frame: pd.DataFrame) -> list[Row]:
    """Each row without its blank cells."""
    if not len(frame):
        return []
    names, cells = list(frame.columns), frame.to_numpy(object)
    return [
        dict(compress(zip(names, row, strict=True), kept))
        for row, kept in zip(cells.tolist(), pd.notna(cells).tolist(), strict=True)
    ]


def in_market(entities: pd.DataFrame, day: date) -> pd.DataFrame:
    """The rows of the entities that take part on `day`, with `name`: the entity, or the plant of a configuration."""
    since = entities["commissioned"].to_numpy(object, na_value=date.min)
    until = entities["decommissioned"].to_numpy(object, na_value=date.max)
    takes_part = (since <= day) & (day < until)
    rows = entities if takes_part.all() else entities[takes_part]
    return rows.assign(name=rows["plant"].fillna(rows["entity"]), zone=rows["zone"].fillna(DEFAULT_ZONE))


def build_entities(tables: Tables, day: date) -> dict[str, Entity]:
    """The entities in the market on `day`, in order of name, so that no result depends on the order of rows."""
    grouped: dict[str, list[Row]] = {}
    for row in sorted(records(in_market(tables["entities"], day)), key=itemgetter("name", "entity")):
        grouped.setdefault(row["name"], []).append(row)
    transitions = sorted(records(tables["transitions"]), key=itemgetter("from_entity", "to_entity"))
    return {name: build_entity(rows, transitions) for name, rows in grouped.items()}


def build_entity(rows: list[Row], transitions: list[Row]) -> Entity:
    """One entity from its rows, one for each unit. Of `transitions`, it takes those that leave its own units."""
    first = rows[0]
    name = first.get("plant", first["entity"])
    for column in ("kind", "zone", "provider", "bus", "contracted"):
        if len({row.get(column) for row in rows}) > 1:
            raise InputError(f"{name}: its configurations differ in {column}")
    units = tuple(_unit(row) for row in rows if "pmax_mw" in row)
    own = {unit.name for unit in units}
    storage = None
    if first["kind"] == "battery" and units and "storage_mwh" in first:
        storage = Storage(first["storage_mwh"], first.get("charge_mw", first["pmax_mw"]), first.get("efficiency", 1.0))
    return Entity(
        name=name,
        kind=first["kind"],
        units=units,
        transitions=tuple(
            Transition(row["from_entity"], row["to_entity"], {state: row[f"{state}_h"] for state in THERMAL_STATES})
            for row in transitions
            if row["from_entity"] in own
        ),
        zone=first.get("zone", DEFAULT_ZONE),
        provider=first.get("provider", name),
        bus=first.get("bus"),
        storage=storage,
        pumps_for=first.get("pumps_for"),
        contracted=first.get("contracted", False),
    )


def _unit(row: Row) -> Unit:
    starts = {
        state: StartProfile(row.get(f"sync_{state}_h", 0.0), _steps_mw(row, f"soak_{state}_mw"))
        for state in THERMAL_STATES
        if f"sync_{state}_h" in row or f"soak_{state}_mw" in row
    }
    return Unit(
        name=row["entity"],
        pmax_mw=row["pmax_mw"],
        starts=starts,
        shut_down_mw=_steps_mw(row, "shut_down_mw"),
        reserve_mw={product: row[f"{product}_mw"] for product in PRODUCTS if f"{product}_mw" in row},
        **{name: row[name] for name in _UNIT_FIELDS if name in row},
    )


def _steps_mw(row: Row, column: str) -> tuple[float, ...]:
    return tuple(map(float, row.get(column, "").split()))


def fuel_of(entities: pd.DataFrame, day: date) -> pd.Series:
    """By entity: its first fuel, or else its kind."""
    rows = in_market(entities, day).sort_values("alternative_fuel", na_position="first").drop_duplicates("name")
    return rows["fuel"].replace("water", "hydro").fillna(rows["kind"].str.replace("_", " ")).set_axis(rows["name"])
