"""The cells below a header, as text: all at once where the file is regular, and row by row where it is not."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from zygos.sources.text.document import Document, Sheet, label

_PADDING = " \t\u00a0\u200b\ufeff"


def read_cells(document: Document, sheet: Sheet, header_row: int, names: Sequence[str]) -> pd.DataFrame:
    """The non-blank rows below the header, as stripped text, indexed by row number. A blank name skips a column."""
    table = sheet.columns(header_row, len(names))
    if table is not None:
        cells = table.to_pandas().astype("str").set_axis(range(header_row + 1, header_row + 1 + len(table)))
        cells = pd.DataFrame({key: column.str.strip(_PADDING) for key, column in cells.items()})
        given, width = cells != "", max(i for i, name in enumerate(names) if name) + 1
        if not given.iloc[:, width:].any(axis=None):
            return pd.DataFrame({name: cells[str(i)] for i, name in enumerate(names) if name})[given.any(axis=1)]
    return _row_by_row(document, sheet, header_row, names)


def _row_by_row(document: Document, sheet: Sheet, header_row: int, names: Sequence[str]) -> pd.DataFrame:
    """For workbooks, and for text with rows that are blank, ragged or oddly quoted."""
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
            name: pd.Series(column, index=numbers, dtype="str").str.strip(_PADDING)
            for name, column in zip(names, columns, strict=False)
            if name
        }
    )
