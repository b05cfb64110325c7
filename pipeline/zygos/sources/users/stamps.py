"""The times of a table's rows: without jitter, as starts or ends, and placed by their neighbours where need be."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from zygos.settings.files import INTERVAL_MINUTES, INTERVAL_TABLES
from zygos.sources.text.clocks import read_clocks
from zygos.sources.text.document import Document, column_name
from zygos.sources.text.intervals import ends_after
from zygos.sources.text.times import without_jitter
from zygos.sources.text.zones import Flags, Placing, in_utc, readings_of
from zygos.sources.users.layouts import SIGNAL_TABLES, TAG_NAME, Layout
from zygos.sources.users.shapes import BEYOND_THE_DAY

_DAY, _MINUTE = pd.Timedelta(days=1), pd.Timedelta(minutes=1)
_END_WORDS = {"end", "ending", "enddate", "endtime", "to", "until", "έως", "εως", "λήξη", "λήξης"}
_START_WORDS = {"start", "begin", "from", "από", "απο"}
_HALF_SECOND = 0.5
_LONGEST_JITTER_S, _JITTER_SHARE = 30, 0.05
"""A meter's stamp is moved onto the minute if it is off by at most this long, and this share of the rows' spacing."""


def series_keys(layout: Layout, rows: pd.DataFrame) -> list[str]:
    """The columns that tell one series from another, such as `entity`."""
    times = {column.name for column in layout.table.columns if column.type == "time"}
    return [name for name in layout.table.key if name in rows and name not in times]


def read_times(document: Document, layout: Layout, cells: pd.DataFrame, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The table's time columns in UTC, given the `rows` that its other cells have made.

    Readings over intervals get a `start`, an `end` or both, as the file has them.
    """
    series = rows[series_keys(layout, rows)].assign(**cells.filter([TAG_NAME]))
    if layout.table.name in INTERVAL_TABLES:
        times = _interval_edges(document, layout, cells, rows, series)
    else:
        names = [column.name for column in layout.table.columns if column.type == "time" and column.name in cells]
        times = {name: _instants(document, layout, name, cells[name], series) for name in names}
    shift = pd.Timedelta(minutes=layout.shift_minutes)
    return {name: instants + shift for name, instants in times.items()} if shift else times


def _instants(document: Document, layout: Layout, name: str, cells: pd.Series, series: pd.DataFrame) -> pd.Series:
    clocks, ends = read_clocks(document, name, cells), name == "end" or (name == "time" and layout.end_stamps)
    placing = Placing(series=series, ends=ends)
    if name == "time" and layout.table.name in SIGNAL_TABLES:
        # Stamps within one second of another are all that keeps such rows apart, unless the table counts repeats.
        if layout.table.repeats or _spacing_s(clocks["clock"], placing) > _HALF_SECOND:
            clocks["clock"] = without_jitter(clocks["clock"], "s", _HALF_SECOND)
    elif name in ("start", "end"):
        clocks["clock"] = without_jitter(clocks["clock"], "min", _HALF_SECOND)
    if name == "time" and layout.end_stamps and layout.table.step_s:
        clocks["clock"] = _with_days_closed(document, clocks["clock"], placing)
        return in_utc(document, name, cells, clocks, placing) - pd.Timedelta(seconds=layout.table.step_s)
    return in_utc(document, name, cells, clocks, placing)


def _interval_edges(
    document: Document, layout: Layout, cells: pd.DataFrame, rows: pd.DataFrame, series: pd.DataFrame
) -> dict[str, pd.Series]:
    gaps = rows[INTERVAL_TABLES[layout.table.name]].isna().to_numpy()
    beyond = (cells["start"] == BEYOND_THE_DAY).to_numpy()
    if (wrong := beyond & ~gaps).any():
        raise document.error("it has a reading for an interval that its day does not have", cells.index[wrong][0])
    text, placing = cells["start"].mask(beyond, ""), Placing(series=series, unneeded=gaps)
    clocks = read_clocks(document, "start", text)
    within_s = min(_LONGEST_JITTER_S, _JITTER_SHARE * _spacing_s(clocks["clock"], placing))
    clocks["clock"] = _on_the_minute(document, clocks["clock"], within_s)
    if "end" in cells:
        placing = replace(placing, unneeded=gaps | _padding(document, layout, rows, clocks, ends=False))
        start = in_utc(document, "start", text, clocks, placing)
        end = ends_after(document, "end", cells["end"].mask(beyond, ""), clocks, start, placing, within_s)
        # An interval may end on its last minute, as in 11:00 to 11:14.
        inclusive = ((end - start + _MINUTE) / _MINUTE).isin([each for each in INTERVAL_MINUTES if each >= 5])
        return {"start": start, "end": end.mask(inclusive, end + _MINUTE)}
    if layout.mapped and layout.mapped.cumulative:  # A register is read at an instant, which ends one interval too.
        ends = True
    else:
        ends = layout.end_stamps or _look_like_ends(document, layout, text, clocks["clock"])
    if ends:
        clocks["clock"] = _with_days_closed(document, clocks["clock"], placing)
    placing = Placing(series=series, unneeded=gaps | _padding(document, layout, rows, clocks, ends=ends), ends=ends)
    return {"end" if ends else "start": in_utc(document, "start", text, clocks, placing)}


