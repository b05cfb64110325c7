"""Numbers as people write them: with a decimal point or comma, and with or without grouped thousands."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from zygos.sources.text.document import Document

MISSING = ("", "-", "n/a", "na", "n/e", "nan", "null", "none", "#n/a")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_PLAIN = r"[+-]?(?:\d+(?:%(mark)s\d*)?|%(mark)s\d+)(?:e[+-]?\d+)?"


def _pattern(mark: str) -> str:
    group = "[, ']" if mark == "." else r"[. ']"
    return f"{_PLAIN % {'mark': re.escape(mark)}}|{_GROUPED % group}(?:{re.escape(mark)}\\d*)?"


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
    point, comma = marked.str.fullmatch(_pattern(".")), marked.str.fullmatch(_pattern(","))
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
    """A workbook's tidied cells. Its real numbers have a point already; a comma shows a number typed as text."""
    typed = cells[cells.str.contains(",")]
    if typed.empty or decimal_mark(document, [typed], None) == ".":
        return cells
    return cells.mask(cells.str.contains(","), typed.str.replace(".", "").str.replace(",", "."))


def parse_numbers(document: Document, name: str, cells: pd.Series, mark: str) -> pd.Series:
    """The numbers in tidied `cells`, which are indexed by row number. A blank is NaN; other text is an error."""
    given = cells != ""
    wrong = given & ~cells.str.fullmatch(_pattern(mark))
    if wrong.any():
        other_mark = re.fullmatch(_pattern("," if mark == "." else "."), cells[wrong].iloc[0])
        hint = f", as the file's decimal mark is {mark!r}" if other_mark else ""
        raise document.error(f"{name} is {cells[wrong].iloc[0]!r}, which is not a number{hint}", cells.index[wrong][0])
    plain = cells.str.replace("[, ']" if mark == "." else "[. ']", "", regex=True).str.replace(",", ".")
    numbers = plain.mask(~given).astype("float64")
    if (huge := np.isinf(numbers)).any():
        raise document.error(f"{name} is {cells[huge].iloc[0]!r}, which is too large", cells.index[huge][0])
    return numbers
