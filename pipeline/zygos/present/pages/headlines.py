"""The few figures with which a day's page opens."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from zygos.present.labels import label
from zygos.present.pages.html import figure
from zygos.steps.records import DayResults
from zygos_models import calendar
from zygos_models.settlement.uplift import UPLIFT_AMOUNTS

_BALANCING_ENERGY = ["mfrr_eur", "afrr_eur", "other_eur"]


class Headline(NamedTuple):
    """One figure, as text."""

    name: str
    value: str
    unit: str = ""
    remark: str = ""


def of_the_market(results: DayResults) -> Iterator[Headline]:
    """Of the steps that are up to date."""
    tables, balance = results.tables, results.tables["isp_balance"]
    load_mw = (balance["load_mw"] + balance["losses_mw"]).groupby(balance["period"]).sum()
    load_gwh = load_mw.sum() * calendar.PERIOD_H / 1000
    yield Headline("Forecast load", figure(load_gwh, 1), "GWh", f"peak {figure(load_mw.max(), 0)} MW")
    last = tables["isp_run"].sort_values("published").iloc[-1]
    remark = f"gap {last['gap']:.2%}" + ", stopped at its limit" * (last["status"] != "optimal")
    yield Headline(f"Cost of {label(last['isp_run'])}", figure(last["cost_eur"], 0), "€", remark)
    for way in ("up", "down") if "rtbm" in results.current else ():
        mwh = tables["rtbm_dispatch"][f"{way}_mw"].sum() * calendar.PERIOD_H
        yield Headline(f"mFRR {way}", figure(mwh, 0), "MWh", _span(tables["rtbm_price"][f"{way}_price"]))
    if "settlement" in results.current:
        price, amounts = tables["imbalance_price"]["imbalance_price"].astype(float), tables["settlement"]
        yield Headline("Mean imbalance price", figure(price.mean()), "€/MWh", _span(price))
        capacity = f"capacity {figure(_sum(amounts, ['capacity_eur']), 0)} €"
        yield Headline("Balancing energy, net", figure(_sum(amounts, _BALANCING_ENERGY), 0), "€", capacity)


def of_a_provider(settlement: pd.DataFrame) -> Iterator[Headline]:
    """The sums of the amounts that are known."""
    parts = {
        "Balancing energy": _BALANCING_ENERGY,
        "Capacity": ["capacity_eur"],
        "Imbalance": ["imbalance_eur"],
        "Uplift": list(UPLIFT_AMOUNTS),
    }
    everything = [column for columns in parts.values() for column in columns]
    for name, columns in {"Credited to you": everything, **parts}.items():
        blank = settlement.loc[settlement[columns].isna().any(axis=1), "period"].nunique()
        yield Headline(name, figure(_sum(settlement, columns)), "€", f"blank in {blank} periods" * bool(blank))


def _sum(amounts: pd.DataFrame, columns: list[str]) -> object:
    return sum(amounts[column].dropna().sum() for column in columns)


def _span(prices: pd.Series) -> str:
    prices = prices.dropna().astype(float)
    return f"{figure(prices.min(), 0)} to {figure(prices.max(), 0)} €/MWh" if len(prices) else "no price"
