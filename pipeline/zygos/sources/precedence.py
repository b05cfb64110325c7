"""Which rows of the user's own tables stand when several inputs speak of the same thing: those of the later input.

A later file replaces only the rows that would clash with its own, so inputs that could be given together mean what they
would together. A frame is a deliberate change, and reaches further: its row for the whole day also replaces earlier
rows for single periods, and an empty frame empties its table. Published files rank below all of these: see `mapping`.
"""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from zygos.sources.files import SourceFile
from zygos.tables import Table
from zygos.tables.frames import combine
from zygos_models.entities import DEFAULT_ZONE


def later_winning(layers: Sequence[Sequence[SourceFile]], notes: list[str]) -> list[SourceFile]:
    """All the files, without the rows that a later layer replaces. A note names each file that replaces another's."""
    standing: list[SourceFile] = []
    for layer in layers:
        seen = {file.document.sha256 for file in standing}
        new = [file for file in layer if file.is_frame or file.document.sha256 not in seen]
        for later in new:
            standing = [_under(earlier, later, notes) for earlier in standing]
        standing += new
    return standing


def _under(earlier: SourceFile, later: SourceFile, notes: list[str]) -> SourceFile:
    tables = []
    for table, rows in earlier.tables:
        kept = rows
        for winners in (theirs for other, theirs in later.tables if other.name == table.name):
            kept = _not_replaced(table, kept, winners, by_frame=later.is_frame)
        if not later.is_frame and not kept.equals(rows):
            notes.append(f"{later.document.name} replaces rows of {table.name} in {earlier.document.name}")
        tables.append((table, kept))
    return replace(earlier, tables=tables)


def _not_replaced(table: Table, rows: pd.DataFrame, winners: pd.DataFrame, *, by_frame: bool) -> pd.DataFrame:
    if by_frame and winners.empty:
        return rows[:0]
    if table.name == "system":
        return _outside_intervals(table, rows, winners)
    if table.repeats and not by_frame:
        return rows
    # An offer is replaced whole, whatever its steps.
    subject = [name for name in table.key if name not in ("from_mw", "submitted")]
    if "submitted" in table.names and not by_frame:
        subject.append("submitted")
    replaced = _among(rows, winners, subject)
    if by_frame and "period" in subject:
        all_day = winners[winners["period"].isna()]
        replaced |= _among(rows, all_day, [name for name in subject if name != "period"])
    return rows[~replaced]


def _among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Whether each row has the values of one of the `others` in these columns. Blanks are equal."""
    matched = rows[columns].merge(others[columns].drop_duplicates(), how="left", indicator=True)
    return (matched["_merge"] == "both").set_axis(rows.index)


def _outside_intervals(table: Table, rows: pd.DataFrame, winners: pd.DataFrame) -> pd.DataFrame:
    """A series keeps the parts of its intervals that the winners do not cover."""
    for (series, zone), own in winners.dropna(subset=["start", "end"]).groupby(
        ["series", winners["zone"].fillna(DEFAULT_ZONE)]
    ):
        own = own.sort_values("start")
        stretches = own.groupby((own["start"] > own["end"].cummax().shift()).cumsum()).agg(
            {"start": "min", "end": "max"}
        )
        for start, end in stretches.itertuples(index=False):
            same = (rows["series"] == series) & (rows["zone"].fillna(DEFAULT_ZONE) == zone)
            overlaps = same & (rows["start"] < end) & (rows["end"] > start)
            if overlaps.any():
                before = rows[overlaps & (rows["start"] < start)].assign(end=start)
                after = rows[overlaps & (rows["end"] > end)].assign(start=end)
                rows = combine(table, [rows[~overlaps], before, after])
    return rows
