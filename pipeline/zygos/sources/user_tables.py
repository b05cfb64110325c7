"""The user's own tables, as CSV or a workbook's sheets. A table is recognised by its header."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd

from zygos.sources.document import Document, Sheet, column_name, label
from zygos.sources.numbers import decimal_mark, parse_numbers, tidy, with_decimal_points
from zygos.sources.times import parse_dates, parse_times
from zygos.tables import INPUT_TABLES, Column, Table
from zygos.tables.frames import conform
from zygos.tables.spec import MODELLED, PROVENANCE, SUPPLIED

_TRUTH = {"true": True, "yes": True, "1": True, "ναι": True, "false": False, "no": False, "0": False, "όχι": False}
# What Zygos's own commands add, so that their output can come back in.
_CARRIED = {column.name for column in PROVENANCE} | {"unit", "area", "submitted_mw", "change_mw", "status"}


def read_user_tables(document: Document) -> list[tuple[Table, pd.DataFrame]]:
    """Each recognised sheet, typed, with every row's provenance. Values are checked later, by validation."""
    found = []
    for sheet in document.sheets:
        if (header := _find_header(document, sheet)) and not header[0].derived:
            found.append((header[0], _read_sheet(document, sheet, *header)))
    return found


def _fits(table: Table, names: set[str]) -> bool:
    return table.required <= names and (not table.marked_by or not names.isdisjoint(table.marked_by))


def _find_header(document: Document, sheet: Sheet) -> tuple[Table, int, list[str]] | None:
    headers = [(number, [column_name(cell) for cell in cells]) for number, cells in sheet.head()]
    # A file that is named after a table is never taken for another, nor passed over, when a column is missing.
    named = INPUT_TABLES.get(column_name(sheet.name)) or INPUT_TABLES.get(column_name(PurePath(document.name).stem))
    for number, names in headers:
        fitting = [table for table in ([named] if named else INPUT_TABLES.values()) if _fits(table, set(names))]
        if fitting:
            return max(fitting, key=lambda table: len(set(table.names) & set(names))), number, names
    if named and (sheet is document.sheets[0] or column_name(sheet.name) == named.name):
        number, names = max(headers, key=lambda header: len(set(named.names) & set(header[1])), default=(1, []))
        missing = ", ".join(sorted(named.required - set(names))) or " or ".join(named.marked_by)
        raise document.error(f"the {named.name} table has no column {missing}", number)
    return None


def _read_sheet(document: Document, sheet: Sheet, table: Table, header_row: int, names: list[str]) -> pd.DataFrame:
    for name in table.names:
        if names.count(name) > 1:
            raise document.error(f"there are two columns named {name}", header_row)
    if unknown := [name for name in names if name and name not in table.names and name not in _CARRIED]:
        document.notes.append(f"{document.name}: the {table.name} table has no use for {', '.join(unknown)}")
    cells = _cells(document, sheet, header_row, names)
    present = [column for column in table.columns if column.name in cells]
    # Each spelling is read once, at the first row that has it.
    distinct = {column.name: cells[column.name].drop_duplicates() for column in present}
    numeric = {c.name: tidy(distinct[c.name]) for c in present if c.type in ("number", "integer")}
    if sheet.delimiter is None:
        numeric, mark = {name: with_decimal_points(document, text) for name, text in numeric.items()}, "."
    else:
        mark = decimal_mark(document, list(numeric.values()), sheet.delimiter)
    frame = pd.DataFrame(index=cells.index)
    for column in present:
        spellings = distinct[column.name]
        if column.name in numeric:
            values = _numbers(document, column, numeric[column.name], mark)
        else:
            values = (_lists if column.type == "numbers" else _typed)(document, column, spellings)
        frame[column.name] = values.iloc[pd.Index(spellings).get_indexer(cells[column.name])].set_axis(cells.index)
    # An export of modelled rows stays modelled when it is read back.
    origin = cells["origin"].str.lower().where(lambda o: o == MODELLED, SUPPLIED) if "origin" in cells else SUPPLIED
    source = f"{document.name} [{sheet.name}]" if len(document.sheets) > 1 else document.name
    return conform(table, frame.assign(origin=origin, source=source, source_row=cells.index))


def _cells(document: Document, sheet: Sheet, header_row: int, names: list[str]) -> pd.DataFrame:
    """The non-blank rows below the header as stripped text, indexed by row number."""
    width = max(i for i, name in enumerate(names) if name) + 1
    hint = "; a decimal comma needs quotes or semicolons" if sheet.delimiter == "," else ""
    lengths: dict[bool, int] = {}
    numbers: list[int] = []
    rows: list[Sequence[Any]] = []
    for number, raw in sheet.rows():
        row = raw if sheet.delimiter else [label(cell) for cell in raw]
        if number <= header_row or not "".join(row).strip():
            continue
        # Where other rows are not, a row that is too long has been split, and its values have slipped a column.
        lengths.setdefault(len(row) > len(names) and sheet.delimiter == ",", number)
        if len(lengths) > 1:
            raise document.error(f"it has more cells than the header's {len(names)}{hint}", lengths[True])
        if len(row) != width:
            if "".join(row[width:]).strip():
                raise document.error(f"it has more cells than the header's {width}{hint}", number)
            row = [*row, *[""] * width][:width]
        numbers.append(number)
        rows.append(row)
    columns = zip(*rows, strict=True) if rows else [()] * width
    return pd.DataFrame(
        {
            name: pd.Series(column, index=numbers, dtype="str").str.strip(" \t\u00a0\u200b\ufeff")
            for name, column in zip(names, columns, strict=False)
            if name
        }
    )


def _numbers(document: Document, column: Column, cells: pd.Series, mark: str) -> pd.Series:
    numbers = parse_numbers(document, column.name, cells, mark)
    if column.type == "integer" and (wrong := (numbers % 1 > 0) | (numbers.abs() > 1e9)).any():
        cause = f"{column.name} is {cells[wrong].iloc[0]!r}, which is not a small whole number"
        raise document.error(cause, cells.index[wrong][0])
    return numbers


def _lists(document: Document, column: Column, cells: pd.Series) -> pd.Series:
    """A spreadsheet rewrites its numbers' decimal mark, but leaves lists, which are text to it, as they were typed."""
    items = tidy(cells.str.split(r"[\s;]+", regex=True).explode().astype("str"))
    steps = parse_numbers(document, column.name, items, "," if items.str.contains(",").any() else ".").dropna()
    return steps.map(repr).astype("str").groupby(level=0).agg(" ".join).reindex(cells.index)


def _typed(document: Document, column: Column, cells: pd.Series) -> pd.Series:
    if column.type == "date":
        return parse_dates(document, column.name, cells)
    if column.type == "time":
        return parse_times(document, column.name, cells)
    tidied = {text: unicodedata.normalize("NFC", " ".join(text.split())) for text in cells.unique().tolist() if text}
    if column.choices or column.type == "boolean":
        tidied = {text: re.sub("[ -]", "_", tidy_text.lower()) for text, tidy_text in tidied.items()}
    for text, meant in tidied.items():
        if "\x00" in text or (column.type == "boolean" and meant not in _TRUTH):
            wanted = "true or false" if column.type == "boolean" else "text"
            raise document.error(f"{column.name} is {text!r}, which is not {wanted}", cells.index[cells == text][0])
    return cells.map({text: _TRUTH[meant] for text, meant in tidied.items()} if column.type == "boolean" else tidied)
