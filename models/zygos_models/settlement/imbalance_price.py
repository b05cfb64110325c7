"""The imbalance price of one period (article 19.6), in €/MWh. NaN is a term that is absent, and drops out."""

import math
from collections.abc import Callable, Collection, Iterable
from statistics import fmean
from typing import NamedTuple

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.settlement.money import cents, kwh
from zygos_models.settlement.position import ZonePrices

DEAD_BAND_MW = 25


class SystemPrice(NamedTuple):
    """The price, with the terms that it was chosen from. Those of the other direction are absent."""

    system_imbalance_mw: float
    system_state: str
    imbalance_price: float
    mfrr_price: float
    afrr_price: float
    voaa_up: float
    voaa_down: float


def system_price(energy: pd.DataFrame, zones: Collection[ZonePrices]) -> SystemPrice:
    """Article 19.6 §1, given the period's balancing `energy` by entity.

        short by more than 25 MW:  max(weighted aFRR price, mFRR up price,   VoAA up, VoAA down)
        long by more than 25 MW:   min(weighted aFRR price, mFRR down price, VoAA up, VoAA down)
        otherwise:                 mean(VoAA up, VoAA down)

    VoAA is the value of avoided activation. The system is assumed short by all the energy that it activated, net.
    """
    short_mw = kwh(energy.mfrr_mwh.sum() + energy.afrr_mwh.sum() + energy.other_mwh.sum()) / PERIOD_H
    voaa_up, voaa_down = _of(min, (zone.voaa_up for zone in zones)), _of(max, (zone.voaa_down for zone in zones))
    choose: Callable[[list[float]], float]
    if abs(short_mw) <= DEAD_BAND_MW:
        state, choose, mfrr, afrr = "balanced", fmean, math.nan, math.nan
    elif short_mw > 0:
        state, choose = "short", max
        mfrr, afrr = _of(max, (zone.up_price for zone in zones)), _weighted_afrr(energy[energy.afrr_mwh > 0])
    else:
        state, choose = "long", min
        mfrr, afrr = _of(min, (zone.down_price for zone in zones)), _weighted_afrr(energy[energy.afrr_mwh < 0])
    return SystemPrice(short_mw, state, _of(choose, (mfrr, afrr, voaa_up, voaa_down)), mfrr, afrr, voaa_up, voaa_down)


def _of(choose: Callable[[list[float]], float], prices: Iterable[float]) -> float:
    """The highest, lowest or mean of those that are present, to the cent."""
    present = [price for price in prices if not math.isnan(price)]
    return cents(choose(present)) if present else math.nan


def _weighted_afrr(energy: pd.DataFrame) -> float:
    priced = energy[energy.afrr_price.notna()]
    return cents((priced.afrr_mwh * priced.afrr_price).sum() / priced.afrr_mwh.sum()) if len(priced) else math.nan
