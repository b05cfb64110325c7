"""What a row of the settlement says about itself: which figures rest on an assumed rule, and why any is blank."""

from collections.abc import Mapping

import pandas as pd

from zygos_models.settlement.uplift import RATES


def assumed_figures(rows: pd.DataFrame, *, simulated: bool) -> pd.Series:
    """The names of each row's figures that an unconfirmed rule has shaped, separated by spaces.

    If the market is `simulated`, so are the instruction and the imbalance price, by rules that are partly assumed.
    """
    has = rows.select_dtypes("float").fillna(0.0) != 0
    out_of_balance = has.imbalance_mwh | has.adjustment_mwh
    amounts = {
        "mfrr_eur": has.mfrr_eur & (rows.mfrr_price.isna() | simulated),
        "afrr_eur": has.afrr_eur,
        "other_eur": has.other_eur & simulated,
        "imbalance_eur": has.imbalance_eur,
        "capacity_eur": has.capacity_eur,
        "uplift_1_eur": has.uplift_1_eur & ((rows.kind != "other_load") | simulated),
        "uplift_2_eur": has.uplift_2_eur,
        "uplift_3_eur": has.uplift_3_eur,
    }
    others = {
        "mfrr_mwh": has.mfrr_mwh & simulated,
        "afrr_price": rows.afrr_price.notna(),
        "instructed_mwh": has.adjustment_mwh,
        "imbalance_mwh": has.imbalance_mwh,
        "adjustment_mwh": has.adjustment_mwh,
        "final_imbalance_mwh": out_of_balance & rows.final_imbalance_mwh.notna(),
        "imbalance_price": rows.imbalance_price.notna() & simulated,
    }
    return _those_that_hold({**others, **amounts, "total_eur": pd.DataFrame(amounts).any(axis=1)}, " ")


def missing_inputs(positions: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """What each row lacks, if any of its figures is blank for want of it."""
    has = rows.select_dtypes("float").fillna(0.0) != 0
    no_rate = positions.reindex(columns=RATES).isna().any(axis=1) & rows.meter_mwh.notna()
    no_uplift = rows.uplift_1_eur.isna() | rows.uplift_2_eur.isna() | rows.uplift_3_eur.isna()
    no_reference = (rows.kind == "load_portfolio") & rows.meter_mwh.notna() & rows.baseline_mwh.isna()
    reasons = {
        "no schedule": rows.market_schedule_mwh.isna(),
        "no meter": rows.meter_mwh.isna(),
        "no reference load": no_reference,
        "no imbalance price": rows.imbalance_price.isna() & (rows.final_imbalance_mwh != 0),
        "no mFRR price": has.mfrr_mwh & rows.mfrr_eur.isna(),
        "no aFRR price": has.afrr_mwh & rows.afrr_eur.isna(),
        "no energy offer": has.other_mwh & rows.other_eur.isna(),
        "no capacity price": rows.capacity_eur.isna(),
        "no uplift rate": no_uplift & no_rate,
        "no day-ahead price": (rows.kind == "losses") & no_uplift & positions.day_ahead_price.isna(),
    }
    return _those_that_hold(reasons, "; ")


def _those_that_hold(conditions: Mapping[str, pd.Series], separator: str) -> pd.Series:
    """For each row, the names of the conditions that hold in it. Each combination is spelled out only once."""
    combination = pd.DataFrame(conditions).astype(int) @ [1 << bit for bit in range(len(conditions))]
    texts = {
        number: separator.join(name for bit, name in enumerate(conditions) if number >> bit & 1) or None
        for number in combination.unique()
    }
    return combination.map(texts).astype("str")
