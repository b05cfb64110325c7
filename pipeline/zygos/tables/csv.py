"""Tables as CSV: times in UTC, and text that a spreadsheet will not run as a formula."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from zygos.tables.frames import conform
from zygos.tables.spec import Table
from zygos_models.errors import InputError

_FORMULA = r"[=+\-@\t\r]"
_MANY_ROWS = 1_000
_BLANKS = frozenset(map(str, (None, np.nan, pd.NA, pd.NaT, Decimal("NaN"))))
_READ_AS: dict[str, Callable[[str], object]] = {
    "integer": int,
    "number": float,
    "decimal": Decimal,
    "boolean": {"True": True, "False": False}.__getitem__,
    "date": date.fromisoformat,
    "time": datetime.fromisoformat,
}


def write_csv(frame: pd.DataFrame, stream: TextIO, *, header: bool = True) -> None:
    """Text that begins like a formula gets a leading apostrophe."""
    safe = {
        name: column.mask(formulas, "'" + column)
        for name, column in frame.infer_objects().items()
        if isinstance(column.dtype, pd.StringDtype) and (formulas := column.str.match(_FORMULA, na=False)).any()
    }
    cells = with_utc_text(frame.assign(**safe))
    if len(cells) < _MANY_ROWS or not (columns := _plain_columns(cells)):
        cells.to_csv(stream, index=False, header=header, lineterminator="\n")
        return
    cells[:0].to_csv(stream, index=False, header=header, lineterminator="\n")
    stream.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _plain_columns(frame: pd.DataFrame) -> list[list[str]] | None:
    """The cells as text, if none is a float or needs quotes. Joining those is several times quicker than `to_csv`."""
    if len(frame.columns) < 2 or len(frame.select_dtypes(["floating", "datetime", "timedelta"]).columns):
        return None
    columns = []
    for _, column in frame.items():
        if column.dtype == object:
            texts = list(map(str, column.to_numpy()))
            if not _BLANKS.isdisjoint(texts):
                texts = np.where(column.isna(), "", np.array(texts, dtype=object)).tolist()
        else:
            positions, distinct = pd.factorize(column)
            texts = np.array([*map(str, distinct), ""], dtype=object)[positions].tolist()
        whole = "".join(texts)
        if any(mark in whole for mark in ',"\r\n'):
            return None
        columns.append(texts)
    return columns


def with_utc_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Times as ISO 8601 text."""

    def text(column: pd.Series) -> pd.Series:
        distinct = column.drop_duplicates()
        return column.map(distinct.dt.strftime("%Y-%m-%dT%H:%M:%SZ").set_axis(distinct))

    return frame.assign(**{name: text(column) for name, column in frame.select_dtypes("datetimetz").items()})


def read_csv(table: Table, path: Path) -> pd.DataFrame:
    """A table exactly as it was before `write_csv`. Files that people write go through `zygos.sources` instead."""
    try:
        text = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""], encoding="utf-8")
        columns = {
            column.name: text[column.name].map(_READ_AS[column.type], na_action="ignore")
            if column.type in _READ_AS
            else text[column.name].str.replace(f"^'({_FORMULA})", r"\1", regex=True)
            for column in table.stored_columns
        }
        return conform(table, pd.DataFrame(columns))
    except (ArithmeticError, KeyError, OSError, TypeError, ValueError) as error:
        raise InputError(f"{path}: it is not the {table.name} table as Zygos writes it ({error})") from None
