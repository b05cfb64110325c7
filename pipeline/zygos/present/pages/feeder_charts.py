"""The chart of the feeder bus that is worst off: what makes up its price, and the voltage on the way to it."""

from datetime import date

import pandas as pd
from markupsafe import Markup

from zygos.market.grid import network
from zygos.present.pages.charts import BLUE, GREEN, GREY, INK, ORANGE, RED, Panel, chart, over_day, over_names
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


def worst_bus(tables: Tables, day: date) -> Markup | None:
    """Of the bus whose price its feeder moves the most, if any does. The voltage needs `dlmp.feeders = "ac"`."""
    rows = tables["dlmp"]
    by_bus = strain(rows).groupby(rows["bus"]).mean()
    if not by_bus.max() > 0:
        return None
    bus = by_bus.idxmax()
    own = rows[rows["bus"] == bus].set_index("period")
    has_voltage = bool(own["voltage_pu"].notna().any())
    panels = [_price_parts(own, bus, day), *([_voltage_along(rows, network(tables), bus)] if has_voltage else [])]
    return chart(f"What makes up the price at {bus}" + ", and the voltage on the way to it" * has_voltage, panels)


def _price_parts(own: pd.DataFrame, bus: str, day: date) -> Panel:
    title = f"What makes up the price at {bus}, the bus that its feeder affects most"
    panel = Panel(over_day(day), title, "€/MWh", digits=2)
    for column, (label, colour) in _PARTS.items():
        if own[column].fillna(0).any():
            panel.stack(own[column], label, colour)
    panel.line(own["energy_price"], "Price", INK)
    return panel


def _voltage_along(rows: pd.DataFrame, grid: Network, bus: str) -> Panel:
    way = way_to(bus, grid)
    voltage_pu = rows[rows["bus"].isin(way)].groupby("bus")["voltage_pu"].agg(["min", "mean", "max"])
    panel = Panel(over_names(way), f"Voltage along the feeder, from {way[0]} to {bus}", "pu", digits=3)
    panel.band(voltage_pu["min"], voltage_pu["max"], "The day's range", BLUE)
    panel.line(voltage_pu["mean"], "Mean voltage", BLUE)
    free = {name: limits for name in way if not (limits := grid.ac_buses.get(name, AcBus())).voltage_pu}
    for limit in ("min_voltage_pu", "max_voltage_pu"):
        limit_pu = pd.Series({name: getattr(limits, limit) for name, limits in free.items()})
        panel.line(limit_pu, "Voltage limit", RED, width=1, dashed=True)
    return panel
