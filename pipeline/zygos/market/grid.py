"""The grid's tables as a network."""

import math
from dataclasses import fields
from typing import Any

from zygos.market.entities import Row, records
from zygos.tables.frames import Tables
from zygos.tables.inputs.columns import LARGEST_MW
from zygos_models.dlmp.network import AcBus, Line, Link, Network


def network(tables: Tables) -> Network:
    """An island's reference is its transmission bus with the largest `ordc_share`.

    Among equals it is one whose voltage is held, and then the first by name.
    """
    buses = tables["buses"].fillna({"ordc_share": 0}).assign(held=tables["buses"]["voltage_pu"].notna())
    buses = buses.sort_values(["level", "ordc_share", "held", "bus"], ascending=[False, False, False, True])
    closed = [row for row in records(tables["lines"].sort_values("line")) if not row.get("open")]
    return Network(
        buses=tuple(buses["bus"]),
        lines=tuple(Line(row["line"], **cells_for(Line, row)) for row in closed if not row.get("dc")),
        distribution_buses=frozenset(buses.loc[buses["level"] == "distribution", "bus"]),
        links=tuple(_link(row) for row in closed if row.get("dc")),
        ac_buses={row["bus"]: AcBus(**cells_for(AcBus, row)) for row in records(buses)},
    )


def cells_for(kind: type, row: Row) -> dict[str, Any]:
    """The cells of a row whose columns are named as the fields of a dataclass."""
    return {field.name: row[field.name] for field in fields(kind) if field.name in row}


def _link(row: Row) -> Link:
    rating_mw = row.get("limit_mw", LARGEST_MW)
    flows = {
        "min_flow_mw": max(row.get("min_flow_mw", -math.inf), -rating_mw),
        "max_flow_mw": min(row.get("max_flow_mw", math.inf), rating_mw),
    }
    return Link(row["line"], **cells_for(Link, {**row, **flows}))
