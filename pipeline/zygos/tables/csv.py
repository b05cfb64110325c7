"""Tables as CSV: times in UTC, and text that a spreadsheet will not run as a formula."""

from typing import TextIO

import pandas as pd


def write_csv(frame: pd.DataFrame, stream: TextIO) -> None:
    """Write `frame` without its index. Text that begins like a formula gets a leading apostrophe."""
    safe = {
        name: column.mask(column.str.match(r"[=+\-@\t\r]", na=False), "'" + column)
        for name, column in frame.infer_objects().items()
        if isinstance(column.dtype, pd.StringDtype)
    }
    with_utc_text(frame.assign(**safe)).to_csv(stream, index=False, lineterminator="\n")


def with_utc_text(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with its times as ISO 8601 text."""
    times = frame.select_dtypes("datetimetz").items()
    return frame.assign(**{name: column.dt.strftime("%Y-%m-%dT%H:%M:%SZ") for name, column in times})
