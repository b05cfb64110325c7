"""What a provider's activations and awards are worth at its own offers. Where it gives no offer, that is NaN.

The offers are taken as IPTO accepted them, and are not judged again. Of several submissions, the last counts.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos.market.periods import offer_steps
from zygos.steps.provider.grid import Grid, Mask, otherwise
from zygos.tables.frames import Tables
from zygos_models.calendar import PERIOD_H
from zygos_models.entities import DOWN_PRODUCTS, PRODUCTS, UP_PRODUCTS
from zygos_models.market import Array
from zygos_models.offers import EnergyOffer, Step, capacity_cost_eur_per_h

_NEXT_MW = 1e-6


class Offers:
    """One market's offers. Each table takes the place of those after it, in the periods for which it has an offer."""

    def __init__(self, grid: Grid, tables: list[pd.DataFrame], what: str, price: str) -> None:
        self._steps = [offer_steps(_last(rows, what), ["entity", what], price, grid.periods) for rows in tables]
        offering = grid.units[grid.units["entity"].isin({unit for steps in self._steps for unit, _ in steps})]
        self._units: dict[int, list[tuple[float, str]]] = {}
        for name, unit, pmax_mw in offering.sort_values("pmax_mw")[["name", "entity", "pmax_mw"]].to_numpy():
            self._units.setdefault(grid.entities.index.get_loc(name), []).append((pmax_mw, unit))

    def cells(self, wanted: Mask) -> Iterator[tuple[int, int]]:
        """The period and column of each wanted cell whose entity has any offer."""
        return ((t, column) for column in self._units for t in np.flatnonzero(wanted[:, column]).tolist())

    def steps(self, t: int, column: int, what: str, level_mw: float) -> tuple[Step, ...]:
        """Of a plant, they are those of the smallest configuration that reaches `level_mw`."""
        units = self._units[column]
        unit = next((name for pmax_mw, name in units if abs(level_mw) <= pmax_mw), units[-1][1])
        return next((found[unit, what][t] for found in self._steps if found.get((unit, what), {t: ()})[t]), ())


def _last(rows: pd.DataFrame, what: str) -> pd.DataFrame:
    if rows["submitted"].isna().all():
        return rows
    last = rows.groupby(["entity", what, "period"], dropna=False)["submitted"].transform("max")
    return rows[last.isna() | (rows["submitted"] == last)]


def _energy_offers(tables: Tables, grid: Grid, market: str) -> Offers:
    real_time = tables["real_time_offers"]
    in_order = [real_time[real_time["market"] == market], tables["energy_offers"]]
    return Offers(grid, in_order, "direction", "price_eur_per_mwh")


def as_bid_eur(tables: Tables, grid: Grid, from_mw: Array, to_mw: Array) -> Array:
    """What it earns to move between two injections for one period."""
    offers, worth = _energy_offers(tables, grid, "mfrr"), np.where(from_mw == to_mw, 0.0, np.nan)
    for t, column in offers.cells(abs(to_mw - from_mw) > 0):
        start, end = from_mw[t, column], to_mw[t, column]
        if steps := offers.steps(t, column, "up" if end > start else "down", end or start):
            worth[t, column] = EnergyOffer(steps, steps).cost_eur_per_h(start, end) * PERIOD_H
    return worth


def afrr_offers(tables: Tables, grid: Grid, injection_mw: Array, under_agc: Mask) -> tuple[Array, Array]:
    """The prices of the steps just above and just below the instruction."""
    offers, up, down = _energy_offers(tables, grid, "afrr"), grid.full(np.nan), grid.full(np.nan)
    for t, column in offers.cells(under_agc & ~np.isnan(injection_mw)):
        mw = injection_mw[t, column]
        for prices, direction, next_mw in ((up, "up", mw + _NEXT_MW), (down, "down", mw - _NEXT_MW)):
            if steps := offers.steps(t, column, direction, mw):
                prices[t, column] = EnergyOffer(steps, steps).price_at(mw, next_mw)
    return up, down


class Award(NamedTuple):
    """One product's awards, on the grid."""

    mw: Array
    eur_per_h: Array
    available_share: Array


def awards(tables: Tables, grid: Grid, level_mw: Array, available_share: Array) -> dict[str | None, Award]:
    """By product. Under None is what `awards` gives as a sum, where the offers do not show which product it is."""
    rows, found = _award_rows(tables, grid), dict[str | None, Award]()
    offers = Offers(grid, [tables["capacity_offers"]], "product", "price_eur_per_mw_h")
    for product in PRODUCTS:
        own = rows[rows["product"] == product]
        mw = otherwise(grid.spread(own, "awarded_mw"), 0.0)
        worth = np.where(mw > 0, mw * grid.spread(own, "price_eur_per_mw_h"), 0.0)
        for t, column in offers.cells(np.isnan(worth)):
            steps = offers.steps(t, column, product, level_mw[t, column])
            if steps and mw[t, column] <= steps[-1].to_mw:
                worth[t, column] = capacity_cost_eur_per_h(steps, mw[t, column])
        found[product] = Award(mw, worth, otherwise(grid.spread(own, "available_share"), available_share))
    unnamed = rows[rows["product"].isna()].groupby(["entity", "period"], as_index=False)["awarded_mw"].sum()
    mw = otherwise(grid.spread(unnamed, "awarded_mw"), 0.0)
    return found | {None: Award(mw, np.where(mw > 0, math.nan, 0.0), available_share)}


def _award_rows(tables: Tables, grid: Grid) -> pd.DataFrame:
    """`capacity_awards`; and for an entity without any, its `awards`, as the one product that it offers that way."""
    parts = [tables["capacity_awards"]]
    sums = tables["awards"][~tables["awards"]["entity"].isin(parts[0]["entity"].unique())]
    if len(sums):
        offered = tables["capacity_offers"].merge(grid.units[["entity", "name"]]).drop_duplicates(["name", "product"])
        # A pump gives upward reserve by pumping less.
        pumps = sums["entity"].map(grid.entities["kind"]) == "pumping"
        up_mw, down_mw = sums["reserve_up_mw"], sums["reserve_down_mw"]
        for products, mw in ((UP_PRODUCTS, up_mw.mask(pumps, down_mw)), (DOWN_PRODUCTS, down_mw.mask(pumps, up_mw))):
            only = offered[offered["product"].isin(products)].drop_duplicates("name", keep=False).set_index("name")
            parts.append(sums.assign(product=sums["entity"].map(only["product"]), awarded_mw=mw))
    return pd.concat(parts, ignore_index=True)
