"""An entity's balancing energy and capacity in one period, and what it is paid for them. Upward is positive."""

import math
from decimal import Decimal
from typing import NamedTuple

from zygos_models.entities import CONSUMING_KINDS
from zygos_models.settlement.money import cents, exact, period_mwh, price
from zygos_models.settlement.position import Position, ZonePrices

_NO_MWH = period_mwh(0.0)


class Balancing(NamedTuple):
    mfrr_mwh: Decimal
    mfrr_price: Decimal | None
    mfrr_eur: Decimal
    afrr_mwh: Decimal
    afrr_price: Decimal | None
    afrr_eur: Decimal
    other_mwh: Decimal
    other_eur: Decimal
    capacity_mw: Decimal
    capacity_eur: Decimal

    @property
    def activated_mwh(self) -> Decimal:
        return self.mfrr_mwh + self.afrr_mwh + self.other_mwh


def balancing(position: Position, zone: ZonePrices) -> Balancing:
    # Decision E-180/2025, section 3.1: what a flagged entity is moved by is no balancing energy.
    instructed = period_mwh(position.activated_mw)
    mfrr = _NO_MWH if position.flag or position.other_purpose else instructed
    for_other = position.effect == "other_purpose" if position.flag else position.other_purpose
    other = instructed if for_other else _NO_MWH
    mfrr_price = price(zone.up_price if mfrr > 0 else zone.down_price) if mfrr else None
    # With no clearing price in its direction, as in a start-up when nothing else was activated, it is paid as bid.
    mfrr_eur = cents(mfrr * mfrr_price if mfrr_price is not None else position.as_bid_eur if mfrr else 0.0)
    afrr = _afrr_mwh(position, instructed)
    afrr_price = _afrr_price(position, zone, up=afrr > 0) if afrr else None
    share = exact(position.available_share)
    return Balancing(
        mfrr_mwh=mfrr,
        mfrr_price=mfrr_price,
        mfrr_eur=mfrr_eur,
        afrr_mwh=afrr,
        afrr_price=afrr_price,
        afrr_eur=cents(afrr * (afrr_price or 0)),
        other_mwh=other,
        other_eur=cents(position.as_bid_eur if other else 0.0),
        capacity_mw=period_mwh(4 * position.award_mw * position.available_share),
        capacity_eur=cents(exact(position.award_eur_per_h) * share / 4),
    )


def _afrr_mwh(position: Position, instructed: Decimal) -> Decimal:
    """Under AGC, whatever the meter differs from the instruction by, flagged or not."""
    if not position.under_agc:
        return _NO_MWH
    declared = position.kind in ("load_portfolio", "res_portfolio") and not math.isnan(position.afrr_baseline_mw)
    if position.kind == "load_portfolio" and not declared:
        return _NO_MWH  # There is nothing to measure it from.
    moved = period_mwh(position.meter_mw) - period_mwh(position.afrr_baseline_mw if declared else position.schedule_mw)
    instructed += _NO_MWH if declared else period_mwh(position.uninstructed_mw)
    return (-moved if position.kind in (*CONSUMING_KINDS, "load_portfolio") else moved) - instructed + 0


def _afrr_price(position: Position, zone: ZonePrices, *, up: bool) -> Decimal | None:
    """The better, for the entity, of the market's price and its own offer."""
    cross_border, mfrr = (zone.afrr_up_price, zone.up_price) if up else (zone.afrr_down_price, zone.down_price)
    terms = (
        price(mfrr if math.isnan(cross_border) else cross_border),
        price(position.afrr_up_offer if up else position.afrr_down_offer),
    )
    return (max if up else min)((term for term in terms if term is not None), default=None)
