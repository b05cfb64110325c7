"""The grid's tables as a network."""

import math

from zygos.market.entities import records
from zygos.tables.frames import Tables
from zygos_models.dlmp.network import Line, Network


def network(tables: Tables) -> Network:
    """The buses and closed lines, with the reference bus first.

    The reference is the transmission bus with the largest `ordc_share`, and among those the first by name.
    """
    buses = tables["buses"].fillna({"ordc_share": 0})
    buses = buses.sort_values(["level", "ordc_share", "bus"], ascending=[False, False, True])
    return Network(
        buses=tuple(buses["bus"]),
        lines=tuple(
            Line(
                row["line"],
                row["from_bus"],
                row["to_bus"],
                row["reactance_pu"],
                row.get("limit_mw", math.inf),
                row.get("shift_mw", 0.0),
            )
            for row in records(tables["lines"].sort_values("line"))
            if not row.get("open")
        ),
        distribution_buses=frozenset(buses.loc[buses["level"] == "distribution", "bus"]),
    )
