"""Rows that are there twice, as where two exports overlap."""

from collections.abc import Iterable

import pandas as pd

from zygos.tables import Table
from zygos.tables.frames import combine


def without_copies(table: Table, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Identical rows are one row. Rows that share only their key stay, and validation refuses them."""
    if table.repeats or len(rows) < 2 or not (copies := rows.duplicated(table.names)).any():
        return rows
    first = rows[copies].iloc[0]
    more = f", and so are {copies.sum() - 1:,} more" if copies.sum() > 1 else ""
    notes.append(f"{first['source']}, row {first['source_row']}: it repeats an earlier row, and is left out{more}")
    return rows[~copies].reset_index(drop=True)


def merged(table: Table, parts: Iterable[pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    """One table from the rows of several files, each of which is already without copies."""
    filled = [part for part in parts if len(part)]
    rows = combine(table, filled)
    return without_copies(table, rows, notes) if len(filled) > 1 else rows
