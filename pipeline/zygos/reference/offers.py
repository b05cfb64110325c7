"""Modelled energy offers, in the shape of IPTO's real ones, around the day-ahead price and the market schedule.

An owner has sold its schedule at the day-ahead price, so that much costs it no more. For more it asks a mark-up, and
for less it pays back well under its cost. So in each period the steps turn at the schedule:

    upward    up to the schedule: just under the day-ahead price | a first tranche: `Levels.up` | the rest: dearer
    downward  up to the minimum: little | most of the schedule: under `Levels.down` | its last tranche: over it

The weights are fitted to IMBABE's prices of 2021 and 2022, outside the weeks on which docs/backtest.md scores them.
"""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.market.missing import entities_without
from zygos.market.periods import arrays
from zygos.reference import demo
from zygos.reference.costs import Costs
from zygos.reference.fleet import STEAM_LED_MW
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, modelled
from zygos_models.offers import Step

Offer = tuple[Step, ...]
Curve = Sequence[tuple[float, float]]
"""For each step from the lowest MW up: the MW of net injection at which it ends, and its price."""

_SOLD = 0.97
"""The price of what was sold day-ahead, as a share of that market's price."""
_SMALLEST_STEP_MW = 1.0


class Levels(NamedTuple):
    """One period's prices in €/MWh, from which an entity's steps are priced."""

    day_ahead: float
    up: float
    """The usual upward price: 0.54 × the day-ahead price + 0.30 × that of the dear hours + 0.29 × gas's cost.

    It is at least 1.06 × the day-ahead price.
    """
    down: float
    """The usual downward price: 0.33 × the day-ahead price + 0.28 × gas's cost."""
    dear: float
    """The upward price of the dear hours, or this period's if that is more. Water and a start-up cost this."""
    cheap: float
    """The day-ahead price of the cheap hours, up to which storage buys."""
    cost: float
    """The entity's own marginal cost."""


def _levels(costs: Costs, row: Row) -> list[Levels]:
    def up(day_ahead: float) -> float:
        return max(0.54 * max(day_ahead, 0.0) + 0.30 * costs.dear_hours + 0.29 * costs.gas_plant, 1.06 * day_ahead)

    spread, cost = costs.spread(row), costs.marginal(row)
    return [
        Levels(
            day_ahead=spread * price,
            up=spread * up(price),
            down=spread * (0.33 * price + 0.28 * costs.gas_plant),
            dear=spread * up(max(price, costs.dear_hours)),
            cheap=spread * costs.cheap_hours,
            cost=cost,
        )
        for price in costs.day_ahead.tolist()
    ]


