"""The imbalance price of one period (article 19.6), in €/MWh. NaN is a term that is absent, and drops out."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Array
from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement.money import cents, kwh, rounded
from zygos_models.settlement.position import ZonePrices

_CHOICE: dict[str, Callable[[list[float]], float]] = {"short": max, "long": min, "balanced": fmean}


@dataclass(frozen=True)
class SystemPeriod:
    """What is known of the whole system in one period, beyond its entities' positions."""

    deviation_mw: float = math.nan
    """IPTO's system deviation, positive when short."""
    curtailed: bool = False
    """Renewables were being curtailed."""
    afrr_up_mwh: float = 0.0
    afrr_down_mwh: float = 0.0
    """The demand for aFRR that was met, summed over the AGC cycles of each direction. Neither is negative."""


class Activated(NamedTuple):
    """One period's balancing energy, with an entry for each entity. Upward is positive."""

    mfrr_mwh: Array
    afrr_mwh: Array
    afrr_price: Array
    other_mwh: Array


class SystemPrice(NamedTuple):
    """The price, with the terms that it was chosen from. Those of the other direction are absent."""

    system_imbalance_mw: float
    system_state: str
    state_from: str
    imbalance_price: float
    mfrr_price: float
    afrr_price: float
    voaa_up: float
    voaa_down: float


def system_state(short_mw: float, curtailed: bool, rules: RulesInForce) -> str:
    """`short` or `long` beyond the band, and `balanced` within it. Under curtailment it is `long`, however short."""
    if (curtailed and rules.curtailment_prices_long) or short_mw < -rules.imbalance_band_mw:
        return "long"
    return "short" if short_mw > rules.imbalance_band_mw else "balanced"


def system_price(
    energy: Activated, zones: Collection[ZonePrices], system: SystemPeriod, rules: RulesInForce
) -> SystemPrice:
    """Article 19.6 §1.

        short:     max(weighted aFRR price, mFRR up price,   VoAA up, VoAA down)
        long:      min(weighted aFRR price, mFRR down price, VoAA up, VoAA down)
        balanced:  mean(VoAA up, VoAA down)

    VoAA is the value of avoided activation. Without IPTO's system deviation, the system is assumed short by all the
    energy that it activated, net. That includes other purposes, since the RTBM offsets those with mFRR.
    """
    short_mw, state_from = rounded(system.deviation_mw, 3), "system_deviation"
    if math.isnan(short_mw):
        activated_mwh = kwh(energy.mfrr_mwh.sum() + energy.afrr_mwh.sum() + energy.other_mwh.sum())
        short_mw, state_from = activated_mwh / PERIOD_H, "activated_energy"
    if system.curtailed and rules.curtailment_prices_long:
        state_from = "curtailment"
    state = system_state(short_mw, system.curtailed, rules)

    choose, mfrr, afrr = _CHOICE[state], math.nan, math.nan
    voaa_up, voaa_down = _of(min, (zone.voaa_up for zone in zones)), _of(max, (zone.voaa_down for zone in zones))
    if state != "balanced":
        mfrr = _of(choose, (zone.up_price if state == "short" else zone.down_price for zone in zones))
        afrr = _picasso_price(energy, zones, system) if rules.picasso else _local_price(energy, up=state == "short")
    price = _of(choose, (mfrr, afrr, voaa_up, voaa_down))
    return SystemPrice(short_mw, state, state_from, price, mfrr, afrr, voaa_up, voaa_down)


def _picasso_price(energy: Activated, zones: Collection[ZonePrices], system: SystemPeriod) -> float:
    """Article 19.6 §2: Σ |demand| × cross-border price ÷ Σ |demand|, over all AGC cycles of either direction.

    Where no cycles are known, the entities' aFRR energy stands for the demand. A direction that has no cross-border
    price is assumed to have the weighted price of its entities.
    """
    up_mwh, down_mwh = energy.afrr_mwh.clip(min=0).sum(), -energy.afrr_mwh.clip(max=0).sum()
    up_price = _of(fmean, (zone.afrr_up_price for zone in zones))
    down_price = _of(fmean, (zone.afrr_down_price for zone in zones))
    if math.isnan(up_price) and math.isnan(down_price):
        return _weighted(zip(abs(energy.afrr_mwh), energy.afrr_price, strict=True))
    if system.afrr_up_mwh or system.afrr_down_mwh:
        up_mwh, down_mwh = system.afrr_up_mwh, system.afrr_down_mwh
    up = up_mwh, _local_price(energy, up=True) if math.isnan(up_price) else up_price
    down = down_mwh, _local_price(energy, up=False) if math.isnan(down_price) else down_price
    return _weighted([up, down])


def _local_price(energy: Activated, *, up: bool) -> float:
    """The weighted price of the entities' aFRR energy in one direction."""
    return _weighted(zip(energy.afrr_mwh if up else -energy.afrr_mwh, energy.afrr_price, strict=True))


def _weighted(mwh_and_prices: Iterable[tuple[float, float]]) -> float:
    priced = [(mwh, price) for mwh, price in mwh_and_prices if mwh > 0 and not math.isnan(price)]
    return cents(sum(mwh * price for mwh, price in priced) / sum(mwh for mwh, _ in priced)) if priced else math.nan


def _of(choose: Callable[[list[float]], float], prices: Iterable[float]) -> float:
    """The highest, lowest or mean of those that are present, to the cent."""
    present = [price for price in prices if not math.isnan(price)]
    return cents(choose(present)) if present else math.nan
