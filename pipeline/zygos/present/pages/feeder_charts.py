"""The chart of the feeder bus that is worst off: what makes up its price, and the voltage on the way to it."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from zygos.market.grid import network
from zygos.present.pages.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, chart, short
from zygos.tables.frames import Tables
from zygos_models.dlmp.network import AcBus, Network
from zygos_models.dlmp.worst_bus import strain, way_to

_PARTS = {
    "system_price": ("Energy", GREY),
    "tn_congestion": ("Transmission congestion", BLUE),
    "dn_congestion": ("Distribution congestion", RED),
    "loss_part": ("Losses", ORANGE),
    "voltage_part": ("Voltage", GREEN),
}
_MOST_LABELS = 20


def worst_bus(tables: Tables, day: date) -> Markup | None:
    """Of the bus whose price its feeder moves the most, if any does. The voltage needs `dlmp.feeders = "ac"`."""
    rows = tables["dlmp"]
    by_bus = strain(rows).groupby(rows["bus"]).mean()
    if not by_bus.max() > 0:
        return None
    bus = by_bus.idxmax()
    own = rows[rows["bus"] == bus].set_index("period")
    has_voltage = bool(own["voltage_pu"].notna().any())
    with chart(day, 1 + has_voltage, height=2.6) as drawing:
        _price_parts(drawing, drawing.axes[0], own, bus)
        if has_voltage:
            _voltage_along(drawing.axes[1], rows, network(tables), bus)
        return drawing.svg(f"What makes up the price at {bus}" + ", and the voltage on the way to it" * has_voltage)


def _price_parts(drawing: Chart, axis: Any, own: pd.DataFrame, bus: str) -> None:
    """Parts that raise the price are stacked upwards from zero, and those that lower it downwards."""
    above = below = pd.Series(0.0, own.index)
    for column, (label, colour) in _PARTS.items():
        part = own[column].fillna(0)
        if part.any():
            raised, lowered = above + part.clip(lower=0), below + part.clip(upper=0)
            drawing.steps(axis, raised, label, colour, drawing.whole_day(above))
            drawing.steps(axis, lowered, "_", colour, drawing.whole_day(below))
            above, below = raised, lowered
    drawing.steps(axis, own["energy_price"], "Price", INK)
    drawing.clock(axis, f"What makes up the price at {bus}, the bus that its feeder affects most", "€/MWh")


def _voltage_along(axis: Any, rows: pd.DataFrame, grid: Network, bus: str) -> None:
    way = way_to(bus, grid)
    voltage_pu = rows[rows["bus"].isin(way)].groupby("bus")["voltage_pu"].agg(["min", "mean", "max"]).loc[way]
    along, limits = np.arange(len(way)), [grid.ac_buses.get(name, AcBus()) for name in way]
    axis.fill_between(along, voltage_pu["min"], voltage_pu["max"], color=BLUE, alpha=0.2, label="The day's range")
    axis.plot(along, voltage_pu["mean"], color=BLUE, marker=".", label="Mean voltage")
    for limit in ("min_voltage_pu", "max_voltage_pu"):
        free_pu = [np.nan if each.voltage_pu else getattr(each, limit) for each in limits]
        axis.plot(along, free_pu, color=RED, linestyle="--", linewidth=1, label="Voltage limits")
    labelled = along[:: -(-len(way) // _MOST_LABELS)]
    axis.set_xticks(labelled, [short(way[i], 14) for i in labelled], fontsize=7)
    axis.set(title=short(f"Voltage along the feeder, from {way[0]} to {bus}", 130), ylabel="pu")
