"""The user's own tables, as CSV or a workbook's sheets. A table is recognised by its header."""

import re
import unicodedata
from fractions import Fraction

import pandas as pd

from zygos.sources.text.cells import read_cells
from zygos.sources.text.document import Document, Sheet
from zygos.sources.text.numbers import decimal_mark, parse_numbers, tidy, with_decimal_points
from zygos.sources.text.stamps import placed
from zygos.sources.text.times import parse_dates, parse_times
from zygos.sources.users.layouts import Layout, find_layout
from zygos.tables import Column, Table
from zygos.tables.frames import conform
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos.tables.units import factor

_TRUTH = {"true": True, "yes": True, "1": True, "ναι": True, "false": False, "no": False, "0": False, "όχι": False}


def read_user_tables(document: Document) -> list[tuple[Table, pd.DataFrame]]:
    """Each recognised sheet, typed, with every row's provenance. Values are checked later, by validation."""
    found = []
    for sheet in document.sheets:
        if (layout := find_layout(document, sheet)) and not layout.table.derived:
            found.append((layout.table, _read_sheet(document, sheet, layout)))
    return found


def _read_sheet(document: Document, sheet: Sheet, layout: Layout) -> pd.DataFrame:
    table = layout.table
    cells = read_cells(document, sheet, layout.header_row, layout.names).assign(**layout.values)
    present = [column for column in table.columns if column.name in cells]
    # Each spelling is read once, at the first row that has it.
    codes = {column.name: cells[column.name].factorize()[0] for column in present}
    distinct = {name: cells[name][~pd.Index(numbers).duplicated()] for name, numbers in codes.items()}
    numeric = {c.name: tidy(distinct[c.name]) for c in present if c.type in ("number", "integer")}
    if sheet.delimiter is None:
        numeric, mark = {name: with_decimal_points(document, text) for name, text in numeric.items()}, "."
    else:
        mark = decimal_mark(document, list(numeric.values()), sheet.delimiter)
    frame = pd.DataFrame(index=cells.index)
    for column in present:
        name, size = column.name, layout.factors.get(column.name, Fraction(1))
        if name in numeric:
            values = _scaled(_numbers(document, column, numeric[name], mark), size)
        elif column.type == "numbers":
            values = _lists(document, column, distinct[name], size)
        else:
            values = _typed(document, column, distinct[name])
        frame[name] = values.iloc[codes[name]].set_axis(cells.index)
    for name in (column.name for column in present if column.type == "time"):
        series = cells[[c.name for c in present if c.name in table.key and c.type != "time"]]
        frame[name] = placed(document, layout, frame[name], cells[name], series)
    if "unit" in cells and "value" in frame:
        frame["value"] = _in_own_unit(document, layout, frame["value"], cells["unit"])
    # An export of modelled rows stays modelled when it is read back.
    origin = cells["origin"].str.lower().where(lambda o: o == MODELLED, SUPPLIED) if "origin" in cells else SUPPLIED
    source = f"{document.name} [{sheet.name}]" if len(document.sheets) > 1 else document.name
    return conform(table, frame.assign(origin=origin, source=source, source_row=cells.index + document.skipped_rows))


def _scaled(numbers: pd.Series, size: Fraction) -> pd.Series:
    """Rounded, so that 146,100 kW are the very number that 146.1 MW are."""
    return numbers if size == 1 else (numbers * size.numerator / size.denominator).round(9)


def _in_own_unit(document: Document, layout: Layout, values: pd.Series, units: pd.Series) -> pd.Series:
    for unit in units[~units.str.lower().isin(["", "eur/mwh", "€/mwh"])].unique():
        size, rows = factor(layout.table, "value", unit), units == unit
        if size is None:
            raise document.error(f"unit is {unit!r}; give mean power in MW or kW, and prices in EUR/MWh", rows.idxmax())
        values = values.mask(rows, _scaled(values, size))
    return values


def _numbers(document: Document, column: Column, cells: pd.Series, mark: str) -> pd.Series:
    numbers = parse_numbers(document, column.name, cells, mark)
    if column.type == "integer" and (wrong := (numbers % 1 > 0) | (numbers.abs() > 1e9)).any():
        cause = f"{column.name} is {cells[wrong].iloc[0]!r}, which is not a small whole number"
        raise document.error(cause, cells.index[wrong][0])
    return numbers


def _lists(document: Document, column: Column, cells: pd.Series, size: Fraction) -> pd.Series:
    """A spreadsheet rewrites its numbers' decimal mark, but leaves lists, which are text to it, as they were typed."""
    items = tidy(cells.str.split(r"[\s;]+", regex=True).explode().astype("str"))
    steps = parse_numbers(document, column.name, items, "," if items.str.contains(",").any() else ".").dropna()
    return _scaled(steps, size).map(repr).astype("str").groupby(level=0).agg(" ".join).reindex(cells.index)


def tidy_text(text: str) -> str:
    """A name with single spaces and composed accents, so that two ways of typing it compare equal."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _typed(document: Document, column: Column, cells: pd.Series) -> pd.Series:
    if column.type == "date":
        return parse_dates(document, column.name, cells)
    if column.type == "time":
        return parse_times(document, column.name, cells)
    tidied = {text: tidy_text(text) for text in cells.unique().tolist() if text}
    if column.choices or column.type == "boolean":
        tidied = {text: re.sub("[ -]", "_", name.lower()) for text, name in tidied.items()}
    for text, meant in tidied.items():
        if "\x00" in text or (column.type == "boolean" and meant not in _TRUTH):
            wanted = "true or false" if column.type == "boolean" else "text"
            raise document.error(f"{column.name} is {text!r}, which is not {wanted}", cells.index[cells == text][0])
    return cells.map({text: _TRUTH[meant] for text, meant in tidied.items()} if column.type == "boolean" else tidied)
