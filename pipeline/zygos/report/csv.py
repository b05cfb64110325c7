"""Tables as CSV: times in UTC, and text that a spreadsheet will not run as a formula."""

from pathlib import Path
from typing import TextIO

import pandas as pd

from zygos_models.errors import InputError


def write_csv(frame: pd.DataFrame, stream: TextIO) -> None:
    safe = {
        name: column.mask(column.str.match(r"[=+\-@\t\r]", na=False), "'" + column)
        for name, column in frame.infer_objects().items()
        if isinstance(column.dtype, pd.StringDtype)
    }
    times = {
        name: column.dt.strftime("%Y-%m-%dT%H:%M:%SZ") for name, column in frame.select_dtypes("datetimetz").items()
    }
    frame.assign(**safe, **times).to_csv(stream, index=False, lineterminator="\n")


def save_csv(frame: pd.DataFrame, path: Path) -> None:
    """The file appears whole, or not at all."""
    partial = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("w", encoding="utf-8", newline="") as stream:
            write_csv(frame, stream)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
