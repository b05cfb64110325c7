"""The statement as article 23.4 of the rulebook lists it: a line for each entity and quarter-hour."""

from collections.abc import Collection, Sequence
from datetime import date

import pandas as pd

from zygos.steps.monthly.charges import incidents, unsettled_days
from zygos.steps.monthly.month import Month
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS
from zygos_models.settlement.money import cents, with_decimals
from zygos_models.settlement.uplift import UPLIFT_AMOUNTS

_ROW = ["day", "period", "entity"]
_CAPACITY = [f"{product}_mw" for product in PRODUCTS]
_SUMS = {"energy_eur": ["mfrr_eur", "afrr_eur", "other_eur"], "uplift_eur": list(UPLIFT_AMOUNTS)}
_CHARGES = {"22.1": "late_start_eur", "22.4": "deviation_eur", "22.7": "infeasible_schedule_eur"}
_COLUMNS = [
    *("provider", "entity", "day", "period", "start", "version"),
    *("market_schedule_mwh", "baseline_mwh", "instruction_mwh", "meter_mwh", "afrr_mwh", "mfrr_mwh", "other_mwh"),
    *_CAPACITY,
    *("imbalance_mwh", "adjustment_mwh", "final_imbalance_mwh"),
    *("energy_eur", "capacity_eur", "imbalance_eur", "uplift_eur"),
    *_CHARGES.values(),
    *("missing", "basis"),
]


def quarter_hours(months: Sequence[Month], days: Sequence[date]) -> tuple[pd.DataFrame, list[str]]:
    """The statement of some days, and the notes. Their charges depend on all of their `months`."""
    lines = pd.concat(_lines(month, days) for month in months)
    notes = [note for month in months for note in unsettled_days(month)]
    return lines.sort_values(["provider", "entity", "start"], ignore_index=True), notes


def _lines(month: Month, days: Collection[date]) -> pd.DataFrame:
    """The lines of these days of the month. A charge is blank where an incident has no parameter to price it."""
    rows = month.tables["settlement"]
    rows = rows[rows["day"].isin(days)].merge(
        month.tables["settlement_detail"], on=_ROW, how="left", suffixes=("", "_")
    )
    figures = rows[_CAPACITY].astype(float).where(rows["kind"].isin(DISPATCHABLE_KINDS), 0.0)
    for name, parts in _SUMS.items():
        figures[name] = cents(rows[parts].astype(float).sum(axis=1, skipna=False))
    found, lines = incidents(month), pd.MultiIndex.from_frame(rows[_ROW])
    for article, name in _CHARGES.items():
        charged = found[found["article"] == article].groupby(_ROW)["amount_eur"].sum(skipna=False)
        figures[name] = cents(charged.reindex(lines, fill_value=0.0).to_numpy())
    return rows.assign(**with_decimals(figures))[_COLUMNS]
