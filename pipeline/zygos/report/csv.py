"""Tables as CSV: times in UTC, and text that a spreadsheet will not run as a formula."""

from typing import TextIO

import pandas as pd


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
