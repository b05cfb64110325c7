"""Rows of mean power, of any length, as quarter-hours. They have a `start`, an `end` and a `series_number`."""

import numpy as np
import pandas as pd

from zygos.sources.text import limits
from zygos.sources.text.document import Document

_QUARTER = pd.Timedelta(minutes=15)


def in_quarter_hours(document: Document, rows: pd.DataFrame) -> pd.DataFrame:
    """A longer row gives each of its quarter-hours its `mw`, and shorter ones give their mean."""
    rows = with_means(document, rows, (rows["end"] - rows["start"]) % _QUARTER > pd.Timedelta(0), "mw")
    quarters = ((rows["end"] - rows["start"]) // _QUARTER).to_numpy()
    if (quarters > 1).any():
        document.note("a row of several quarter-hours gives each the same mean power", rows.index[quarters > 1][0])
    rows, nth = _repeated(document, rows, quarters)
    return rows.assign(start=rows["start"] + nth * _QUARTER, mw=rows["mw"].round(9) + 0.0)


def _repeated(document: Document, rows: pd.DataFrame, counts: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
    """Each row so many times, and which time of those each is, from 0."""
    with document.unpacking("file"):
        limits.at_most(counts.sum(), "quarter-hours", limits.MOST_ROWS)
    nth = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return rows.iloc[np.repeat(np.arange(len(rows)), counts)], nth


def with_means(document: Document, rows: pd.DataFrame, short: pd.Series, name: str) -> pd.DataFrame:
    """`rows` with the `short` ones as means over quarter-hours. One that they do not fill is a gap."""
    if not short.any():
        return rows
    parts = rows[short].sort_values(["series_number", "start"], kind="stable")
    same_series = parts["series_number"].diff() == 0
    refuse_overlaps(document, parts, same_series & (parts["start"] < parts["end"].shift()))
    first = parts["start"].dt.floor("15min")
    parts, nth = _repeated(document, parts, ((parts["end"].dt.ceil("15min") - first) // _QUARTER).to_numpy())
    parts = parts.assign(row=parts.index).reset_index(drop=True)
    quarter = parts["start"].dt.floor("15min") + nth * _QUARTER
    share = (parts["end"].clip(upper=quarter + _QUARTER) - parts["start"].clip(lower=quarter)) / _QUARTER
    by_quarter = parts.assign(start=quarter, share=share, part=share * parts[name]).groupby(["series_number", "start"])
    means = by_quarter.first().assign(**{name: by_quarter["part"].sum().round(9), "share": by_quarter["share"].sum()})
    means = means.reset_index().set_index("row").rename_axis(None)
    if (partial := means["share"] < 1 - 1e-9).any():
        more = f", as are {partial.sum() - 1:,} more" if partial.sum() > 1 else ""
        when = f"the quarter-hour from {means.loc[partial, 'start'].iloc[0]:%Y-%m-%dT%H:%MZ}"
        document.note(f"{when} lacks some of its readings, and is a gap in this file{more}", means.index[partial][0])
    means = means[~partial].assign(end=lambda whole: whole["start"] + _QUARTER)
    return pd.concat([rows[~short], means[list(rows)]]).sort_index(kind="stable")


def refuse_overlaps(document: Document, rows: pd.DataFrame, overlapping: pd.Series) -> None:
    """Raise an error for the first of the `overlapping` rows, each of which conflicts with the row before it."""
    if overlapping.any():
        at = int(overlapping.to_numpy().argmax())
        other = rows.index[at - 1] + document.skipped_rows
        raise document.error(
            f"it conflicts with row {other}, which has another reading for the same time", rows.index[at]
        )
