"""The cells below a header, as text: all at once where the file is regular, and row by row where it is not."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from zygos.sources.text import limits
from zygos.sources.text.document import Document, Sheet, label
from zygos.sources.text.numbers import cell_text

_PADDING = " \t\u00a0\u200b\ufeff"


def read_cells(
    document: Document, sheet: Sheet, header_row: int, names: Sequence[str], numeric: Collection[str] = ()
) -> pd.DataFrame:
    """The rows below the header, as stripped text, indexed by row number.

    A blank name skips a column, and a row with nothing in the others is left out. The `numeric` columns are
    written for `read_numbers`.
    """
    cells = _all_at_once(sheet, header_row, names)
    if cells is None:
        cells = _row_by_row(document, sheet, header_row, names, numeric)
    return cells[(cells != "").any(axis=1)]


def _all_at_once(sheet: Sheet, header_row: int, names: Sequence[str]) -> pd.DataFrame | None:
    if (table := sheet.columns(header_row, len(names))) is None:
        return None
    cells = table.to_pandas().astype("str").set_axis(range(header_row + 1, header_row + 1 + len(table)))
    columns = [column.str.strip(_PADDING) for _, column in cells.items()]
    if sheet.delimiter == "," and any((column != "").any() for column in columns[_width(names) :]):
        return None
    return pd.DataFrame({name: column for name, column in zip(names, columns, strict=True) if name})


def _width(names: Sequence[str]) -> int:
    return max(at for at, name in enumerate(names) if name) + 1


def _row_by_row(
    document: Document, sheet: Sheet, header_row: int, names: Sequence[str], numeric: Collection[str]
) -> pd.DataFrame:
    """For workbooks, and for text with rows that are blank, ragged or oddly quoted."""
    width = _width(names)
    as_text = [cell_text if name in numeric else label for name in names[:width]]
    hint = "; a decimal comma needs quotes or semicolons" if sheet.delimiter == "," else ""
    lengths: dict[bool, int] = {}
    numbers: list[int] = []
    left_blank = 0
    rows: list[Sequence[Any]] = []
    for number, row in sheet.rows():
        if not sheet.delimiter:  # A workbook's cells cannot slip, so whatever stands beside the table is a remark.
            row = [write(cell) for write, cell in zip(as_text, row, strict=False)]
        if number <= header_row or not "".join(row).strip():
            continue
        # Where other rows are not, a row that is too long has been split, and its values have slipped a column.
        lengths.setdefault(len(row) > len(names) and sheet.delimiter == ",", number)
        if len(lengths) > 1:
            raise document.error(f"it has more cells than the header's {len(names)}{hint}", lengths[True])
        if len(row) != width:
            beyond = "".join(row[width:]).strip()
            is_remark = len(row) <= len(names) and not (sheet.delimiter == "," and re.fullmatch(r"[\d.]+", beyond))
            if beyond and not is_remark:
                raise document.error(f"it has more cells than the header's {width}{hint}", number)
            if (left_blank := left_blank + max(width - len(row), 0)) > limits.MOST_CELLS:
                raise document.error(str(limits.TooLarge(left_blank, "cells left out", limits.MOST_CELLS)))
            row = [*row, *[""] * width][:width]
        numbers.append(number)
        rows.append(row)
    columns = zip(*rows, strict=True) if rows else [()] * width
    return pd.DataFrame(
        {
            name: pd.Series(column, index=numbers, dtype="str").str.strip(_PADDING)
            for name, column in zip(names, columns, strict=False)
            if name
        }
    )
