"""Everything that the files under some folders say about one dispatch day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile, latest_versions, read_files
from zygos.sources.ipto.workbooks import day_in_name
from zygos.sources.mapping import for_day
from zygos.sources.text.document import Document
from zygos.sources.users.layouts import SUGGEST
from zygos.sources.users.offers import OFFER_TABLES
from zygos.sources.users.repeats import merged
from zygos.sources.users.seams import across_files
from zygos.tables import INPUT_TABLES
from zygos_models import calendar
from zygos_models.baselines.history import HISTORY_DAYS
from zygos_models.errors import InputError

# The adjustment window of an early event lies in the day before, which has its own 45 days.
REACH_BACK = {
    "meters": timedelta(days=HISTORY_DAYS + 3),
    "events": timedelta(days=HISTORY_DAYS + 3),
    "unit_scada": timedelta(hours=1),
    "scada_snapshots": timedelta(minutes=15),
}


@dataclass
class Gathered:
    """What the files hold for one dispatch day, and the notes of reading them."""

    files: list[SourceFile] = field(default_factory=list)
    """Those with something for the day."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The user's own tables."""
    notes: list[str] = field(default_factory=list)
    other_days: list[date] = field(default_factory=list)
    """The days for which the published files hold a load forecast."""


def distinct(files: Iterable[SourceFile]) -> list[SourceFile]:
    """The first of those with the same content. A published file's day counts too, as it may come from its name."""
    found: dict[tuple[str, str], SourceFile] = {}
    for file in files:
        begins = str(file.published.series["start"].min()) if file.published else ""
        found.setdefault((file.document.name if file.is_frame else file.document.sha256, begins), file)
    return list(found.values())


def read_for_day(path: Path, name: str, options: FileOptions, day: date, notes: list[str]) -> list[SourceFile]:
    """A broken file is an error, unless its name shows that it is for another day."""
    try:
        return read_files(Document.open(path, options, name))
    except InputError as error:
        if not _for_another_day(name, day):
            raise
        notes.append(f"{error} (not needed for {day})")
        return []


def for_dispatch_day(files: Sequence[SourceFile], day: date) -> Gathered:
    """The files and rows that `day` uses. Of a revised document only the last version counts, and a copied row once."""
    gathered = Gathered()
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in INPUT_TABLES}
    unrecognised, other_days = [], set()
    for file in latest_versions(files):
        document, name = file.document, file.document.name
        used = bool(file.grid)
        for table, frame in file.tables:
            parts[table.name].append(rows_for(table.name, frame, day))
            used |= len(parts[table.name][-1]) > 0
        if file.published:
            series = file.published.series
            used = len(for_day(series, day)) > 0
            forecast = series[(series["series"] == "load_forecast") & (series["area"] == "GR")]
            other_days |= set(forecast["start"].dt.tz_convert(calendar.MARKET_ZONE).dt.date)
        if used:
            gathered.files.append(file)
            gathered.notes += document.notes
        elif file.published and file.published.series.empty and not document.delivery:
            gathered.notes += document.notes
        elif not file.recognised and not _for_another_day(name, day):
            unrecognised.append(name)
    if unrecognised:
        more = f" and {len(unrecognised) - 5} more" if len(unrecognised) > 5 else ""
        gathered.notes.append(
            f"not a known table or source, so not used: {', '.join(unrecognised[:5])}{more}; {SUGGEST}"
        )
    joined = across_files([file.document for file in files], parts["meters"], seam_notes := list[str]())
    if len(joined := rows_for("meters", joined, day)):
        parts["meters"].append(joined)
        gathered.notes += seam_notes
    gathered.tables = {name: merged(INPUT_TABLES[name], frames, gathered.notes) for name, frames in parts.items()}
    gathered.other_days = sorted(other_days)
    return gathered


def _for_another_day(name: str, day: date) -> bool:
    """By its name. The next day's SCADA workbook holds this day's last hour."""
    ends_this_day = "scada" in name.rpartition("/")[2].lower() and day_in_name(name) == day + timedelta(days=1)
    return day_in_name(name) not in (None, day) and not ends_this_day


def rows_for(name: str, frame: pd.DataFrame, day: date) -> pd.DataFrame:
    """Rows that lack their day or time are kept, so that validation can name them."""
    if name in OFFER_TABLES:  # Earlier days' offers are the fallback.
        return frame[frame["day"].fillna(day) <= day]
    if "day" in frame:
        return frame[frame["day"].isna() | (frame["day"] == day)]
    start = next((frame[column] for column in ("start", "time") if column in frame), None)
    if start is None:
        return frame
    since = calendar.day_start(day) - REACH_BACK.get(name, timedelta())
    too_early = (start < since) & (frame["end"] <= since) if "end" in frame else start < since
    # An event that runs past midnight is one event, so its meters and its end are needed too.
    until = calendar.day_end(day) + (timedelta(days=1) if name in ("meters", "events") else timedelta())
    return frame[~(too_early | (start >= until))]
