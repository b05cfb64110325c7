"""The charts of the whole system: dispatch, reserves and prices."""

from datetime import date

import numpy as np
import pandas as pd
from markupsafe import Markup

from zygos.market.entities import fuel_of
from zygos.market.system import zone_series
from zygos.present.pages.drawing import BLUE, GREY, INK, ORANGE, RED, chart, short
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS

_COLOURS = {
    "lignite": "#7a5c45",
    "oil": "#4b4b4b",
    "gas": "#eba04b",
    "thermal": "#c9793a",
    "hydro": "#4a90d2",
    "pumping": "#a5c8ea",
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
    with chart(day, height=3.9) as drawing:
        axis, above, below = drawing.axes[0], 0 * forecast_mw, 0 * forecast_mw
        for name in (name for name in dict.fromkeys([*_COLOURS, *mw]) if name in mw and mw[name].abs().max() > 0.05):
            own = mw[name].reindex(balance.index).fillna(0)
            for edge, part in ((above, own.clip(lower=0)), (below, own.clip(upper=0))):
                drawing.steps(
                    axis, edge + part, name, _COLOURS.get(name, "#b5b87a"), drawing.whole_day(edge), linewidth=0
                )
                edge += part
        drawing.steps(axis, forecast_mw, "forecast load", INK, linestyle=":")
        if len(real_time):
            error_mw = sum(zone.residual_actual_mw - zone.residual_forecast_mw for zone in zones)
            drawing.steps(axis, forecast_mw + error_mw, "load with the errors", INK)
        axis.use_sticky_edges = False
        drawing.clock(axis, "Real-time dispatch" if len(real_time) else "ISP schedule", "MW")
        return drawing.svg("Dispatch by fuel against load")


def reserves(tables: Tables, day: date) -> Markup:
    """Each product's awards against its requirement."""
    awards, periods = (
        tables["isp_schedule"].groupby("period").sum(numeric_only=True),
        range(1, calendar.period_count(day) + 1),
    )
    with chart(day, 6, 3, 1.8) as drawing:
        for axis, product in zip(drawing.axes, (*UP_PRODUCTS, *DOWN_PRODUCTS), strict=True):
            rows = tables["requirements"].query("product == @product").fillna({"zone": ""})
            by_zone = {
                zone: own.dropna(subset="period")
                .set_index("period")["required_mw"]
                .reindex(periods)
                .fillna(own.loc[own["period"].isna(), "required_mw"].sum())
                for zone, own in rows.groupby("zone")
            }
            nothing = pd.Series(0.0, periods)
            required_mw = np.maximum(by_zone.pop("", nothing), sum(by_zone.values(), nothing))
            awarded_mw = awards[f"{product}_mw"].reindex(periods)
            drawing.steps(axis, awarded_mw, "awarded", "#a5c8ea", 0, linewidth=0)
            drawing.steps(
                axis, np.maximum(required_mw, awarded_mw), "short", RED, drawing.whole_day(awarded_mw), linewidth=0
            )
            drawing.steps(axis, required_mw, "required", INK)
            axis.set_ylim(0, 1.1 * max(required_mw.max(), awarded_mw.max(), 1))
            drawing.clock(
                axis,
                product.upper()
                .replace("AFRR", "aFRR")
                .replace("MFRR", "mFRR")
                .replace("_UP", " up")
                .replace("_DOWN", " down"),
                "MW",
            )
        return drawing.svg("Reserves against requirements")


def prices(tables: Tables, day: date) -> Markup:
    """The mFRR prices and the imbalance price."""
    zones, imbalance = list(tables["rtbm_price"].groupby("zone")), tables["imbalance_price"].set_index("period")
    activated = tables["rtbm_dispatch"].groupby("period")[["up_mw", "down_mw"]].sum()
    with chart(day, len(zones) + 1, height=2.3) as drawing:
        for axis, (zone, rows) in zip(drawing.axes, zones, strict=False):
            drawing.steps(axis, rows.set_index("period")["up_price"], "mFRR up", ORANGE, linewidth=3)
            drawing.steps(axis, rows.set_index("period")["down_price"], "mFRR down", BLUE, linewidth=3)
            drawing.steps(axis, imbalance["imbalance_price"], "imbalance price", INK, linewidth=1)
            drawing.clock(axis, f"Prices in {zone}", "€/MWh")
        axis = drawing.axes[-1]
        drawing.steps(axis, activated["up_mw"], "_up", ORANGE, 0, linewidth=0)
        drawing.steps(axis, -activated["down_mw"], "_down", BLUE, 0, linewidth=0)
        drawing.steps(axis, imbalance["system_imbalance_mw"], "system imbalance", GREY)
        drawing.clock(axis, "Activated mFRR", "MW")
        return drawing.svg("Balancing and imbalance prices")


def nodal(tables: Tables, day: date, lines: list[str]) -> Markup:
    """Of a large grid, the buses that stray furthest from the system price. `lines` are those to show below."""
    rows = tables["dlmp"]
    apart = (rows["energy_price"] - rows["system_price"]).abs().groupby(rows["bus"]).mean()
    grid = (
        rows.pivot(index="bus", columns="period", values="energy_price")
        .loc[apart.nlargest(_MOST_BUSES).index]
        .sort_index()
    )
    heights = [min(max(0.13 * len(grid), 1.2), 6.0), *[0.5 + 0.16 * len(lines)] * bool(lines)]
    with chart(day, len(heights), height=sum(heights) / len(heights) + 0.4, height_ratios=heights) as drawing:
        low, high = np.percentile(grid, [0.5, 99.5])
        shown = f", at the {len(grid)} of {len(apart):,} buses furthest from the system price" * (
            len(grid) < len(apart)
        )
        maps = [(grid, f"Energy price{shown}", "€/MWh", {"cmap": "viridis", "vmin": low, "vmax": max(high, low + 1)})]
        if lines:
            use = tables["dlmp_flow"].pivot(index="line", columns="period", values="use").loc[lines]
            maps.append((100 * use, "Use of the congested lines", "%", {"cmap": "Reds", "vmin": 50, "vmax": 100}))
        for axis, (values, title, unit, style) in zip(drawing.axes, maps, strict=True):
            image = axis.imshow(
                values, aspect="auto", interpolation="none", extent=(0, values.shape[1], len(values), 0), **style
            )
            at = np.arange(0, len(values), -(-len(values) // 45))
            axis.set_yticks(at + 0.5, [short(name, 24) for name in values.index[at]], fontsize=7)
            axis.grid(visible=False)
            drawing.clock(axis, title)
            drawing.figure.colorbar(
                image, ax=axis, label=unit, pad=0.01, fraction=0.03, aspect=8 * values.shape[0] ** 0.4
            )
        return drawing.svg("Nodal prices by bus and time")
