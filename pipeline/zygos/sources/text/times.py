"""Columns of dates and times, for every reader: `clocks.py` has their spelling, and `zones.py` the clock changes."""

import pandas as pd

from zygos.sources.text.clocks import fault, read_clocks
from zygos.sources.text.document import Document
from zygos.sources.text.zones import Placing, in_utc


def parse_dates(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """The dates in `cells`, which are stripped text, indexed by row number. A time of day is an error."""
    clock = read_clocks(document, name, cells)["clock"]
    if (timed := (clock.dt.floor("min") > clock.dt.normalize()).to_numpy()).any():
        raise fault(document, name, cells, cells[timed].iloc[0], "but must be a date without a time")
    return clock.dt.date.astype(object).where(clock.notna().to_numpy())


def parse_times(document: Document, name: str, cells: pd.Series, placing: Placing | None = None) -> pd.Series:
    """The UTC instants in `cells`. A time without an offset needs the `timezone` option, or a zone in `placing`."""
    placing = placing or Placing()
    return in_utc(document, name, cells, read_clocks(document, name, cells, placing.date_order), placing)


def without_jitter(clock: pd.Series, grid: str, within_s: float) -> pd.Series:
    """Each time that is this close to a whole `grid`, such as "min", is moved onto it."""
    whole = (clock + pd.Timedelta(1, grid) / 2).dt.floor(grid).astype(clock.dtype)
    return clock.mask(((clock - whole).abs() <= pd.Timedelta(seconds=within_s)).to_numpy(), whole)
