"""A table as CSV, Parquet or xlsx. In none of them can text become a formula."""

import io
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

import pandas as pd

from zygos.tables.csv import with_utc_text, write_csv
from zygos_models.errors import InputError

_MOST_SHEET_ROWS = 1_048_575


def _csv(frame: pd.DataFrame, file: BinaryIO) -> None:
    write_csv(frame, text := io.TextIOWrapper(file, encoding="utf-8", newline=""))
    text.detach()


def _parquet(frame: pd.DataFrame, file: BinaryIO) -> None:
    """Money stays decimal."""
    file.write(frame.to_parquet(index=False))


def _xlsx(frame: pd.DataFrame, file: BinaryIO) -> None:
    write_workbook({"zygos": frame}, file)


def write_workbook(sheets: Mapping[str, pd.DataFrame], file: BinaryIO) -> None:
    """A sheet for each frame. A workbook's times have no zone, so they are text."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if (rows := max(map(len, sheets.values()))) > _MOST_SHEET_ROWS:
        raise InputError(f"{rows:,} rows are more than a sheet holds; export CSV or Parquet")
    book = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        # The mark that keeps it text even when the cell is edited.
        text.quotePrefix = value.startswith(("=", "+", "-", "@"))
        return text

    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        sheet.append(list(frame.columns))
        for row in with_utc_text(frame).astype(object).itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    file.write(content.getvalue())


WRITERS: dict[str, Callable[[pd.DataFrame, BinaryIO], None]] = {"csv": _csv, "parquet": _parquet, "xlsx": _xlsx}
