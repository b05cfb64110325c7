"""What the publishers' sheets share: cells as numbers and CET times, tables under a header, and checks of totals.

How a number or a time may be spelled is decided in `zygos.sources.text`. This module only hands it the cells that a
workbook holds as text.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from zygos.sources.series import GREECE, series_frame
from zygos.sources.text import limits
from zygos.sources.text.clocks import read_clocks
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos.sources.text.numbers import decimal_mark, parse_numbers, tidy
from zygos_models import calendar
from zygos_models.errors import InputError

_NAMED_AT_MOST = 6
_ROUNDING, _ROUNDING_SHARE = 1.0, 0.001
"""How far a total may be from the sum of its rounded parts: in MW or MWh, plus a share of itself."""


def require_few_values(document: Document, count: int) -> None:
    """Refuse a file that would give more values than any published file may."""
    with document.unpacking("workbook"):
        limits.at_most(count, "values", limits.MOST_POINTS)


def table_under(document: Document, sheet: Sheet, is_header: Callable[[list[str]], bool]) -> pd.DataFrame | None:
    """The cells below the first row whose column names pass `is_header`, indexed by row number; else None.

    The table may begin in any of the first rows, at any column. Blank rows and repeats of the header are left out.
    """
    headers = (row for row in sheet.head() if is_header([column_name(cell) for cell in row[1]]))
    header_row, header = next(headers, (0, ()))
    if not header_row:
        return None
    names = [column_name(cell) for cell in header]
    at = {name: names.index(name) for name in names if name}
    note_unread(document, [f"a second column {name}" for name in at if names.count(name) > 1])
    rows: dict[int, list[Any]] = {}
    for number, cells in sheet.rows():
        if number > header_row and cells != header:
            row = [cells[i] if i < len(cells) else "" for i in at.values()]
            if any(label(cell) for cell in row):
                rows[number] = row
        if len(rows) * len(at) > limits.MOST_POINTS:
            require_few_values(document, len(rows) * len(at))
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(at), dtype=object)


def numbers(document: Document, cells: pd.DataFrame, delimiter: str | None = None) -> pd.DataFrame:
    """`cells`, indexed by row number, as floats. A blank is NaN. Text is read with the decimal mark that it shows."""
    raw = cells.to_numpy(object)
    is_number = np.array([isinstance(cell, int | float) for cell in raw.flat], dtype=bool).reshape(raw.shape)
    values = np.where(is_number, raw, np.nan).astype(float)
    is_text = ~is_number & (raw != "")
    texts = {
        i: tidy(cells.iloc[is_text[:, i], i].map(label).astype("str")) for i in np.flatnonzero(is_text.any(axis=0))
    }
    if texts:
        mark = decimal_mark(document, list(texts.values()), delimiter)
        for i, text in texts.items():
            values[is_text[:, i], i] = parse_numbers(document, str(cells.columns[i]), text, mark)
    return pd.DataFrame(values, index=cells.index, columns=cells.columns)


def clock_times(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """`cells`, indexed by row number, as times on the market's clock, with no zone."""
    typed = np.array([isinstance(cell, date) for cell in cells], dtype=bool)
    clock = np.full(len(cells), np.datetime64("NaT"), dtype="datetime64[us]")
    clock[typed] = np.array(cells[typed].tolist(), dtype="datetime64[us]")
    if not typed.all():
        clock[~typed] = _written_times(document, name, cells[~typed].map(label).astype("str"))
    # A spreadsheet's times are fractions of a day, and can be a moment short.
    times = pd.Series(clock, index=cells.index).dt.round("min")
    if (wrong := ~times.dt.year.between(2000, 2099)).any():
        raise document.error(f"{name} is {label(cells[wrong].iloc[0])!r}, which is no time", cells.index[wrong][0])
    return times


def _written_times(document: Document, name: str, text: pd.Series) -> pd.Series:
    """The publishers write the day first. The month is first only if that keeps the rows closer together."""
    readings, errors = [], []
    for order in [document.options.date_order] if document.options.date_order else ["day_first", "month_first"]:
        try:
            readings.append(read_clocks(document, name, text, order))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    read = min(readings, key=lambda times: times["clock"].max() - times["clock"].min())
    in_utc = (read["clock"] - read["offset"]).dt.tz_localize("UTC")
    return in_utc.dt.tz_convert(calendar.MARKET_ZONE).dt.tz_localize(None).fillna(read["clock"])


def market_instants(document: Document, clock: pd.Series, *, many_a_period: bool = False) -> pd.Series:
    """UTC instants of `clock_times`. October's repeated hour is there twice, in the order of the rows.

    With `many_a_period`, neighbouring rows of one time belong to one period.
    """
    opens_period = clock != clock.shift() if many_a_period else pd.Series(True, index=clock.index)
    times_seen = opens_period.groupby(clock.to_numpy()).cumsum()
    newest_first = len(clock) > 1 and clock.iloc[0] > clock.iloc[-1]
    is_summer = (times_seen % 2 == 1) != newest_first
    instants = clock.dt.tz_localize(calendar.MARKET_ZONE, ambiguous=is_summer.to_numpy(), nonexistent="NaT")
    if (skipped := instants.isna()).any():
        cause = f"{clock[skipped].iloc[0]:%Y-%m-%d %H:%M} is skipped by the clock change"
        raise document.error(cause, clock.index[skipped][0])
    return instants.dt.tz_convert("UTC")


def series_of(series: Any, start: Any, end: Any, values: pd.Series, unit: Any) -> pd.DataFrame:
    """A column of a table as a series, without its blanks. The other arguments are columns too, or the same for all."""
    rows = pd.DataFrame({"series": series, "start": start, "end": end, "value": values}, index=values.index)
    return series_frame(rows.assign(unit=unit, area=GREECE, source_row=values.index).dropna(subset="value"))


def disagree(parts: Any, total: Any) -> Any:
    """Where a sum of `parts` is further from the file's own `total` than rounding explains. A blank total is not."""
    return np.abs(parts - total) > _ROUNDING + _ROUNDING_SHARE * np.abs(total)


def note_totals(document: Document, mismatches: Mapping[int, str]) -> None:
    """Tell the user where the file does not add up. `mismatches` has a phrase for each such row."""
    if mismatches:
        rows = [f"row {row}, {what}" for row, what in mismatches.items()]
        document.notes.append(f"{document.name} does not match its own totals: {_some(rows, '; ')}")


def note_unread(document: Document, parts: Iterable[str]) -> None:
    """Tell the user which columns, rows or sheets were not understood."""
    if named := list(dict.fromkeys(parts)):
        document.notes.append(f"{document.name}: not understood, so not used: {_some(named, ', ')}")


def _some(phrases: Sequence[str], separator: str) -> str:
    more = len(phrases) - _NAMED_AT_MOST
    return separator.join(phrases[:_NAMED_AT_MOST]) + (f" and {more} more" if more > 0 else "")
