"""Settlement versions: a result that differs from the last one is a new version, and the old one stays."""

from decimal import Decimal

import pandas as pd

from zygos.tables import TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.settlement import FIGURES


def versioned(amounts: pd.DataFrame, earlier: Tables, run_id: int) -> dict[str, pd.DataFrame]:
    """`settlement` and the tables about its versions, given those of the day's last settlement."""
    last, version = earlier["settlement"], len(earlier["settlement_version"])
    kept = {name: earlier[name] for name in ("settlement_history", "settlement_change", "settlement_version")}
    changes = _changes(last, amounts) if version else None
    if changes is None or len(changes):
        version += 1
        added = {
            "settlement_history": last,
            "settlement_change": pd.DataFrame() if changes is None else changes.assign(version=version),
            "settlement_version": amounts[["day"]].head(1).assign(version=version, record=run_id),
        }
        kept = {name: combine(TABLES[name], [rows, added[name]]) for name, rows in kept.items()}
    return {"settlement": amounts.assign(version=version), **kept}


def _changes(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    key, figures = ["day", "period", "start", "entity"], [column.name for column in FIGURES]
    old, new = (
        frame.melt(key, figures, "figure", name).astype({"period": int})
        for frame, name in ((before, "before"), (after, "after"))
    )
    both = old.merge(new, on=[*key, "figure"], how="outer")
    blank = both[["before", "after"]].isna()
    differs = both[(both["before"] != both["after"]) & ~blank.all(axis=1)]
    return differs.assign(change=differs["after"].fillna(Decimal(0)) - differs["before"].fillna(Decimal(0)))
