"""When a received figure and a computed one are the same but for rounding."""

import pandas as pd

from zygos_models.settlement.amounts import AMOUNTS
from zygos_models.settlement.uplift import RATES, UPLIFT_AMOUNTS, offtake_mwh

CENT, KWH = 0.01, 0.001
_NOISE = 1e-7


def allowance(rows: pd.DataFrame, positions: pd.DataFrame, figures: pd.Index) -> pd.DataFrame:
    """By how much each of the `figures` of a settlement may differ, if whoever issued the statement rounds otherwise.

    energy or power:  0.001
    price:            half a cent
    amount:           a cent + |energy| × half a cent + |price| × half a kWh
    """
    factors = {
        "mfrr_eur": (rows.mfrr_mwh, rows.mfrr_price),
        "afrr_eur": (rows.afrr_mwh, rows.afrr_price),
        "imbalance_eur": (rows.final_imbalance_mwh, rows.imbalance_price),
        **{name: (offtake_mwh(rows), positions[rate]) for name, rate in zip(UPLIFT_AMOUNTS, RATES, strict=True)},
    }
    allowed = pd.DataFrame(CENT, index=rows.index, columns=list(AMOUNTS))
    for name, (mwh, price) in factors.items():
        allowed[name] += mwh.abs().fillna(0.0) * CENT / 2 + price.abs().fillna(0.0) * KWH / 2
    allowed["total_eur"] = allowed.where(rows[list(AMOUNTS)] != 0).sum(axis=1).clip(lower=CENT)
    others = {name: CENT / 2 if name.endswith("_price") else KWH for name in figures if name not in allowed}
    return allowed.assign(**others)[figures]


def agree(received: pd.DataFrame, computed: pd.DataFrame, allowed: pd.DataFrame | float) -> pd.DataFrame:
    """Figure by figure. A blank agrees with nothing."""
    return (received - computed[received.columns]).abs() <= allowed + _NOISE
