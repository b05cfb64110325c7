"""Modelled offers for energy and capacity."""

from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.market.missing import entities_without
from zygos.market.system import zone_series
from zygos.reference.costs import Costs
from zygos.reference.shapes import generator
from zygos.tables.frames import Tables, modelled
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS

# Per step, upward and downward, as multiples of the entity's marginal cost.
_MULTIPLES = {
    "thermal": ((1.02, 1.06, 1.14), (0.85, 0.92, 0.98)),
    "lignite": ((1.02, 1.06, 1.55), (0.85, 0.92, 1.3)),
    "hydro": ((1.15, 1.35), (0.70, 0.95)),
    "pumping": ((0.62,), (0.50,)),
    "battery": ((0.80, 1.20), (0.62, 0.95)),
    "load_portfolio": ((1.6, 2.4), (0.0, 0.1)),  # Consuming more than it needs is worth little to it.
    "res_portfolio": ((0.5,), (-1.0,)),
    "controllable_res_portfolio": ((3.0, 4.0), (1.0, 2.0)),
}
_CAPACITY_EUR_PER_MW_H = {"fcr": 14.0, "afrr": 11.0, "mfrr": 4.0}


def _edges_mw(row: Row) -> list[float]:
    """Where an entity's steps begin and end, in MW of net injection."""
    pmax_mw, pmin_mw = row["pmax_mw"], row.get("pmin_mw", 0.0)
    if row["kind"] == "pumping":
        return [-pmax_mw, 0.0]
    if row["kind"] == "battery":
        return [-row.get("charge_mw", pmax_mw), 0.0, pmax_mw]
    if row["kind"] == "thermal":
        first_mw = pmin_mw or pmax_mw / 3
        # A lignite unit keeps the last tenth of what it has for the dearest hours.
        second_mw = 0.9 * row["available_mw"] if row.get("fuel") == "lignite" else (first_mw + pmax_mw) / 2
        return [0.0, round(first_mw, 1), round(max(second_mw, first_mw), 1), pmax_mw]
    return [0.0, pmax_mw] if row["kind"] == "res_portfolio" else [0.0, round(pmax_mw / 2, 1), pmax_mw]


def _steps(
    row: Row, costs: Costs, day: date, period: int | None, first_price: float | None = None
) -> list[dict[str, object]]:
    """An entity's offer in both directions. `first_price` replaces the price of the step that begins at 0 MW."""
    cost = costs.marginal(row)
    scale = {"up": 1.0, "down": 1.0 if "res" in row["kind"] else costs.downward_share}
    multiples_of = _MULTIPLES["lignite" if row.get("fuel") == "lignite" else row["kind"]]
    steps: list[dict[str, object]] = []
    for direction, multiples in zip(("up", "down"), multiples_of, strict=True):
        key = {"day": day, "period": period, "entity": row["entity"], "direction": direction}
        for (from_mw, to_mw), multiple in zip(pairwise(_edges_mw(row)), multiples, strict=True):
            if to_mw <= from_mw:
                continue
            price = round(multiple * cost * scale[direction], 2) if first_price is None or from_mw else first_price
            # A load is switched off in whole blocks.
            min_mw = to_mw - from_mw if row["kind"] == "load_portfolio" and from_mw else None
            steps.append({**key, "from_mw": from_mw, "to_mw": to_mw, "min_mw": min_mw, "price_eur_per_mwh": price})
    return steps


def peak_hour(tables: Tables, day: date, zone: str) -> range:
    """The four periods, indexed from 0, of the hour with the highest residual load."""
    first = 4 * int(np.argmax(zone_series(tables, day)[zone].residual_forecast_mw.reshape(-1, 4).mean(axis=1)))
    return range(first, first + 4)


def energy_offers(tables: Tables, day: date) -> pd.DataFrame:
    """For each unit that has no offer: steps up and down at multiples of its marginal cost."""
    costs, lacking = Costs(tables, day), entities_without(tables, day, "energy_offers")
    rows, entities = [], in_market(tables["entities"], day)
    available_mw = entities["entity"].map(tables["declarations"].groupby("entity")["available_mw"].max()).astype(float)
    for row in records(entities.assign(available_mw=np.fmin(available_mw, entities["pmax_mw"]))):
        if row["entity"] in lacking:
            rows += _steps(row, costs, day, None)
            if row["kind"] == "load_portfolio":
                # It sheds half for nothing in the peak hour, so that every day has an event to settle.
                for t in peak_hour(tables, day, row["zone"]):
                    rows += _steps(row, costs, day, t + 1, first_price=0.0)
    return modelled("energy_offers", rows, "marginal cost with mark-ups")


def capacity_offers(tables: Tables, day: date) -> pd.DataFrame:
    """For each unit that has no offer: one step for all it can give of each product, near a typical price."""
    entities, replaced = in_market(tables["entities"], day), tables["offer_replacements"]
    offered = {*tables["capacity_offers"]["entity"], *replaced.loc[replaced["offer"].isin(PRODUCTS), "entity"]}
    lacking = entities[entities["kind"].isin(DISPATCHABLE_KINDS) & ~entities["entity"].isin(offered)]
    rows: list[dict[str, object]] = []
    for row in records(lacking):
        for product in PRODUCTS:
            if row.get(f"{product}_mw"):
                typical = _CAPACITY_EUR_PER_MW_H[product.split("_")[0]]
                price = typical * generator(day, product, row["entity"]).uniform(0.7, 1.3)
                step = {"from_mw": 0.0, "to_mw": row[f"{product}_mw"], "price_eur_per_mw_h": round(price, 2)}
                rows.append({"day": day, "entity": row["entity"], "product": product, **step})
    return modelled("capacity_offers", rows, "typical capacity prices")