def _padding(document: Document, layout: Layout, rows: pd.DataFrame, clocks: pd.DataFrame, *, ends: bool) -> Flags:
    """The zeros that a day per row has in the hour that March skips."""
    if not (layout.mapped and layout.mapped.day_per_row and document.options.timezone):
        return np.zeros(len(rows), bool)
    skipped = np.isnat(readings_of(clocks["clock"].to_numpy(), document.options.timezone, ends=ends)[0])
    return np.asarray(skipped & (rows[INTERVAL_TABLES[layout.table.name]] == 0))


def _spacing_s(clock: pd.Series, placing: Placing) -> float:
    """The usual step from one of a series' rows to the next; a day if there is none."""
    time_us, series = clock.to_numpy("datetime64[us]").view(np.int64), placing.series_numbers(len(clock))
    order = np.lexsort((time_us, series))
    order = order[clock.notna().to_numpy()[order]]
    steps_us = np.diff(time_us[order])[np.diff(series[order]) == 0]
    return float(np.median(steps_us[steps_us > 0])) / 1e6 if (steps_us > 0).any() else _DAY.total_seconds()


def _on_the_minute(document: Document, clock: pd.Series, within_s: float) -> pd.Series:
    whole = without_jitter(clock, "min", within_s)
    if (moved_s := (whole - clock).abs().max() / pd.Timedelta(seconds=1)) >= 1:
        document.note(f"its stamps are up to {moved_s:.0f} s off the minute, and are moved onto it")
    return whole


def _look_like_ends(document: Document, layout: Layout, text: pd.Series, clock: pd.Series) -> bool:
    """Whether stamps are ends although no map says so: by their header, or by running up to a midnight."""
    if layout.mapped and layout.mapped.stamps:
        return False
    headers = [header for name, header in zip(layout.names, layout.header, strict=True) if name.startswith("start")]
    if any(says_end(header) for header in headers):
        document.note("its header calls the stamps ends, so they are taken for that; `stamps` overrides it")
        return True
    if not (_run_up_to_midnight(clock.dropna()) or text.str.contains(r"[ T]24:00").any()):
        return False
    if any("start" in header.lower() for header in headers):
        document.note("its starts run up to a midnight, as ends would; if they are ends, name the column `end`")
        return False
    document.note("its stamps run up to a midnight, so they are taken for ends; `stamps` in the map overrides that")
    return True


def says_end(header: str) -> bool:
    """Whether a header is like `Interval End`, `EndTime`, `To` or `Έως`."""
    words = set(column_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split("_"))
    return not words.isdisjoint(_END_WORDS) and words.isdisjoint(_START_WORDS)


def _run_up_to_midnight(clock: pd.Series) -> bool:
    """Over whole days as ends do: from one interval after a midnight, such as 00:15, to another midnight."""
    times = clock.drop_duplicates().sort_values()
    if len(times) < 2:
        return False
    first, second, last = times.iloc[0], times.iloc[1], times.iloc[-1]
    # A day may close with 00:00 of its own date. That is then the last row, and the first row is the day's first.
    closes_with_own_date = clock.iloc[-1] == last.normalize() < last
    if closes_with_own_date:
        first, length = clock.iloc[0], last.normalize() + _DAY - last
    else:
        length = second - first
    at_midnight = closes_with_own_date or last == last.normalize()
    return bool(at_midnight and first - first.normalize() == length <= pd.Timedelta(hours=1))


def _with_days_closed(document: Document, clock: pd.Series, placing: Placing) -> pd.Series:
    """Some meters close a day with 00:00 of the same date, where they mean 24:00."""
    by_series = clock.groupby(placing.series_numbers(len(clock)))
    steps = by_series.diff()
    newest_first = (steps < pd.Timedelta(0)).sum() > (steps > pd.Timedelta(0)).sum() + 1
    since_midnight = by_series.shift(-1 if newest_first else 1) - clock
    closing = (clock == clock.dt.normalize()) & since_midnight.between(pd.Timedelta(hours=22), _DAY, inclusive="left")
    if closing.any():
        document.note("00:00 after a day's last interval is read as 24:00 of that day")
    return clock.mask(closing, clock + _DAY)
