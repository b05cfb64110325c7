"""Balancing energy and capacity, and what is paid for them. Upward is positive: more output, or less consumption.

Each function takes a frame of positions, and returns columns of the settlement for the same rows.
"""

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.entities import CONSUMING_KINDS
from zygos_models.settlement.money import amount, cents, kwh, period_mwh, rounded

DECLARING_KINDS = ("load_portfolio", "res_portfolio")
"""Those whose aFRR is measured from a baseline that they declare."""


def mfrr(positions: pd.DataFrame) -> pd.DataFrame:
    """Articles 19.1 and 19.3: what was instructed for balancing gets the zone's clearing price in its direction.

        energy = instruction − market schedule
        amount = energy × price

    What a flagged entity is moved by is no balancing energy (decision E-180/2025, section 3.1). With no clearing price
    in its direction, as in a start-up when nothing else was activated, it is assumed to be paid as bid.
    """
    for_balancing = positions.flag.isna() & positions.other_purpose.isna()
    mwh = period_mwh(positions.activated_mw).where(for_balancing, 0.0)
    price = _by_direction(mwh, positions.up_price, positions.down_price)
    eur = amount(mwh, price).fillna(cents(positions.as_bid_eur))
    return pd.DataFrame({"mfrr_mwh": mwh, "mfrr_price": price, "mfrr_eur": eur})


def afrr(positions: pd.DataFrame) -> pd.DataFrame:
    """Decision E-180/2025, section 3.1: under AGC, flagged or not, what the meter differs by is aFRR energy.

        upward price   = max(market's upward price, own upward offer)
        downward price = min(market's downward price, own downward offer)

    The prices are assumed. The market's is the cross-border aFRR price if there is one, and otherwise that of mFRR.
    """
    mwh = _afrr_mwh(positions).where(positions.under_agc, 0.0)
    up_price = np.fmax(positions.afrr_up_price.fillna(positions.up_price), positions.afrr_up_offer)
    down_price = np.fmin(positions.afrr_down_price.fillna(positions.down_price), positions.afrr_down_offer)
    price = cents(_by_direction(mwh, up_price, down_price))
    return pd.DataFrame({"afrr_mwh": mwh, "afrr_price": price, "afrr_eur": amount(mwh, price)})


def _afrr_mwh(positions: pd.DataFrame) -> pd.Series:
    """A unit's is measured from its instruction, and a portfolio's from its declared aFRR baseline.

    That baseline is what the portfolio would have done without the aFRR instruction (decision E-21/2026, section 5),
    so it already holds any mFRR.
    """
    upward = np.where(positions.kind.isin((*CONSUMING_KINDS, "load_portfolio")), -1, 1)
    meter, instructed = period_mwh(positions.meter_mw), period_mwh(positions.activated_mw)
    off_schedule = upward * (meter - period_mwh(positions.schedule_mw))
    from_instruction = off_schedule - instructed - period_mwh(positions.uninstructed_mw)
    from_baseline = upward * (meter - period_mwh(positions.afrr_baseline_mw))
    declared = positions.kind.isin(DECLARING_KINDS) & positions.afrr_baseline_mw.notna()
    # A load portfolio's schedule is no level of consumption, so without a baseline there is nothing to measure from.
    undeclared = from_instruction.mask(positions.kind == "load_portfolio", 0.0)
    return kwh(from_baseline.where(declared, undeclared))


def other_purposes(positions: pd.DataFrame) -> pd.DataFrame:
    """Article 19.4: energy that was instructed for another purpose than balancing is paid as bid.

    In a flagged period the flag decides (decision E-180/2025, section 3.1), whatever the instruction was for.
    """
    for_other = (positions.effect == "other_purpose").where(positions.flag.notna(), positions.other_purpose.notna())
    mwh = period_mwh(positions.activated_mw).where(for_other, 0.0)
    return pd.DataFrame({"other_mwh": mwh, "other_eur": cents(positions.as_bid_eur).where(mwh != 0, 0.0)})


def capacity(positions: pd.DataFrame) -> pd.DataFrame:
    """Article 20.1: capacity counts for the share of the period in which it was available. It is assumed paid as bid.

    supplied = award × share
    amount   = the award's worth an hour × share × 0.25 h
    """
    worth_eur = positions.award_eur_per_h * positions.paid_share.fillna(positions.available_share) * PERIOD_H
    supplied_mw = rounded(positions.award_mw * positions.available_share, 3)
    return pd.DataFrame({"capacity_mw": supplied_mw, "capacity_eur": cents(worth_eur)})


def _by_direction(mwh: pd.Series, up_price: pd.Series, down_price: pd.Series) -> pd.Series:
    """The price in the energy's direction. No energy has no price."""
    return up_price.where(mwh > 0, down_price.where(mwh < 0))
