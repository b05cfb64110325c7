"""The frames of entsoe-py, as pandas saves them: an unnamed index of starts, and up to three rows of column names."""

import re
from pathlib import PurePath

import numpy as np
import pandas as pd

from zygos.sources.entsoe import exports
from zygos.sources.entsoe.exports import Measure
from zygos.sources.entsoe.names import generation_name, production_types
from zygos.sources.series import GREECE, Published
from zygos.sources.text.cells import read_cells
from zygos.sources.text.clocks import is_stamp, read_clocks
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos.sources.text.lengths import describe_lengths, row_lengths
from zygos.sources.text.numbers import read_numbers
from zygos.sources.text.zones import Placing, in_utc
from zygos_models import calendar

_INDEX = ("", "unnamed_0", "index_level_0", "index", "time", "timestamp", "datetime")
_NAMED = {
    "Actual Load": ("load_actual", "MW"),
    "Forecasted Load": ("load_forecast", "MW"),
    "Long": ("imbalance_price/surplus", "EUR/MWh"),
    "Short": ("imbalance_price/deficit", "EUR/MWh"),
}
_WAYS = {"Actual Aggregated": "generation", "Actual Consumption": "consumption"}
_FORECAST_TYPES = {"Solar", "Wind Onshore", "Wind Offshore"}
_DAY_AHEAD_PRICE = re.compile(r"(?:(?:da|dam|day_?ahead)_?)?prices?(?:_eur_mwh)?")
Levels = tuple[str, ...]


def read_entsoe_frame(document: Document) -> Published | None:
    """The series of a saved frame, if all its columns have entsoe-py's names; None for any other file."""
    sheet = next(iter(document.sheets), None)
    if sheet is None or (found := _header(document, sheet)) is None:
        return None
    header_row, index, columns = found
    named = {f"column {at + 1}": _series(document, levels, list(columns.values())) for at, levels in columns.items()}
    if not named or None in named.values():
        return None
    names = ["the index" if at == index else f"column {at + 1}" for at in range(len(columns) + 1)]
    cells = read_cells(document, sheet, header_row, names, named)
    clocks = read_clocks(document, "the index", cells["the index"])
    start = in_utc(document, "the index", cells["the index"], clocks, Placing())
    if start.isna().any():
        raise document.error("it has no time", start.isna().idxmax())
    lengths_s = row_lengths(document, start, np.zeros(len(start), np.int64))
    if not lengths_s.all():
        raise document.error("nothing shows how long its rows last; set `interval_minutes`")
    area = GREECE if _may_be_greek(start, clocks["offset"]) else ""
    if len(start):
        whose = "taken to be for Greece" if area else "not on Greece's clock, so no day uses it without a map"
        lasting = describe_lengths(lengths_s, start.reset_index(drop=True))
        subjects = ", ".join(sorted({each[0].partition("/")[0] for each in named.values() if each}))
        document.note(f"an entsoe-py frame of {subjects}, with rows of {lasting}; it names no area, and is {whose}")
    values = read_numbers(document, sheet, {name: cells[name] for name in named})
    intervals = pd.DataFrame({"start": start, "end": start + pd.to_timedelta(lengths_s, unit="s")})
    measures = [Measure(each[0], values[name], each[1], area) for name, each in named.items() if each]
    return exports.published(document, "ENTSO-E frame", intervals, measures, cells[[]])


def _header(document: Document, sheet: Sheet) -> tuple[int, int, dict[int, Levels]] | None:
    """The header's last row, the position of the index, and the names of each other column."""
    head = [(number, [label(cell) for cell in cells]) for number, cells in sheet.head()[:5]]
    head = [(number, cells) for number, cells in head if not cells[0].startswith("sep=")]
    if not head:
        return None
    if document.is_parquet:  # There the index comes last, and several names are written as a tuple.
        *names, last = head[0][1] or [""]
        levels = {at: tuple(re.findall(r"'([^']*)'", name)) or (name,) for at, name in enumerate(names)}
        return (1, len(names), levels) if column_name(last) in _INDEX else None
    first = next((at for at, (_, cells) in enumerate(head) if is_stamp(cells[0])), 0)
    above = [cells for _, cells in head[:first]]
    if not above or any(column_name(cells[0]) not in _INDEX or len(cells) != len(above[0]) for cells in above):
        return None
    return head[first - 1][0], 0, {at: tuple(row[at] for row in above if row[at]) for at in range(1, len(above[0]))}


def _series(document: Document, levels: Levels, columns: list[Levels]) -> tuple[str, str] | None:
    """A column's series and unit; None if neither its names nor the file's show what it is."""
    file_name = PurePath(document.name).stem.lower()
    if not levels:
        return None
    if len(levels) == 1 and levels[0] in _NAMED:
        return _NAMED[levels[0]]
    if len(levels) == 1 and (renamed := _renamed(column_name(levels[0]), file_name)):
        return renamed, "MW"
    if len(levels) == 3 and levels[2] in _WAYS:
        return f"unit_{_WAYS[levels[2]]}/{levels[0]}", "MW"
    if len(columns) == 1 == len(levels) and (levels[0] == "0" or _DAY_AHEAD_PRICE.fullmatch(column_name(levels[0]))):
        # Prices and flows both come as a series without a name.
        said = f"{column_name(levels[0])} {file_name}"
        day_ahead = re.search(r"day.?ahead|(?<![a-z])dam?(?![a-z])", said) or re.fullmatch(
            r"0 (gr.)?prices?[^a-z]*", said
        )
        return ("day_ahead_price", "EUR/MWh") if day_ahead and "price" in said else None
    if levels[0] not in production_types().values():
        return None
    if len(levels) == 2 and levels[1] in _WAYS:
        return generation_name(levels[0], _WAYS[levels[1]], "actual"), "MW"
    if len(levels) > 1 or re.search("install|capacit", file_name):
        return None
    if any(each[0] not in _FORECAST_TYPES for each in columns if each):
        process = "actual"
    elif "forecast" in file_name:
        process = "intraday_forecast" if "intraday" in file_name else "forecast"
    elif "actual" in file_name:
        process = "actual"
    else:
        document.note("wind and solar may be measured or forecast; put `actual` or `forecast` in its name")
        return None
    return generation_name(levels[0], "generation", process), "MW"


def _renamed(column: str, file_name: str) -> str | None:
    """The series of a column that was renamed in snake case, and still says what it is: `forecast_solar_mw`."""
    if found := re.fullmatch(r"load_(actual|forecast)_mw|(actual|forecast)(?:ed)?_load_mw", column):
        return f"load_{found[1] or found[2]}"
    found = re.fullmatch(r"(gen|generation|actual|forecast)_(.+)_mw", column)
    types = {column_name(name): name for name in production_types().values()}
    if not found or found[2] not in types:
        return None
    process = next((word for word in ("actual", "forecast") if word == found[1]), None)
    process = process or next((word for word in ("forecast", "actual") if word in file_name), None)
    return generation_name(types[found[2]], "generation", process) if process else None


def _may_be_greek(start: pd.Series, offset: pd.Series) -> bool:
    """entsoe-py writes each area's times on that area's clock."""
    in_athens = start.dt.tz_convert(calendar.ATHENS_ZONE).dt.tz_localize(None) - start.dt.tz_localize(None)
    return bool(offset.isna().all() or (offset == in_athens).all() or (offset == pd.Timedelta(0)).all())
