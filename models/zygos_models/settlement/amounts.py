"""Quantities times prices. A positive amount is a credit to the provider."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pandas as pd

from zygos_models.settlement.imbalance_price import imbalance_price
from zygos_models.settlement.money import cents, period_mwh, price
from zygos_models.settlement.quantities import Quantities, quantities


@dataclass(frozen=True)
class SettlementResult:
    entities: pd.DataFrame
    prices: pd.DataFrame


def settle(positions: pd.DataFrame, rtbm_prices: pd.DataFrame) -> SettlementResult:
    """Settle a day.

    `positions` has a row per entity and period `t`: `kind`, `zone`, `provider`, `schedule_mw`, `meter_mw`,
    `baseline_mw` (a load portfolio's), `activated_mw` (upward positive), `as_bid_eur`, `flag` and its `effect`.
    """
    # Decision E-180/2025, section 3.1: what a flagged entity is moved by is no balancing energy.
    positions = positions.assign(instructed_mw=positions["activated_mw"])
    positions["activated_mw"] = positions["activated_mw"].where(positions["flag"].isna(), 0.0)
    prices = _imbalance_prices(positions, rtbm_prices)
    by_period = dict(zip(prices["t"], prices["imbalance_price"], strict=True))
    by_zone = {(row.t, row.zone): row for row in rtbm_prices.itertuples()}
    rows = [_settle_one(row, by_zone.get((row.t, row.zone)), by_period[row.t]) for row in positions.itertuples()]
    return SettlementResult(pd.DataFrame(rows), prices)


def _imbalance_prices(positions: pd.DataFrame, rtbm_prices: pd.DataFrame) -> pd.DataFrame:
    """The system is short by the net balancing energy that it activated."""
    short_mw = positions.groupby("t")["activated_mw"].sum()
    rows = []
    for t, zones in rtbm_prices.groupby("t"):
        up, down, voaa = (
            [exact for exact in map(price, values) if exact is not None]
            for values in (zones["up_price"], zones["down_price"], [zones["voaa_up"].min(), zones["voaa_down"].max()])
        )
        system_mw = cents(short_mw.get(t, 0.0))
        rows.append((t, system_mw, *imbalance_price(system_mw, up, down, voaa)))
    return pd.DataFrame(rows, columns=["t", "system_imbalance_mw", "imbalance_price", "system_state"])


def _settle_one(row: Any, zone: Any, system_price: Decimal | None) -> dict[str, object]:
    schedule, meter, mfrr = (period_mwh(mw) for mw in (row.schedule_mw, row.meter_mw, row.activated_mw))
    other = period_mwh(row.instructed_mw if row.effect == "other_purpose" else 0.0)
    baseline = None if math.isnan(row.baseline_mw) else period_mwh(row.baseline_mw)
    mfrr_price, mfrr_eur, other_eur = None, cents(0.0), cents(row.as_bid_eur if other else 0.0)
    if mfrr:
        mfrr_price = price(zone.up_price if mfrr > 0 else zone.down_price)
        # With no clearing price in its direction, as in a start-up when nothing else was activated, it is paid as bid.
        mfrr_eur = cents(row.as_bid_eur if mfrr_price is None else mfrr * mfrr_price)
    settled: dict[str, object] = {name: getattr(row, name) for name in ("t", "entity", "provider", "kind", "flag")}
    settled |= {"market_schedule_mwh": schedule, "meter_mwh": meter, "baseline_mwh": baseline}
    settled |= {"mfrr_mwh": mfrr, "mfrr_price": mfrr_price, "mfrr_eur": mfrr_eur}
    settled |= {"other_mwh": other, "other_eur": other_eur, "imbalance_price": system_price}
    settled |= dict.fromkeys([*Quantities._fields, "final_imbalance_mwh", "imbalance_eur", "total_eur"])
    if row.kind == "load_portfolio" and baseline is None and (schedule or period_mwh(row.instructed_mw)):
        return settled
    # Outside an event, a load portfolio's reference load is its meter.
    found = quantities(row.kind, schedule, meter, meter if baseline is None else baseline, mfrr + other)
    settled |= {**found._asdict(), "final_imbalance_mwh": found.final_imbalance_mwh}
    if system_price is not None or not found.final_imbalance_mwh:
        imbalance_eur = cents(found.final_imbalance_mwh * (system_price or 0))
        settled |= {"imbalance_eur": imbalance_eur, "total_eur": mfrr_eur + other_eur + imbalance_eur}
    return settled
