"""Tables as CSV: times in UTC, and text that a spreadsheet will not run as a formula."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import TextIO

import pandas as pd

from zygos.tables.frames import conform
from zygos.tables.spec import Table
from zygos_models.errors import InputError

_FORMULA = r"[=+\-@\t\r]"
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
        name: column.mask(column.str.match(_FORMULA, na=False), "'" + column)
        for name, column in frame.infer_objects().items()
        if isinstance(column.dtype, pd.StringDtype)
    }
    with_utc_text(frame.assign(**safe)).to_csv(stream, index=False, header=header, lineterminator="\n")


def with_utc_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Times as ISO 8601 text."""
    times = frame.select_dtypes("datetimetz").items()
    return frame.assign(**{name: column.dt.strftime("%Y-%m-%dT%H:%M:%SZ") for name, column in times})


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
