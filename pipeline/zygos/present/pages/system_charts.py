"""The charts of the whole system: dispatch, reserves and prices."""

from datetime import date

import numpy as np
import pandas as pd
from markupsafe import Markup

from zygos.market.entities import fuel_of
from zygos.market.system import zone_series
from zygos.present.labels import words
from zygos.present.pages.charts import BLUE, GREY, INK, ORANGE, PALE_BLUE, RED, REDS, VIRIDIS, Panel, chart, over_day
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS

_COLOURS = {
    "lignite": "#7a5c45",
    "oil": "#6b6b6b",
    "gas": "#eba04b",
    "thermal": "#c9793a",
    "hydro": "#4a90d2",
    "pumping": PALE_BLUE,
    "battery": "#9467bd",
    "load portfolio": "#d98cb3",
    "res portfolio": "#2e8b57",
    "other RES": "#8fcfa5",
    "net imports": "#c3cad1",
    "commissioning": "#d9d26a",
}
_MOST_BUSES = 120


def dispatch(tables: Tables, day: date) -> Markup:
    """The real-time dispatch against measured load; for a day that has none yet, the ISP against the forecast."""
    balance, real_time = tables["isp_balance"].groupby("period").sum(numeric_only=True), tables["rtbm_dispatch"]
    rows, column = (real_time, "dispatch_mw") if len(real_time) else (tables["isp_schedule"], "schedule_mw")
    mw = rows.groupby([rows["entity"].map(fuel_of(tables["entities"], day)), "period"])[column].sum().unstack(0)
    forecast_mw, zones = balance["load_mw"] + balance["losses_mw"], zone_series(tables, day).values()
    imports_mw = (
        pd.Series(sum(zone.net_import_actual_mw for zone in zones), balance.index)
        if len(real_time)
        else balance["net_import_mw"]
    )
    mw = mw.assign(
        **{"other RES": balance["res_mw"], "net imports": imports_mw, "commissioning": balance["commissioning_mw"]}
    )
    panel = Panel(over_day(day), "Real-time dispatch" if len(real_time) else "ISP schedule", "MW", height_px=340)
    for name in (name for name in dict.fromkeys([*_COLOURS, *mw]) if name in mw and mw[name].abs().max() > 0.05):
        panel.stack(mw[name], words(name), _COLOURS.get(name, "#b5b87a"))
    panel.line(forecast_mw, "forecast load", INK, dashed=True)
    if len(real_time):
        error_mw = sum(zone.residual_actual_mw - zone.residual_forecast_mw for zone in zones)
        panel.line(forecast_mw + error_mw, "load with the errors", INK)
    return chart("Dispatch by fuel against load", [panel])


def reserves(tables: Tables, day: date) -> Markup:
    """Each product's awards against its requirement."""
    awards, along, panels = tables["isp_schedule"].groupby("period").sum(numeric_only=True), over_day(day), []
    for product in (*UP_PRODUCTS, *DOWN_PRODUCTS):
        required_mw, awarded_mw = _required_mw(tables, day, product), awards[f"{product}_mw"]
        panels.append(panel := Panel(along, words(product), "MW", height_px=160))
        panel.stack(awarded_mw, "awarded", PALE_BLUE)
        panel.stack((required_mw - awarded_mw).clip(lower=0), "short", RED)
        panel.line(required_mw, "required", INK)
    return chart("Reserves against requirements", panels, columns=3)


def _required_mw(tables: Tables, day: date, product: str) -> pd.Series:
    """The system's requirement, or the sum of the zones' where that is more."""
    periods = range(1, calendar.period_count(day) + 1)
    rows = tables["requirements"].query("product == @product").fillna({"zone": ""})
    by_zone = {
        zone: own.dropna(subset="period")
        .set_index("period")["required_mw"]
        .reindex(periods)
        .fillna(own.loc[own["period"].isna(), "required_mw"].sum())
        for zone, own in rows.groupby("zone")
    }
    nothing = pd.Series(0.0, periods)
    return np.maximum(by_zone.pop("", nothing), sum(by_zone.values(), nothing))


def prices(tables: Tables, day: date) -> Markup:
    """The mFRR prices and the imbalance price."""
    imbalance, along, panels = tables["imbalance_price"].set_index("period"), over_day(day), []
    for zone, rows in tables["rtbm_price"].set_index("period").groupby("zone"):
        panels.append(panel := Panel(along, f"Prices in {zone}", "€/MWh", digits=2))
        panel.line(rows["up_price"], "mFRR up", ORANGE, width=4)
        panel.line(rows["down_price"], "mFRR down", BLUE, width=4)
        panel.line(imbalance["imbalance_price"], "imbalance price", INK, width=1)
    activated = tables["rtbm_dispatch"].groupby("period")[["up_mw", "down_mw"]].sum()
    panels.append(panel := Panel(along, "Activated mFRR", "MW"))
    panel.stack(activated["up_mw"], "mFRR up", ORANGE)
    panel.stack(-activated["down_mw"], "mFRR down", BLUE)
    panel.line(imbalance["system_imbalance_mw"], "system imbalance", GREY)
    return chart("Balancing and imbalance prices", panels)


def nodal(tables: Tables, day: date, lines: list[str]) -> Markup:
    """Of a large grid, the buses that stray furthest from the system price. `lines` are those to show below."""
    rows = tables["dlmp"]
    apart = (rows["energy_price"] - rows["system_price"]).abs().groupby(rows["bus"]).mean()
    grid = (
        rows.pivot(index="bus", columns="period", values="energy_price")
        .loc[apart.nlargest(_MOST_BUSES).index]
        .sort_index()
    )
    low, high = np.nanpercentile(grid, [0.5, 99.5])
    shown = f" at the {len(grid)} of {len(apart):,} buses furthest from the system price" * (len(grid) < len(apart))
    panels = [Panel(over_day(day), f"Energy price{shown}", "€/MWh", height_px=_height_px(len(grid)), digits=2)]
    panels[0].heat(grid, VIRIDIS, low, max(high, low + 1))
    if lines:
        use = tables["dlmp_flow"].pivot(index="line", columns="period", values="use").loc[lines]
        panels.append(Panel(over_day(day), "Use of the congested lines", "%", height_px=_height_px(len(lines))))
        panels[1].heat(100 * use, REDS, 50, 100)
    return chart("Nodal prices by bus and time", panels)


def _height_px(rows: int) -> int:
    return min(max(40 + 17 * rows, 100), 520)
