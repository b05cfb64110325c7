"""The three uplift accounts, through which offtake pays what the operator paid, and leaves it at zero."""

from collections.abc import Mapping

import pandas as pd

from zygos_models.settlement.money import amount, cents, kwh

OFFTAKE_KINDS = ("other_load", "load_portfolio", "pumping")
ENERGY_AMOUNTS = ("mfrr_eur", "afrr_eur", "other_eur", "imbalance_eur")
UPLIFT_AMOUNTS = ("uplift_1_eur", "uplift_2_eur", "uplift_3_eur")
RATES = ("uplift_rate_1", "uplift_rate_2", "uplift_rate_3")
"""Each account's cost per MWh of offtake, as IPTO publishes it."""


def offtake_mwh(rows: pd.DataFrame) -> pd.Series:
    """The metered consumption by which each row of the settlement shares the accounts."""
    return rows.meter_mwh.clip(lower=0).where(rows.kind.isin(OFFTAKE_KINDS), 0.0)


def losses_refund(rows: pd.DataFrame, day_ahead_price: pd.Series) -> pd.Series:
    """Whoever buys the losses is refunded their cost: on the exchange, if its price is known, and as imbalance."""
    bought_eur = amount(rows.market_schedule_mwh, cents(day_ahead_price))
    return cents(bought_eur.fillna(0.0) - rows.imbalance_eur.fillna(0.0)).where(rows.kind == "losses", 0.0)


def share_accounts(rows: pd.DataFrame, refund_eur: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each row's `UPLIFT_AMOUNTS`, and the accounts by period. `rows` are those of the whole market.

        account 1, losses      = the refunds of the losses
        account 2, capacity    = all amounts for balancing capacity
        account 3, neutrality  = all amounts for energy and imbalance

    Account 1 is shared by metered offtake, and the other two are assumed to be.
    """
    paid_eur = refund_eur, rows.capacity_eur, rows[list(ENERGY_AMOUNTS)].sum(axis=1)
    offtake = offtake_mwh(rows)
    offtake_by_period = {t: own.to_dict() for t, own in offtake.groupby(rows.t)}
    charged, accounts = {}, []
    for account, (column, paid) in enumerate(zip(UPLIFT_AMOUNTS, paid_eur, strict=True), 1):
        shares: dict[int, float] = {}
        for t, cost_eur in cents(paid.groupby(rows.t).sum()).items():
            of_period = share_out(-cost_eur, offtake_by_period[t])
            shares |= of_period
            total_mwh, left_eur = kwh(sum(offtake_by_period[t].values())), cents(cost_eur + sum(of_period.values()))
            accounts.append((t, account, cost_eur, total_mwh, left_eur))
        charged[column] = pd.Series(shares, dtype=float).reindex(rows.index, fill_value=0.0)
    charged["uplift_1_eur"] += refund_eur
    by_period = pd.DataFrame(accounts, columns=["t", "account", "cost_eur", "offtake_mwh", "unallocated_eur"])
    return pd.DataFrame(charged), by_period.sort_values(["t", "account"], ignore_index=True)


def share_out(amount_eur: float, offtake: Mapping[int, float]) -> dict[int, float]:
    """Pro rata, and adding up exactly: the cents that rounding leaves go to the largest remainders, then in order."""
    whole_kwh = {row: round(mwh * 1000) for row, mwh in offtake.items() if mwh > 0}
    total_kwh, whole_cents = sum(whole_kwh.values()), round(abs(amount_eur) * 100)
    rounded_down = {row: whole_cents * own // total_kwh for row, own in whole_kwh.items()}
    remainder = {row: whole_cents * own % total_kwh for row, own in whole_kwh.items()}
    cents_left = whole_cents - sum(rounded_down.values())
    rounded_up = set(sorted(remainder, key=lambda row: -remainder[row])[:cents_left])
    sign = -1 if amount_eur < 0 else 1
    return {row: sign * (share + (row in rounded_up)) / 100 for row, share in rounded_down.items()}
