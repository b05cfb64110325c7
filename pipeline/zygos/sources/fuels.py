"""Daily quotes of gas (TTF, €/MWh) and of carbon (EU allowances, €/t), as the series `gas_quote` and `carbon_quote`.

A table has a `date` and a column for either or both. Investing.com's downloads have only `Price`, and name the
commodity in the file's name.
"""

import re
from datetime import timedelta
from pathlib import PurePath

import pandas as pd

from zygos.sources.series import Published, joined
from zygos.sources.sheets import note_unread, numbers, series_of, table_under
from zygos.sources.text.clocks import read_clocks
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos_models import calendar

FUEL_PRICES = "fuel prices"
GAS_QUOTE, CARBON_QUOTE = QUOTES = ("gas_quote", "carbon_quote")
QUOTES_REACH = timedelta(days=92)
"""For how long after its date a quote can be used."""
_UNITS = {GAS_QUOTE: "EUR/MWh", CARBON_QUOTE: "EUR/t"}
_COLUMNS = {GAS_QUOTE: r"ttf|(?:ttf|gas)_eur_(?:per_)?mwh", CARBON_QUOTE: r"eua|(?:eua|carbon|co2)_eur_(?:per_)?t"}
_FILE_NAMES = {GAS_QUOTE: r"(?<![a-z])ttf(?![a-z])", CARBON_QUOTE: r"(?<![a-z])eua(?![a-z])|carbon.emissions"}
_DATES = ("date", "day")
_INVESTING = {"date", "price", "open", "high", "low"}
_MIDNIGHT_WITHIN = timedelta(hours=3)
"""A date that is stamped as a European midnight lies at most this far before midnight in UTC."""


def read_fuel_prices(document: Document) -> Published | None:
    """The file's quotes, or None if it has no such table."""
    for sheet in document.sheets:
        table = _table(document, sheet)
        if table is None:
            continue
        if columns := _quoted(list(table)):
            note_unread(document, [f"the column {name}" for name in table if name not in (*_DATES, *columns.values())])
        elif not (columns := _named_by_file(document)):
            return None
        return Published(FUEL_PRICES, _series(document, table, columns, sheet.delimiter) if len(table) else joined([]))
    return None


def _quoted(names: list[str]) -> dict[str, str]:
    """The column of each series."""
    return {series: name for series, pattern in _COLUMNS.items() for name in names if re.fullmatch(pattern, name)}


def _named_by_file(document: Document) -> dict[str, str]:
    name = PurePath(document.name).name.lower()
    found = {series: "price" for series, pattern in _FILE_NAMES.items() if re.search(pattern, name)}
    return found if len(found) == 1 else {}


def _is_header(names: list[str]) -> bool:
    return set(names) >= _INVESTING or (any(name in _DATES for name in names) and bool(_quoted(names)))


def _table(document: Document, sheet: Sheet) -> pd.DataFrame | None:
    if not document.is_parquet:
        return table_under(document, sheet, _is_header)
    names = [column_name(cell).replace("index_level_0", "date") for _, cells in sheet.head() for cell in cells]
    if not _is_header(names) or (columns := sheet.columns(1, len(names))) is None:
        return None
    table = columns.to_pandas().astype(object).set_axis(names, axis=1)
    return table.set_axis(table.index + 2).loc[:, ~table.columns.duplicated()]


def _series(document: Document, table: pd.DataFrame, columns: dict[str, str], delimiter: str | None) -> pd.DataFrame:
    days = _days(document, table)
    starts = days.dt.tz_localize(calendar.MARKET_ZONE).dt.tz_convert("UTC")
    ends = (days + timedelta(days=1)).dt.tz_localize(calendar.MARKET_ZONE).dt.tz_convert("UTC")
    cells = table[list(columns.values())]
    prices = numbers(document, cells.mask(cells.isin(["NaN", "nan"]), ""), delimiter)
    parts = []
    for series, column in columns.items():
        if len(wrong := prices.index[~prices[column].between(0, 10_000) & prices[column].notna()]):
            raise document.error(f"{column} is {prices[column][wrong[0]]:g}, which is no price of a fuel", wrong[0])
        rows = series_of(series, starts, ends, prices[column], _UNITS[series]).drop_duplicates(["start", "value"])
        if len(twice := rows.loc[rows["start"].duplicated(), "source_row"]):
            raise document.error(f"{days[twice.iloc[0]]:%Y-%m-%d} has two different prices", twice.iloc[0])
        parts.append(rows)
    return joined(parts)


def _days(document: Document, table: pd.DataFrame) -> pd.Series:
    """Each row's date. Investing.com writes the month first, unless a spreadsheet has rewritten its dates."""
    name = next(name for name in _DATES if name in table)
    text = table[name].map(label).astype("str")
    as_downloaded = set(table) >= _INVESTING and text.str.fullmatch(r"(?:0\d|1[0-2])/\d\d/\d{4}").all()
    read = read_clocks(document, name, text, "month_first" if as_downloaded else None)
    if len(wrong := read.index[~read["clock"].dt.year.between(1990, 2099)]):
        raise document.error(f"{name} is {text[wrong[0]]!r}, which is no date of a quote", wrong[0])
    return (read["clock"] - read["offset"] + _MIDNIGHT_WITHIN).fillna(read["clock"]).dt.normalize()
