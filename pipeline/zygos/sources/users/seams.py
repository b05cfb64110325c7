"""The quarter-hours of a meter that lie across two files, as where each day has its own.

Five-minute rows that end from 00:00 to 23:55 leave a quarter-hour in two parts, and a register's last interval ends
with the next file's first reading. Each file keeps such rows as its `loose_ends`.
"""

from collections.abc import Sequence

import pandas as pd

from zygos.sources.text.document import Document
from zygos.sources.users.quarters import in_quarter_hours
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine, conform

_METERS = INPUT_TABLES["meters"]
_NEAR_THE_EDGE = pd.Timedelta(minutes=20)
_STEEPEST = 10
"""Between two files a register rises at most so many times as fast as within them. More is another meter."""


def keep_short_rows(document: Document, short: pd.DataFrame) -> None:
    """Keep the first and the last of each entity's `short` rows, which are in MW."""
    by_entity = short.groupby("series_number")
    first, last = by_entity["start"].transform("min"), by_entity["end"].transform("max")
    near = (short["start"] < first + _NEAR_THE_EDGE) | (short["end"] > last - _NEAR_THE_EDGE)
    _keep(document, short.loc[near, ["entity", "start", "end", "mw", "origin"]])


def keep_register_ends(document: Document, readings: pd.DataFrame, mwh_each: float, fastest: float) -> None:
    """Keep the first and the last of a register's `readings`. It rose by at most `fastest` an hour."""
    ends = readings.iloc[[0, -1]].assign(is_last=[False, True], mwh_each=mwh_each, fastest=fastest)
    columns = ["entity", "start", "end", "origin", "is_last", "mwh_each", "fastest"]
    _keep(document, ends[columns].assign(register=ends["mw"]))


def _keep(document: Document, rows: pd.DataFrame) -> None:
    if len(rows):
        document.loose_ends.append(rows.assign(source=document.name, source_row=rows.index + document.skipped_rows))


def across_files(documents: Sequence[Document], parts: Sequence[pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    """The rows of `meters` that the documents give only together. `parts` are those that they give alone."""
    ends = [rows for document in documents for rows in document.loose_ends]
    if sum(bool(document.loose_ends) for document in documents) < 2:
        return conform(_METERS)
    rows = pd.concat(ends, ignore_index=True).dropna(subset="entity")
    if "register" in rows:
        rows = pd.concat([rows[rows["register"].isna()], _bridges(rows[rows["register"].notna()])], ignore_index=True)
    rows = rows.dropna(subset="mw").drop_duplicates(["entity", "start", "end", "mw"]).sort_values(["entity", "start"])
    # Where two files disagree, the quarter-hour stays a gap.
    overlaps = (rows["entity"] == rows["entity"].shift()) & (rows["start"] < rows["end"].shift())
    rows = rows[~(overlaps | overlaps.shift(-1, fill_value=False))]
    if rows.empty:
        return conform(_METERS)
    rows = conform(
        _METERS, in_quarter_hours(Document("", b""), rows.assign(series_number=rows["entity"].factorize()[0]))
    )
    given = pd.MultiIndex.from_frame(combine(_METERS, parts)[["entity", "start"]])
    rows = rows[~pd.MultiIndex.from_frame(rows[["entity", "start"]]).isin(given)]
    if len(rows):
        notes.append(f"{rows['source'].iloc[0]} and the files beside it fill the gaps at one another's edges")
    return rows


def _bridges(ends: pd.DataFrame) -> pd.DataFrame:
    """The interval from each file's last reading to the first one of the file that follows it."""
    is_last = ends["is_last"].astype(bool)
    following = ends.loc[~is_last, ["entity", "start", "mwh_each", "register", "fastest"]].rename(
        columns={"start": "end"}
    )
    pairs = ends[is_last].merge(following, on=["entity", "end", "mwh_each"], suffixes=("", "_next"))
    rate = (pairs["register_next"] - pairs["register"]) / ((pairs["end"] - pairs["start"]) / pd.Timedelta(hours=1))
    same_meter = rate.between(0, _STEEPEST * pairs[["fastest", "fastest_next"]].max(axis=1))
    return pairs.assign(mw=rate * pairs["mwh_each"])[same_meter]
