"""An export's cells brought into the shape of its table: a row per reading, and each time in one cell."""

import re
from collections import Counter
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from zygos.settings.files import INTERVAL_TABLES
from zygos.sources.text import limits
from zygos.sources.text.clocks import fault, read_clocks, seconds_of_day
from zygos.sources.text.document import Document
from zygos.sources.text.intervals import split_range, split_ranges
from zygos.sources.users.layouts import AT, TAG_NAME, TAG_VALUE, TIME_OF_DAY, Layout, measured_columns
from zygos.tables.units import factor

BEYOND_THE_DAY = "beyond the day"
"""The time of a numbered interval that its day does not have."""
_SUMMARY = r"(?i)(?:(?:grand |sub)?total|sum|average|avg|mean|min|max|end of|σ[υύ]νολ|[αά]θροισμα|μ[εέ]σ[ηο]).*"
_MINUTES_BY_COUNT = {count: minutes for minutes in (60, 30, 15, 5) for count in np.array([23, 24, 25]) * 60 // minutes}
"""How long a numbered interval is, by how many a day has."""


def reshaped(document: Document, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    """`cells` with a column for each that the table takes from the file. A row's number may then repeat."""
    cells = _without_furniture(document, layout, cells)
    if layout.mapped and layout.mapped.day_per_row:
        cells = _unstacked(document, layout, cells)
    if layout.mapped and layout.mapped.tags:
        cells = _by_tag(document, layout, cells)
    if layout.table.name in INTERVAL_TABLES and TIME_OF_DAY.format("start") not in cells:
        cells = _with_time_of_day(document, layout, cells)
    for name in list(cells):
        if (clock := TIME_OF_DAY.format(name)) in cells:
            cells = cells.assign(**_joined(document, layout, name, cells[name], cells[clock]))
    has_one_stamp = layout.table.name in INTERVAL_TABLES and "end" not in cells and "start" in cells
    if has_one_stamp and (edges := split_ranges(cells["start"])):
        cells = cells.assign(start=edges[0], end=edges[1])
    return cells


def _without_furniture(document: Document, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    """Without a header that comes again, as in joined exports, a row of units, and totals."""
    header = {name: text for name, text in zip(layout.names, layout.header, strict=True) if name}
    again = np.logical_and.reduce([cells[name].eq(text).to_numpy(bool) for name, text in header.items()])
    cells = cells[~again]
    stamp = next((name for name in ("start", "time") if name in cells), None)
    if not (measured := measured_columns(layout.table)) or stamp is None or cells.empty:
        return cells
    if not re.search(r"\d", "".join(cells[[stamp, *(name for name in measured if name in cells)]].iloc[0])):
        for name in (name for name in measured if name in cells):
            _check_unit(document, layout, name, cells[name].iloc[0], cells.index[0])
        if re.search(r"(?i)w", "".join(cells.iloc[0])) and "".join(cells.filter(measured).iloc[0]):
            cells = cells.iloc[1:]
    undated = cells[~cells[stamp].str.contains(r"\d")]
    totals = undated.index[
        np.logical_or.reduce([undated[name].str.fullmatch(_SUMMARY).to_numpy(bool) for name in undated])
    ]
    if len(totals):
        document.note(f"a row that sums up others is left out{_and_more(len(totals))}", totals[0])
    return cells.drop(index=totals)


def _and_more(rows: int) -> str:
    return f", with {rows - 1:,} more like it" if rows > 1 else ""


def _check_unit(document: Document, layout: Layout, name: str, cell: str, row: int) -> None:
    """A unit below the header must be the one in which the column is read."""
    unit, scale = cell.strip("[]() "), layout.mapped.scale if layout.mapped else 1
    if (size := factor(layout.table, name, unit)) is None or (layout.mapped and name in layout.mapped.units):
        return
    same_size = np.isclose(float(size) * scale, float(layout.factors.get(name, 1)), atol=0)
    if not same_size or unit.lower().endswith("wh") != layout.energy:
        raise document.error(f"it gives {name} in {unit}, unlike the header; say which holds in a map's `units`", row)


def _unstacked(document: Document, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell of a day's row, with the cell's header as its time of day."""
    headers = {name: text for name, text in zip(layout.names, layout.header, strict=True) if name.startswith(AT)}
    times = {name: re.sub(r"^\D+", "", re.sub(r"(?<=\d)\.(?=\d\d)", ":", text)) for name, text in headers.items()}
    order = _in_order_of_time(times)
    with document.unpacking("file"):
        limits.at_most(len(cells) * len(order), "readings", limits.MOST_ROWS)
    days = cells.drop(columns=order).iloc[np.repeat(np.arange(len(cells)), len(order))]
    readings = pd.Series(cells[order].to_numpy().ravel(), days.index, dtype="str")
    clocks = pd.Series(np.tile([times[name] for name in order], len(cells)), days.index, dtype="str")
    return days.assign(**{INTERVAL_TABLES[layout.table.name]: readings, TIME_OF_DAY.format("start"): clocks})


def _in_order_of_time(times: dict[str, str]) -> list[str]:
    """The columns for October's second pass may stand at the end. They belong behind the first."""
    names, seen = list(times), Counter[str]()
    again = []
    for name, text in times.items():
        seen[text] += 1
        again += [name] * (seen[text] > 1 and bool(seconds_of_day((split_range(text) or [text])[0])))
    if not again or names[-len(again) :] != again:
        return names
    first = names[: -len(again)]
    at = max(at for at, name in enumerate(first) if seen[times[name]] > 1) + 1
    return first[:at] + again + first[at:]


def _by_tag(document: Document, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    """The rows of the mapped tags, each with its value in its own column."""
    assert layout.mapped is not None
    tags = cells[TAG_NAME].str.lower()
    own = {name: str(tag) for name, tag in layout.mapped.columns.items() if name in measured_columns(layout.table)}
    for name, tag in own.items():
        if not (tags == tag.lower()).any():
            raise document.error(f"files.map names the tag {tag!r} for {name}, which no row has")
    values = {name: cells[TAG_VALUE].where(tags == tag.lower(), "") for name, tag in own.items()}
    if not (wanted := tags.isin([tag.lower() for tag in own.values()])).all():
        document.note(f"the map has no use for the tags {', '.join(cells.loc[~wanted, TAG_NAME].unique()[:5])}")
    return cells.assign(**values)[wanted]


def _with_time_of_day(document: Document, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    """If the stamps are bare dates and one other column holds times of day, the two belong together."""
    if "start" not in cells or cells.empty or cells["start"].str.contains(r"[1-9]\d?:|:\d?[1-9]").any():
        return cells
    others = [name for name in cells if name not in (*layout.table.names, "end")]
    clocks = [name for name in others if all(map(_is_time_of_day, cells[name].unique()[:100]))]
    if len(clocks) != 1 or cells[clocks[0]].nunique() == 1 < len(cells):
        return cells
    if (clock := read_clocks(document, "start", cells["start"])["clock"]).ne(clock.dt.normalize()).any():
        return cells
    document.note(f"its dates are joined with the times of day in {layout.header[layout.names.index(clocks[0])]!r}")
    return cells.assign(**{TIME_OF_DAY.format("start"): cells[clocks[0]]})


def _is_time_of_day(text: str) -> bool:
    return seconds_of_day((split_range(text) or [text])[0]) is not None


def _joined(document: Document, layout: Layout, name: str, dates: pd.Series, times: pd.Series) -> dict[str, pd.Series]:
    """The column `name` from its two halves. Numbered intervals give their `end` too."""
    days = read_clocks(document, name, dates)["clock"].dt.normalize()
    if len(times) and times.str.fullmatch(r"\d{1,3}").all():
        return _numbered(document, layout, name, days, times)
    codes, distinct = days.factorize(use_na_sentinel=False)
    iso = pd.Series(distinct.strftime("%Y-%m-%d").to_numpy()[codes], dates.index, dtype="str").fillna("")
    if (blank := ((times == "") & (iso != "")).to_numpy()).any():
        raise fault(document, name, dates[blank], dates[blank].iloc[0], "with no time of day beside it")
    clock = times.map({text: _time_of_day(text) for text in times.unique()}).astype("str")
    return {name: (iso + " " + clock).where(iso != "", "")}


def _time_of_day(text: str) -> str:
    """As hh:mm:ss, where a spreadsheet wrote it as a share of the day or gave it its first date, or it is hhmm."""
    if re.fullmatch(r"0[.,]\d{3,20}|0[.,]\d|0[.,][27]5|0|1", text):
        minutes, seconds = divmod(round(float(text.replace(",", ".")) * 86_400), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if re.fullmatch(r"1900-01-01(?: 00:00:00)?", text):
        return "24:00"
    return re.sub(r"^(\d\d)\.?(\d\d)$|^(\d)\.(\d\d)$", r"\1\3:\2\4", re.sub(r"^1899-12-3[01] ", "", text))


def _numbered(document: Document, layout: Layout, name: str, days: pd.Series, times: pd.Series) -> dict[str, pd.Series]:
    """Intervals numbered from 1 count the time since midnight, so that a day with a clock change has fewer or more."""
    numbers, zone = times.astype(int), document.options.timezone
    first = int(times.index[0])
    if not zone:
        raise document.error("its intervals are numbered from a local midnight; set `timezone`", first)
    if numbers.min() == 0 and numbers.max() <= 23 and document.options.interval_minutes in (None, 60):
        return {name: days.dt.strftime("%Y-%m-%d ").astype("str") + times + ":00"}
    minutes = document.options.interval_minutes or _MINUTES_BY_COUNT.get(numbers.max())
    if not minutes or numbers.min() == 0 or name != "start":
        cause = f"its intervals are numbered from {numbers.min()} to {numbers.max()}"
        raise document.error(f"{cause}; number them from 1, and set `interval_minutes`", first)
    length = pd.Timedelta(minutes=minutes)
    midnight, next_midnight = (
        day.dt.tz_localize(ZoneInfo(zone), ambiguous="NaT", nonexistent="shift_forward").dt.tz_convert("UTC")
        for day in (days, days + pd.Timedelta(days=1))
    )
    in_day = (next_midnight - midnight) // length
    starts = midnight + (numbers - 1) * length
    stamps = {"start": starts, "end": starts + length}
    # A number beyond the day's last has no time, which is an error only if it has a reading.
    text = {edge: at.dt.strftime("%Y-%m-%dT%H:%MZ").astype("str").fillna("") for edge, at in stamps.items()}
    last = numbers.groupby(days.to_numpy()).transform("max")
    changes = in_day != pd.Timedelta(days=1) // length
    if (unclear := (changes & (last == pd.Timedelta(days=1) // length) & (last < in_day)).to_numpy()).any():
        cause = f"the day has {in_day[unclear].iloc[0]:g} intervals, as its clocks go back, but the file numbers"
        raise document.error(f"{cause} {last[unclear].iloc[0]:g}; give their times", times.index[unclear][0])
    return {edge: cells.where((numbers <= in_day).to_numpy(), BEYOND_THE_DAY) for edge, cells in text.items()}
