"""Building one grid from the user's tables, MATPOWER files, and copies of feeders."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from zygos.market.entities import Row, records
from zygos.market.grid import network
from zygos.sources.files import SourceFile
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.spec import MODELLED
from zygos_models.errors import InputError

_GRID = {"buses": ("bus",), "lines": ("line", "from_bus", "to_bus"), "entities": ("entity", "bus")}
"""Each table's columns of names: its key first, and a bus last."""
_LEAST_RATING = 0.02
"""Of the feeder's load, for a line that carries next to none."""


def whole_grid(
    tables: Tables, files: Sequence[SourceFile], notes: list[str], *, generators: bool = True
) -> dict[str, pd.DataFrame]:
    """`buses`, `lines` and `entities`. The user's cells take the place of a file's or a copy's of the same name."""
    feeders = records(tables["feeders"].dropna(subset=["feeder", "network", "bus"]))
    cases = {_stem(file.document.name): file for file in files if file.grid}
    own, patterns = _split(tables)
    for name in {_stem(feeder["network"]) for feeder in feeders} & cases.keys():
        patterns[name] = _as_pattern(cases.pop(name).grid)
    if len(cases) > 1:
        first, second, *_ = (file.document.name for file in cases.values())
        raise InputError(f"{first} and {second} are both grids; name one in a feeders table, or remove it")
    grid = dict(own)
    for file in cases.values():
        given = file.grid | ({} if generators else {"entities": own["entities"][:0]})
        if own["buses"]["ordc_share"].sum() > 0:
            given["buses"] = given["buses"].assign(ordc_share=0.0)
        grid = {name: _amended(name, given[name], own[name]) for name in _GRID}
    copies = list(_copies(grid["buses"], feeders, patterns, notes))
    if copies:
        attached = grid["buses"]["bus"].isin([feeder["bus"] for feeder in feeders])
        grid["buses"] = grid["buses"].assign(load_share=grid["buses"]["load_share"].mask(attached, 0.0))
        grid = {
            name: _amended(
                name, combine(INPUT_TABLES[name], [copy[name] for copy in copies]), grid[name], given_first=False
            )
            for name in _GRID
        }
    return grid


def _stem(name: str) -> str:
    return PurePath(name).name.removesuffix(".m")


def _amended(name: str, given: pd.DataFrame, own: pd.DataFrame, *, given_first: bool = True) -> pd.DataFrame:
    """The `given` rows with the cells that the user's `own` rows of the same name fill, and the user's other rows."""
    key = _GRID[name][0]
    amending = own[key].isin(given[key]) & ~own[key].duplicated()
    if amending.any():
        given = given.copy()
        changes = given[[key]].merge(own[amending], on=key, how="left").set_axis(given.index)
        given = changes.where(changes.notna(), given)
    others = own[~amending]
    return combine(INPUT_TABLES[name], [given, others] if given_first else [others, given])


def _split(tables: Tables) -> tuple[dict[str, pd.DataFrame], dict[str, Tables]]:
    """The user's own grid, and each pattern that its tables hold."""
    buses = tables["buses"].dropna(subset="network").drop_duplicates("bus").set_index("bus")["network"]
    of = {name: tables[name][columns[-1]].map(buses) for name, columns in _GRID.items()}
    patterns: dict[str, Tables] = {
        each: {name: tables[name][of[name] == each] for name in _GRID} for each in buses.unique()
    }
    return {name: tables[name][of[name].isna()] for name in _GRID}, patterns


def _as_pattern(grid: Tables) -> Tables:
    """The generator at a feeder's root stands for the transmission network, so it goes."""
    buses = grid["buses"]
    root = buses["ordc_share"] > 0
    entities = grid["entities"][~grid["entities"]["bus"].isin(buses.loc[root, "bus"])]
    buses = buses.assign(level=buses["level"].where(root, "distribution"), ordc_share=0.0)
    return {
        "buses": buses.assign(**{name: buses[name].mask(root, 0.0) for name in ("fixed_injection_mw", "shunt_mw")}),
        "lines": grid["lines"],
        "entities": entities,
    }


def _copies(buses: pd.DataFrame, feeders: list[Row], patterns: dict[str, Tables], notes: list[str]) -> Iterator[Tables]:
    """The tables of each row of `feeders`. Feeders at one bus share its load equally."""
    loads = dict(zip(buses["bus"], buses["load_share"].fillna(0), strict=True))
    for feeder in feeders:
        where, pattern = f"{feeder['source']}, row {feeder.get('source_row')}", patterns.get(_stem(feeder["network"]))
        if pattern is None:
            raise InputError(f"{where}: there is no MATPOWER file or network of buses named {feeder['network']}")
        if not loads.get(feeder["bus"]):
            cause = "has no load for the feeder to take over" if feeder["bus"] in loads else "is not in the grid"
            raise InputError(f"{where}: bus {feeder['bus']} {cause}")
        roots, own_mw = (
            pattern["buses"].query("level == 'transmission'")["bus"].tolist(),
            pattern["buses"]["load_share"].sum(),
        )
        if len(roots) != 1 or not own_mw > 0:
            raise InputError(f"{where}: {feeder['network']} needs a load, and one transmission bus as its root")
        sharing = sum(other["bus"] == feeder["bus"] for other in feeders)
        try:
            yield _copy(feeder, pattern, roots[0], loads[feeder["bus"]] / sharing / own_mw)
        except InputError as error:
            raise InputError(f"{where}: in {feeder['network']}, {error}") from None
    if any("rating_factor" in feeder for feeder in feeders):
        notes.append("the ratings that rating_factor gives are modelled")


def _copy(feeder: Row, pattern: Tables, root: str, scale: float) -> Tables:
    """Its loads, ratings and fixed injections are scaled, and its impedances inversely, so that its voltages stay.

    A line without limit or impedance, `head`, joins its root to the grid.
    """
    buses, lines, entities = (pattern[name].copy() for name in _GRID)
    if feeder.get("meshed"):
        lines["open"] = False
    if "rating_factor" in feeder:
        grid = network({"buses": buses, "lines": lines})
        load_mw = buses.set_index("bus")["load_share"].fillna(0)[list(grid.buses)].to_numpy()
        carried_mw = pd.Series(np.abs(grid.transfers_mw(-load_mw[:, None])[:, 0]), [line.name for line in grid.lines])
        rated_mw = feeder["rating_factor"] * lines["line"].map(carried_mw).clip(lower=_LEAST_RATING * load_mw.sum())
        lines = lines.assign(
            origin=lines["origin"].mask(lines["limit_mw"].isna(), MODELLED), limit_mw=lines["limit_mw"].fillna(rated_mw)
        )
    lines[["limit_mw", "shift_mw", "emergency_mw", "min_flow_mw", "max_flow_mw", "charging_mvar", "loss_mw"]] *= scale
    lines[["reactance_pu", "resistance_pu"]] /= scale
    buses[["load_share", "fixed_injection_mw", "load_mvar", "shunt_mw", "shunt_mvar"]] *= scale
    head = (
        lines[:0]
        .reindex([0])
        .assign(line="head", to_bus=root, reactance_pu=0.0, origin=feeder["origin"], source=feeder["source"])
    )
    copy = {
        "buses": buses.assign(level="distribution", network=None),
        "lines": combine(INPUT_TABLES["lines"], [head, lines]),
        "entities": entities,
    }
    copy = {
        name: rows.assign(**{c: f"{feeder['feeder']}/" + rows[c] for c in _GRID[name]}) for name, rows in copy.items()
    }
    copy["lines"].loc[0, "from_bus"] = feeder["bus"]
    return copy
