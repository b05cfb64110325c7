"""A provider's own entities, settled by the same rules at the prices and rates that IPTO publishes."""

import pandas as pd

from zygos_models.settlement.amounts import AMOUNTS, at_imbalance_price, before_imbalance_price
from zygos_models.settlement.money import amount, cents
from zygos_models.settlement.uplift import RATES, UPLIFT_AMOUNTS, losses_refund, offtake_mwh

PRICES = ("imbalance_price", "up_price", "down_price", *RATES)
"""What IPTO publishes for each period, in €/MWh."""


def at_published_prices(positions: pd.DataFrame) -> pd.DataFrame:
    """The settlement of a frame of positions that also has the `PRICES`. Whatever lacks a price or a meter is blank.

        uplift = −metered offtake × the account's rate

    Published prices are used as they are, and not rounded to the cent.
    """
    # That a direction had no clearing price is known only once the period has been published.
    published = positions[["imbalance_price", "up_price", "down_price"]].notna().any(axis=1)
    for_other = positions.other_purpose.notna() | (positions.effect == "other_purpose")
    held = positions.assign(
        as_bid_eur=positions.as_bid_eur.where(published | for_other),
        afrr_up_offer=positions.afrr_up_offer.where(published | positions.afrr_up_price.notna()),
        afrr_down_offer=positions.afrr_down_offer.where(published | positions.afrr_down_price.notna()),
    )
    rows = at_imbalance_price(before_imbalance_price(held), held.imbalance_price)
    offtake = offtake_mwh(rows)
    for column, rate in zip(UPLIFT_AMOUNTS, RATES, strict=True):
        rows[column] = amount(-offtake, held[rate])
    refund_known = (rows.kind != "losses") | (held.day_ahead_price.notna() & rows.imbalance_eur.notna())
    rows["uplift_1_eur"] = cents(rows.uplift_1_eur + losses_refund(rows, held.day_ahead_price)).where(refund_known)
    rows["total_eur"] = cents(rows[list(AMOUNTS)].sum(axis=1, skipna=False))
    return rows
