"""Settlement versions: a result that differs from the last one is a new version, and the old one stays."""

from decimal import Decimal

import pandas as pd

from zygos.tables import TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.settlement import FIGURES

_ROW = ["day", "period", "start", "entity"]


def versioned(amounts: pd.DataFrame, earlier: Tables, run_id: int) -> dict[str, pd.DataFrame]:
    """`settlement` and the three tables about its versions.

    `earlier` has those tables as the day's last settlement left them, and is empty before the first. If no figure
    differs from that settlement's, the version stays. Otherwise the last one moves to `settlement_history`.
    """
    last, last_version = earlier["settlement"], len(earlier["settlement_version"])
    kept = {name: earlier[name] for name in ("settlement_history", "settlement_change", "settlement_version")}
    changes = _changes(last, amounts) if last_version else pd.DataFrame()
    if last_version and changes.empty:
        return {"settlement": amounts.assign(version=last_version), **kept}
    version = last_version + 1
    added = {
        "settlement_history": last,
        "settlement_change": changes.assign(version=version),
        "settlement_version": amounts[["day"]].head(1).assign(version=version, record=run_id),
    }
    extended = {name: combine(TABLES[name], [rows, added[name]]) for name, rows in kept.items()}
    return {"settlement": amounts.assign(version=version), **extended}


def _changes(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """A row for each figure that differs. A blank differs from any number, and counts as 0 in the change."""
    both = _by_figure(before, "before").merge(_by_figure(after, "after"), on=[*_ROW, "figure"], how="outer")
    both_blank = both["before"].isna() & both["after"].isna()
    differing = both[(both["before"] != both["after"]) & ~both_blank]
    return differing.assign(change=differing["after"].fillna(Decimal(0)) - differing["before"].fillna(Decimal(0)))


def _by_figure(settlement: pd.DataFrame, value_name: str) -> pd.DataFrame:
    return settlement.melt(_ROW, [column.name for column in FIGURES], "figure", value_name).astype({"period": int})
