"""Which days a file has something for, and whether a new version of it changes a day."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from zygos.sources.files import SourceFile
from zygos.sources.fuels import FUEL_PRICES, QUOTES_REACH
from zygos.sources.gather import REACH_BACK, rows_for
from zygos.sources.ipto.workbooks import day_of_download
from zygos.sources.mapping import for_day
from zygos.sources.mapping.quarters import OF_UNITS
from zygos.sources.users.offers import OFFER_TABLES, offer_keys
from zygos_models import calendar

ALWAYS = date(1900, 1, 1), date(9000, 1, 1)


def _day(instant: pd.Timestamp) -> date:
    return instant.tz_convert(calendar.MARKET_ZONE).date()


def _spans(file: SourceFile, *, as_fallback: bool) -> Iterator[tuple[date, date]]:
    """The first and the last day that could use each part of the file."""
    if file.grid or not file.recognised:
        yield ALWAYS
    for mrid, version in file.published.versions.items() if file.published else ():
        # A revision may end an outage early, and so change days that it does not mention.
        if version.void or (version.revision > 1 and mrid.startswith("outage")):
            yield ALWAYS
    if file.published and len(series := file.published.series):
        serves_next_day = file.published.format == "IMBABE" or series["series"].str.startswith(OF_UNITS).any()
        reach = QUOTES_REACH if file.published.format == FUEL_PRICES else timedelta()
        yield (
            _day(series["start"].min()),
            _day(series["end"].max() + timedelta(hours=23 if serves_next_day else 1) + reach),
        )
    for table, rows in file.tables:
        times = rows.filter(["day", "start", "time", "end"])
        if times.empty or times.isna().any(axis=None):
            yield ALWAYS
        elif "day" in times:
            yield times["day"].min(), ALWAYS[1] if as_fallback and table.name in OFFER_TABLES else times["day"].max()
        else:
            reach = REACH_BACK.get(table.name, timedelta())
            yield _day(times.min().min()) - timedelta(days=1), _day(times.max().max() + reach)


def days_reached(files: Sequence[SourceFile], *, as_fallback: bool = True) -> tuple[date, date]:
    """The first and the last dispatch day that could use these files. `as_fallback`, offers serve every later day."""
    spans = [span for file in files for span in _spans(file, as_fallback=as_fallback)]
    firsts, lasts = zip(*spans or [ALWAYS], strict=True)
    return min(firsts), max(lasts)


def offers_in(files: Sequence[SourceFile]) -> set[str]:
    """The `offer_keys` of these files."""
    return offer_keys((table.name, rows) for file in files for table, rows in file.tables)


def days_by_name(name: str) -> tuple[date, date] | None:
    """`days_reached`, if the file's name tells them.

    A day's SCADA begins in the last hour of the day before, and its units' data serve the day after.
    """
    day = day_of_download(name)
    return (day - timedelta(days=1), day + timedelta(days=1)) if day else None


def row_digests(files: Sequence[SourceFile], day: date | None = None) -> set[int]:
    """A number for each row, whatever file it is in. With `day`, of the dated rows that the day uses, up to its end."""
    parts = []
    for file in files:
        if file.published:
            parts.append(for_day(file.published.series, day) if day else file.published.series)
        for table, rows in file.tables:
            if day and "start" in rows:
                rows = rows[rows["start"] < calendar.day_end(day)]
            if not day or {"day", "start", "time"} & set(rows):
                parts.append(rows_for(table.name, rows, day) if day else rows)
    values = (rows.drop(columns=["source", "source_row"], errors="ignore") for rows in parts)
    return set(
        np.concatenate(
            [np.zeros(0, np.uint64), *(pd.util.hash_pandas_object(rows, index=False) for rows in values)]
        ).tolist()
    )
