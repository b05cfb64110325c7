"""Modelled capacity offers, in the shape of IPTO's real ones of 11 November 2021.

Those name no unit, but a step's size shows its technology. Prices are shares of the dear hours' day-ahead price.
"""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.market.periods import arrays
from zygos.reference.costs import Costs
from zygos.reference.offers import Offer, offer_rows
from zygos.reference.shapes import generator
from zygos.tables.frames import Tables, modelled
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS
from zygos_models.offers import Step

# By product: the price of each of an offer's equal steps.
_GAS: dict[str, tuple[float, ...]] = {
    **{"fcr_up": (0.013,), "afrr_up": (0.06, 0.15), "mfrr_up": (0.017,)},
    **{"fcr_down": (0.08,), "afrr_down": (0.025,), "mfrr_down": (0.04,)},
}
_SHARES: dict[str, dict[str, tuple[float, ...]]] = {
    "lignite": _GAS | {"mfrr_down": (0.08,)},
    "water": {
        **{"fcr_up": (0.022,), "afrr_up": (0.2,), "mfrr_up": (0.022,)},
        **{"fcr_down": (0.06,), "afrr_down": (0.075,), "mfrr_down": (0.06,)},
    },
}
"""By fuel. Any other entity offers as gas does.

Gas units' real upward aFRR ranges from nothing to over half the price of energy. Its two steps are set so that capacity
costs about what IPTO's uplift account 2 shows.
"""
_PORTFOLIOS = dict.fromkeys(PRODUCTS, (0.4,))
"""Portfolios are assumed to be among the dear offers, which are taken only when the units' run out."""
_TURNING_ABOVE = 0.1
"""A hydro unit is synchronised where its schedule or its mandatory output is above this share of its maximum."""


def capacity_offers(tables: Tables, day: date) -> pd.DataFrame:
    """For each unit that has no offer: all that it can give of each product. `tables` has the market schedules."""
    entities, replaced = in_market(tables["entities"], day), tables["offer_replacements"]
    offered = {*tables["capacity_offers"]["entity"], *replaced.loc[replaced["offer"].isin(PRODUCTS), "entity"]}
    lacking = entities[entities["kind"].isin(DISPATCHABLE_KINDS) & ~entities["entity"].isin(offered)]
    costs = Costs(tables, day)
    nothing = np.zeros(len(costs.day_ahead))
    scheduled_mw = arrays(tables["schedules"], ["entity"], "mw", len(nothing))
    mandatory_mw = arrays(tables["declarations"], ["entity"], "mandatory_mw", len(nothing))
    rows: list[dict[str, object]] = []
    taken: dict[str, set[float]] = {product: set() for product in PRODUCTS}
    for row in records(lacking.sort_values("entity")):
        running_mw = np.fmax(scheduled_mw.get(row["name"], nothing), mandatory_mw.get(row["name"], nothing))
        for product in (product for product in PRODUCTS if row.get(f"{product}_mw")):
            offer, key = _offer(row, product, costs.dear_hours, day), {"day": day, "entity": row["entity"]}
            steps = offer_rows([_untied(offer, taken[product])], **key, product=product)
            if row["kind"] == "hydro" and not product.startswith("mfrr"):
                # At a standstill it can start in time for mFRR, but cannot follow the frequency or the AGC.
                turning = np.flatnonzero(running_mw > _TURNING_ABOVE * row["pmax_mw"]).tolist()
                steps = [step | {"period": t + 1} for t in turning for step in steps]
            rows += steps
    frame = pd.DataFrame(rows).rename(columns={"price": "price_eur_per_mw_h"})
    return modelled("capacity_offers", frame, f"the real offers' shape, scaled to {costs.basis}")


def _untied(offer: Offer, taken: set[float]) -> Offer:
    """With each price raised by the cents that it takes to differ from those `taken`, which it then joins."""
    steps, price = [], 0.0
    for step in offer:
        price = max(price, step.price)
        while price in taken:
            price = round(price + 0.01, 2)
        taken.add(price)
        steps.append(step._replace(price=price))
    return tuple(steps)


def _offer(row: Row, product: str, level: float, day: date) -> Offer:
    by_product = _PORTFOLIOS if row["kind"].endswith("portfolio") else _SHARES.get(row.get("fuel", ""), _GAS)
    shares, all_mw = by_product[product], row[f"{product}_mw"]
    shares = shares if all_mw >= 2 * len(shares) else shares[:1]
    edges_mw = [*(round(all_mw * n / len(shares), 1) for n in range(len(shares))), all_mw]
    spread = generator(day, product, row["entity"]).uniform(0.8, 1.2)
    return tuple(Step(edges_mw[n], edges_mw[n + 1], round(share * level * spread, 2)) for n, share in enumerate(shares))
