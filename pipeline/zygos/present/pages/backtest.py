"""A backtest's page: its summary, and each score's figures over the days."""

from collections.abc import Iterator, Mapping

import pandas as pd
from markupsafe import Markup

from zygos.present.pages.charts import BLUE, GREEN, GREY, INK, ORANGE, Along, Panel, chart, over_names
from zygos.present.pages.html import render
from zygos_models import calendar

_PRICES = {"imbalance_price": "Imbalance price", "mfrr_up_price": "mFRR up", "mfrr_down_price": "mFRR down"}


def backtest_page(tables: Mapping[str, pd.DataFrame]) -> str:
    """From the tables of `zygos.present.backtest.scores.scored`. What could not be scored has no section."""
    days = sorted({day for name, rows in tables.items() if name != "summary" for day in rows["day"]})
    sections = {
        ("prices", "Prices"): list(_prices(tables["prices"])),
        ("direction", "Direction"): list(_direction(tables["directions"])),
        ("fuels", "Energy by fuel"): list(_fuels(tables["fuels"])),
        ("units", "Energy by unit"): list(_units(tables["units"])),
        ("nodal", "Nodal prices"): list(_nodal(tables["nodal"])),
    }
    charts: dict[tuple[str, str], Markup] = {key: chart(key[1], panels) for key, panels in sections.items() if panels}
    title = f"Backtest of {days[0]}" + f" to {days[-1]}" * (len(days) > 1)
    return render("backtest", title=title, summary=tables["summary"].to_dict("records"), charts=charts)


def _over_periods(rows: pd.DataFrame) -> tuple[Along, pd.DataFrame]:
    """Every quarter-hour of the rows' days, one after another, and the rows by those keys."""
    names = {
        f"{day} {period}": f"{start:%d %b %H:%M}"
        for day in sorted(set(rows["day"]))
        for period, start in enumerate(calendar.period_starts(day).tz_convert(calendar.MARKET_ZONE), 1)
    }
    keys = [f"{day} {period}" for day, period in zip(rows["day"], rows["period"], strict=True)]
    return Along(list(names), list(names.values())), rows.set_axis(keys)


def _real_and_replayed(along: Along, rows: pd.DataFrame, title: str, unit: str, real: str = "real") -> Panel:
    panel = Panel(along, title, unit)
    panel.line(rows["actual"], real, INK)
    panel.line(rows["zygos"], "Zygos", ORANGE)
    return panel


def _prices(prices: pd.DataFrame) -> Iterator[Panel]:
    for name, title in _PRICES.items():
        if len(own := prices[prices["price"] == name]):
            along, rows = _over_periods(own)
            panel = _real_and_replayed(along, rows, title, "€/MWh")
            panel.line(rows["day_ahead"], "day-ahead price", BLUE, dashed=True)
            panel.line(rows["median"], "yesterday's median", GREY, dashed=True)
            yield panel


def _direction(directions: pd.DataFrame) -> Iterator[Panel]:
    if len(directions):
        yield _real_and_replayed(*_over_periods(directions), "The system's imbalance, positive when short", "MW")


def _fuels(fuels: pd.DataFrame) -> Iterator[Panel]:
    for fuel, own in fuels.groupby("fuel"):
        gwh = own.set_index("day").filter(like="_mwh") / 1000
        panel = Panel(over_names(gwh.index), str(fuel).capitalize(), "GWh", height_px=170)
        for name, label, colour in (
            ("actual", "real", INK),
            ("zygos", "Zygos", ORANGE),
            ("day_ahead", "day-ahead", BLUE),
        ):
            panel.points(gwh[f"{name}_mwh"], label, colour)
        yield panel


def _units(units: pd.DataFrame) -> Iterator[Panel]:
    if len(units):
        gwh = (
            units.groupby("entity")[["actual_mwh", "zygos_mwh"]].mean().sort_values("actual_mwh", ascending=False)
            / 1000
        )
        panel = Panel(over_names(gwh.index), "Mean daily energy", "GWh")
        panel.points(gwh["actual_mwh"], "real", INK)
        panel.points(gwh["zygos_mwh"], "Zygos", ORANGE)
        yield panel


def _nodal(nodal: pd.DataFrame) -> Iterator[Panel]:
    if len(nodal):
        along, rows = _over_periods(nodal)
        yield _real_and_replayed(along, rows, "System price", "€/MWh", real="day-ahead price")
        panel = Panel(along, "Curtailment and batteries", "MW", height_px=170)
        panel.line(rows["curtailed_mw"], "curtailed renewables", GREEN)
        panel.line(rows["battery_mw"], "batteries' output", BLUE)
        yield panel
