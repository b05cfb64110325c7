"""Numbers as people write them: with a decimal point or comma, and with or without grouped thousands."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from zygos.sources.text.document import Document, Sheet, label

MISSING = ("", "-", "n/a", "na", "n/e", "nan", "null", "none", "#n/a")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_PLAIN = r"[+-]?(?:\d+(?:%(mark)s\d*)?|%(mark)s\d+)(?:e[+-]?\d+)?"


def _pattern(mark: str) -> str:
    group = "[, ']" if mark == "." else r"[. ']"
    return f"{_PLAIN % {'mark': re.escape(mark)}}|{_GROUPED % group}(?:{re.escape(mark)}\\d*)?"


def cell_text(cell: object) -> str:
    """A workbook's cell, for a column of numbers. A real number is written with no decimal mark, as in 125e-2.

    It is then the same under either mark, and only the numbers that are stored as text can be ambiguous.
    """
    if not isinstance(cell, float) or cell.is_integer() or not np.isfinite(cell):
        return label(cell)
    sign, digits, exponent = Decimal(repr(cell)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def read_numbers(document: Document, sheet: Sheet, columns: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """The numbers in all of a sheet's numeric columns, which share one decimal mark. A blank is NaN.

    The cells are text, indexed by row number; a workbook's are as `cell_text` writes them.
    """
    missing = [each.strip().lower() for each in document.options.missing or () if isinstance(each, str)]
    tidied = {name: tidy(cells) for name, cells in columns.items()}
    tidied = {name: cells.mask(cells.isin(missing), "") for name, cells in tidied.items()}
    if document.is_parquet:
        tidied, mark = {name: with_decimal_points(document, cells) for name, cells in tidied.items()}, "."
    elif sheet.delimiter is None:
        tidied, mark = _in_a_workbook(document, tidied)
    else:
        mark = decimal_mark(document, list(tidied.values()), sheet.delimiter)
    return {name: parse_numbers(document, name, cells, mark) for name, cells in tidied.items()}


def _in_a_workbook(document: Document, columns: dict[str, pd.Series]) -> tuple[dict[str, pd.Series], str]:
    """The columns and their mark. Cells that were typed one by one may differ in it, so long as each is clear."""
    unclear = (cells.str.contains("[.,]") & _fits(cells, ".") & _fits(cells, ",") for cells in columns.values())
    if any(each.any() for each in unclear):
        return columns, decimal_mark(document, list(columns.values()), ";")
    return {name: cells.mask(_fits(cells, ","), _commas_as_points(cells)) for name, cells in columns.items()}, "."


def _fits(cells: pd.Series, mark: str) -> pd.Series:
    return cells.str.fullmatch(_pattern(mark))


def _commas_as_points(cells: pd.Series) -> pd.Series:
    return cells.str.replace(".", "").str.replace(",", ".")


def tidy(cells: pd.Series) -> pd.Series:
    """Lower case, with plain spaces and minus signs; missing values become blank."""
    text = cells.str.strip().str.lower().str.replace("[\u00a0\u202f]", " ", regex=True).str.replace("\u2212", "-")
    return text.mask(text.isin(MISSING), "")


def decimal_mark(document: Document, columns: Sequence[pd.Series], delimiter: str | None) -> str:
    """The mark that the tidied cells show. 1.234 shows none, since it could be a thousand and more."""
    if document.options.decimal_mark:
        return document.options.decimal_mark
    cells = pd.concat(columns) if columns else pd.Series([], dtype="str")
    marked = cells[cells.str.contains("[.,]")]
    point, comma = _fits(marked, "."), _fits(marked, ",")
    shown = {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}
    if any(shown.values()):
        return max(shown, key=shown.__getitem__)
    unclear = marked[point & comma]
    if delimiter in (",", None):
        unclear = unclear[unclear.str.contains(",")]
    if len(unclear):
        cause = f"{unclear.iloc[0]!r} could have a decimal or a thousands separator; set `decimal_mark` to '.' or ','"
        raise document.error(cause, unclear.index[0])
    return "."


def with_decimal_points(document: Document, cells: pd.Series) -> pd.Series:
    """A Parquet file's tidied cells. Its real numbers have a point already; a comma shows a number typed as text."""
    typed = cells[cells.str.contains(",")]
    if typed.empty or decimal_mark(document, [typed], None) == ".":
        return cells
    return cells.mask(cells.str.contains(","), _commas_as_points(cells))


def parse_numbers(document: Document, name: str, cells: pd.Series, mark: str) -> pd.Series:
    """The numbers in tidied `cells`, which are indexed by row number. A blank is NaN; other text is an error."""
    given = cells != ""
    wrong = given & ~_fits(cells, mark)
    if wrong.any():
        other_mark = re.fullmatch(_pattern("," if mark == "." else "."), cells[wrong].iloc[0])
        hint = f", as the file's decimal mark is {mark!r}" if other_mark else ""
        if not re.search(r"\d", cells[wrong].iloc[0]):
            hint = "; if it stands for a missing value, list it in `missing`"
        raise document.error(f"{name} is {cells[wrong].iloc[0]!r}, which is not a number{hint}", cells.index[wrong][0])
    plain = cells.str.replace("[, ']" if mark == "." else "[. ']", "", regex=True).str.replace(",", ".")
    numbers = plain.mask(~given).astype("float64")
    if (huge := np.isinf(numbers)).any():
        raise document.error(f"{name} is {cells[huge].iloc[0]!r}, which is too large", cells.index[huge][0])
    return numbers
