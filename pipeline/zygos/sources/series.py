"""What every published file is read into."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import pandas as pd

GREECE = "GR"
COLUMNS = ["series", "start", "end", "value", "unit", "area", "source_row"]
Record = tuple[str, datetime, datetime, float, str, str, int | None]


class Version(NamedTuple):
    """Of a document that its publisher revises. The greater is the later: a cancellation may keep its number."""

    revision: int
    void: bool = False
    """It was cancelled or withdrawn."""


@dataclass(frozen=True)
class Published:
    """A publisher's file as time series, with the name of its kind."""

    format: str
    series: pd.DataFrame
    """`COLUMNS`. A series of one unit or product is named `what/which`."""
    run: str | None = None
    """For a file of one of IPTO's ISP runs: `ISP1`, `ISP2`, `ISP3` or `Adhoc`, with which `format` begins."""
    versions: Mapping[str, Version] = field(default_factory=dict)
    """Of the documents in it that another file may revise, by their identity."""
    documents: Sequence[str] = ()
    """If there are such, the one that each row is from."""


def series_frame(records: Iterable[Record] | pd.DataFrame) -> pd.DataFrame:
    """Records as a frame of `COLUMNS`, with the same types whatever the reader."""
    frame = records[COLUMNS] if isinstance(records, pd.DataFrame) else pd.DataFrame(records, columns=COLUMNS)
    time = "datetime64[us, UTC]"
    types = {"series": "str", "start": time, "end": time, "value": "float64", "area": "str", "source_row": "Int64"}
    return frame.astype(types).reset_index(drop=True)


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several frames of series as one."""
    return series_frame(pd.concat([part for part in parts if len(part)] or [series_frame([])]))