def _thermal(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    """Below its minimum a unit would have to stop, for which real offers pay next to nothing."""
    pmax_mw, pmin_mw, is_lignite = row["pmax_mw"], row.get("pmin_mw", 0.0), row.get("fuel") == "lignite"
    if mw <= 0:
        return [(pmax_mw, 1.08 * max(at.dear, at.cost))], [(pmax_mw, 0.3 * at.cost)]
    more = 1.3 if is_lignite or row["name"] in STEAM_LED_MW else 1.0
    first_mw = max(mw, pmin_mw) + 0.15 * pmax_mw
    up = [(mw, _SOLD * at.day_ahead), (first_mw, more * at.up), (pmax_mw, more * max(1.06 * at.up, at.cost))]
    # Lignite delivers some 5% less than it sells, so its last tenth is the first to be bought back.
    last_mw, last = (0.9 * mw, 1.2) if is_lignite else (mw - 0.1 * pmax_mw, 1.1)
    down = [(pmin_mw, 0.6 * at.down), (last_mw, (0.75 if is_lignite else 0.95) * at.down), (pmax_mw, last * at.down)]
    return up, down


def _hydro(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    """A turbine that is turning gives a little more before gas does. Beyond that, water has one value all day."""
    pmax_mw = row["pmax_mw"]
    if mw <= 0:
        return [(pmax_mw, 1.04 * at.dear)], [(pmax_mw, 0.3 * at.cost)]
    up = [(mw, _SOLD * at.day_ahead), (mw + 0.2 * pmax_mw, 0.97 * at.up), (pmax_mw, 1.04 * at.dear)]
    return up, [(pmax_mw, 0.8 * at.down)]


def _pump(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    buying = min(at.cheap, 0.3 * at.cost)
    return [(-mw, buying), (0.0, at.dear)], [(0.0, 0.2 * at.cost)]


def _battery(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    """It buys in the cheap hours and sells in the dear ones."""
    sold = [(mw, _SOLD * at.day_ahead)] if mw > 0 else []
    buying = min(at.cheap, 0.8 * at.cost)
    up = [(min(mw, 0.0), buying), *sold, (row["pmax_mw"], max(1.01 * at.up, at.cost))]
    return up, [(0.0, min(buying, 0.7 * at.down)), (row["pmax_mw"], 0.7 * at.down)]


def _load_portfolio(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    """Consuming more than it needs is worth little to it."""
    half_mw, pmax_mw, shedding = row["pmax_mw"] / 2, row["pmax_mw"], max(1.6 * at.cost, 1.3 * at.dear)
    return [(half_mw, shedding), (pmax_mw, 1.5 * shedding)], [(half_mw, 0.0), (pmax_mw, 0.02 * at.cost)]


def _renewables(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    """Wind and sun cost nothing, and are the last to be turned down."""
    return [(row["pmax_mw"], 0.0)], [(row["pmax_mw"], min(at.cheap, 0.0) - 1.0)]


def _biogas(row: Row, mw: float, at: Levels) -> tuple[Curve, Curve]:
    return [(mw, 0.2 * at.cost), (row["pmax_mw"], at.dear)], [(row["pmax_mw"], 0.1 * at.cost)]


_CURVES = {
    "thermal": _thermal,
    "hydro": _hydro,
    "pumping": _pump,
    "battery": _battery,
    "load_portfolio": _load_portfolio,
    "res_portfolio": _renewables,
    "controllable_res_portfolio": _biogas,
}


def _offer(row: Row, curve: Curve, cents: int) -> Offer:
    """A curve as a valid offer: over the entity's whole range, in steps of at least 1 MW, at prices that never fall.

    Each entity's prices end in its own `cents`, since a tie between two costs the ISP a search of its own.
    """
    pmax_mw = row["pmax_mw"]
    from_mw = {"pumping": -pmax_mw, "battery": -row.get("charge_mw", pmax_mw)}.get(row["kind"], 0.0)
    top_mw, steps = curve[-1][0], list[Step]()
    for at, (end_mw, _) in enumerate(curve):
        to_mw = top_mw if end_mw > top_mw - _SMALLEST_STEP_MW else round(end_mw, 1) + 0.0
        if to_mw - from_mw >= _SMALLEST_STEP_MW or to_mw == top_mw > from_mw:
            # A load is switched off in whole blocks.
            min_mw = to_mw - from_mw if row["kind"] == "load_portfolio" and steps else 0.0
            euros = math.floor(min(price for _, price in curve[at:]))
            steps.append(Step(from_mw, to_mw, round(euros + cents / 100, 2), min_mw))
            from_mw = to_mw
    return tuple(steps)


def offer_rows(offers: Sequence[Offer], **key: object) -> list[dict[str, object]]:
    """One offer for each period, as rows: the commonest for the whole day, and the others for their own periods."""
    usual, _ = Counter(offers).most_common(1)[0]
    by_period = {None: usual} | {period: offer for period, offer in enumerate(offers, 1) if offer != usual}
    return [
        {**key, "period": period, "from_mw": from_mw, "to_mw": to_mw, "price": price, "min_mw": min_mw or None}
        for period, offer in by_period.items()
        for from_mw, to_mw, price, min_mw in offer
    ]


def energy_offers(tables: Tables, day: date) -> pd.DataFrame:
    """Both directions, for each unit that has no offer. `tables` has the market schedules."""
    if not (lacking := entities_without(tables, day, "energy_offers")):
        return modelled("energy_offers", [], "")
    costs = Costs(tables, day)
    scheduled_mw = arrays(tables["schedules"], ["entity"], "mw", len(costs.day_ahead))
    rows: dict[str, list[dict[str, object]]] = {f"mark-ups on {costs.basis}": [], demo.EVENT: []}
    units = (row for row in records(in_market(tables["entities"], day)) if row["entity"] in lacking)
    for number, row in enumerate(sorted(units, key=lambda row: row["entity"])):
        levels, how = _levels(costs, row), next(iter(rows))
        mw = np.nan_to_num(scheduled_mw.get(row["name"], np.zeros(len(levels)))).tolist()
        curves = [_CURVES[row["kind"]](row, *period) for period in zip(mw, levels, strict=True)]
        if row["kind"] == "load_portfolio" and demo.is_demo(tables):
            how = demo.EVENT
            for t in demo.peak_hour(tables, day, row["zone"]):
                (first, *others), down = curves[t]
                curves[t] = [(first[0], 0.92 * levels[t].up), *others], down
        for direction, own in zip(("up", "down"), zip(*curves, strict=True), strict=True):
            offers = [_offer(row, curve, number % 100) for curve in own]
            rows[how] += offer_rows(offers, day=day, entity=row["entity"], direction=direction)
    frames = {how: pd.DataFrame(own).rename(columns={"price": "price_eur_per_mwh"}) for how, own in rows.items()}
    return combine(INPUT_TABLES["energy_offers"], [modelled("energy_offers", own, how) for how, own in frames.items()])
