"""IPTO's weekly IMBABE workbook: activated energy, prices and uplift rates, per quarter-hour on the CET clock.

The layouts of 2021, April 2023 and July 2025 differ in their columns and in where the table lies, so a column is
known only by the words in its header.
"""

import re

import pandas as pd

from zygos.sources.ipto.workbooks import day_of
from zygos.sources.series import Published, joined
from zygos.sources.sheets import (
    clock_times,
    disagree,
    market_instants,
    note_totals,
    note_unread,
    numbers,
    series_of,
    table_under,
)
from zygos.sources.text.document import Document, label
from zygos.sources.text.intervals import split_range
from zygos_models import calendar
from zygos_models.errors import InputError

_PRICE, _ENERGY = "EUR/MWh", "MWh"
_COLUMNS = (
    ("^imbalances?_(settlement_)?price", "imbalance_price", _PRICE),
    ("^mfrr_(price_up|up(ward)?_price)", "mfrr_up_price", _PRICE),
    ("^mfrr_(price_d(ow)?n|down(ward)?_price)", "mfrr_down_price", _PRICE),
    *((f"^uplift_(account_)?{n}", f"uplift_rate/{n}", _PRICE) for n in (1, 2, 3)),
    ("^(total_)?activated_(balancing_)?energy_up", "activated_up", _ENERGY),
    ("^(total_)?activated_(balancing_)?energy_d(ow)?n", "activated_down", _ENERGY),
    ("^(total_)?activated_(balancing_)?energy(_mwh)?$", "activated_net", _ENERGY),
    ("idev", "activated_idev", _ENERGY),
    ("udev", "activated_udev", _ENERGY),
    ("isp_energy", "isp_energy", _ENERGY),
    ("^system_deviation", "system_deviation", _ENERGY),
    ("^curt(ailment)?_?flag", "curtailment_flag", "flag"),
)
"""What a header may say, as `column_name` spells it, with the series and its unit."""
_UNITS = {series: unit for _, series, unit in _COLUMNS}
_STARTS = ("startdate", "start_date", "period")
_ABOUT_THE_PERIOD = (*_STARTS, "enddate", "end_date")
_FLAG_WORDS = {"y": 1.0, "yes": 1.0, "true": 1.0, "n": 0.0, "no": 0.0, "false": 0.0}


def read_imbabe(document: Document) -> Published | None:
    """The file's series, or None if it is no IMBABE. A column of numbers that is not known keeps its own name."""
    for sheet in document.sheets:
        if (table := table_under(document, sheet, _is_header)) is not None:
            return Published("IMBABE", _series(document, table, sheet.delimiter))
    return None


def _known(name: str) -> str | None:
    return next((series for words, series, _ in _COLUMNS if re.search(words, name)), None)


def _is_header(names: list[str]) -> bool:
    """A table of Zygos's own can have a `period` and an imbalance price too, but it has a `day`."""
    return any(name in _STARTS for name in names) and "day" not in names and "imbalance_price" in map(_known, names)


def _series(document: Document, table: pd.DataFrame, delimiter: str | None) -> pd.DataFrame:
    columns: dict[str, str] = {}
    for name in table:
        if series := _known(name):
            columns.setdefault(series, name)
    if flag := columns.get("curtailment_flag"):
        table[flag] = table[flag].map(lambda cell: _FLAG_WORDS.get(label(cell).lower(), cell))
    values = numbers(document, table[list(columns.values())], delimiter).set_axis(list(columns), axis=1)

    time_column = next(name for name in _STARTS if name in table)
    stamps = table[time_column].map(label).astype("str")
    is_total = stamps.str.match("(?i)total|sum|σύνολο|συνολο")
    is_period = stamps.str.match(r"\d")
    if len(timeless := table.index[~is_period & ~is_total & (stamps != "") & values.notna().any(axis=1)]):
        raise document.error(f"{time_column.upper()} is {stamps[timeless[0]]!r}, which is no time", timeless[0])
    unread = [f"row {row}, which has no time" for row in table.index[~is_period & ~is_total]]
    note_totals(document, _mismatches(values[is_period], values[is_total]))

    starts = _starts(document, time_column.upper(), table.loc[is_period, time_column])
    by_series = {series: (values.loc[is_period, series], _UNITS[series]) for series in values}
    for name in (name for name in table if name not in (*columns.values(), *_ABOUT_THE_PERIOD)):
        unread.append(f"the column {name}")
        try:
            unknown = numbers(document, table.loc[is_period, [name]], delimiter)[name]
        except InputError:  # Remarks, or the like.
            continue
        by_series.setdefault(name, (unknown, _PRICE if "price" in name or "uplift" in name else _ENERGY))
    note_unread(document, unread)
    by_series |= {name: (mw, "MW") for name, mw in _as_power(values[is_period]).items()}
    return joined(series_of(name, starts, starts + calendar.PERIOD, *each) for name, each in by_series.items())


def _starts(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """A cell is a time, a range of two, or a count of the quarter-hours from the day in the file's name."""
    counts = [str(n) for n in range(1, len(cells) + 1)]
    if len(cells) and cells.map(label).tolist() == counts:
        first = calendar.day_start(day_of(document, None))
        return pd.Series(pd.date_range(first, periods=len(cells), freq=calendar.PERIOD), index=cells.index)
    cells = cells.map(lambda cell: (split_range(cell) or [cell])[0] if isinstance(cell, str) else cell)
    clock = clock_times(document, name, cells)
    starts = market_instants(document, clock)
    for wrong, cause in ((starts.duplicated(), "is there twice"), (clock.dt.minute % 15 != 0, "is no quarter-hour")):
        if wrong.any():
            raise document.error(f"{clock[wrong].iloc[0]:%Y-%m-%d %H:%M} {cause}", clock.index[wrong][0])
    if len(starts) and (lacking := (starts.max() - starts.min()) // calendar.PERIOD + 1 - len(starts)):
        document.notes.append(f"{document.name}: {lacking} of the quarter-hours between its first and last have no row")
    return starts


def _as_power(values: pd.DataFrame) -> dict[str, pd.Series]:
    """Mean MW, positive when the system is short.

    `system_imbalance` is IPTO's system deviation, and in the layouts that lack it, the net activated energy.
    """
    mwh = values.reindex(columns=["system_deviation", "activated_net", "activated_up", "activated_down"])
    net_mwh = mwh["activated_net"].fillna(mwh["activated_up"] - mwh["activated_down"])
    energies = {
        "system_deviation": mwh["system_deviation"],
        "system_imbalance": mwh["system_deviation"].fillna(net_mwh),
    }
    return {name: (energy / calendar.PERIOD_H).round(9) for name, energy in energies.items()}


def _mismatches(values: pd.DataFrame, total_rows: pd.DataFrame) -> dict[int, str]:
    """The net column against upward less downward energy, and any row of totals against its columns of energy."""
    found = {}
    if {"activated_net", "activated_up", "activated_down"} <= set(values):
        difference = values["activated_up"] - values["activated_down"]
        for row in values.index[disagree(difference, values["activated_net"])]:
            found[row] = (
                f"the net energy is {values.at[row, 'activated_net']:g}, but up less down is {difference[row]:g}"
            )
    for row, totals in total_rows.iterrows():
        for series in (series for series in values if _UNITS[series] == _ENERGY):
            if disagree(values[series].sum(), totals[series]):
                found[row] = f"{series} adds up to {values[series].sum():g} MWh, not {totals[series]:g}"
    return found
