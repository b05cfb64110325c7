"""The spelling of intervals: a start and an end, in one cell or two. `lengths.py` is for rows with one stamp."""

import re
from datetime import UTC, datetime, timedelta
from typing import TypeAlias

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta

from zygos.sources.text.clocks import fault, read_clocks, seconds_of_day
from zygos.sources.text.document import Document
from zygos.sources.text.times import without_jitter
from zygos.sources.text.zones import Placing, in_utc, readings_of
from zygos_models import calendar

_BETWEEN = r" +(?:-|to|έως) +| *[–—~] *"
_TIME_OF_DAY = r"\d{1,2}:\d\d(?::\d\d)?"
_HYPHENATED = re.compile(rf"(.* )?({_TIME_OF_DAY})-({_TIME_OF_DAY})")
Step: TypeAlias = timedelta | relativedelta


def parse_resolution(duration: str) -> Step:
    """An ISO 8601 duration such as PT15M or P1D. Raises `ValueError` for any other text."""
    if match := re.fullmatch(r"PT([1-9]\d{0,5})([SMH])", duration):
        return timedelta(seconds=int(match[1]) * {"S": 1, "M": 60, "H": 3600}[match[2]])
    if match := re.fullmatch(r"P([1-9]\d?)([DMY])", duration):
        return relativedelta(**{{"D": "days", "M": "months", "Y": "years"}[match[2]]: int(match[1])})
    raise ValueError(f"the resolution {duration[:20]!r} is not known")


def after(start: datetime, step: Step, steps: int) -> datetime:
    """So many steps later. Days and months are those of the market's clock."""
    if isinstance(step, timedelta):
        return start + step * steps
    return (start.astimezone(calendar.MARKET_ZONE) + steps * step).astimezone(UTC)


def split_range(text: str) -> tuple[str, str] | None:
    """The two ends of `04/03/2026 11:00 - 04/03/2026 11:15` or `11:00-11:15`; None for anything else."""
    if len(text) > 160:
        return None
    edges = text.split(" - ") if " - " in text else re.split(_BETWEEN, text)
    if len(edges) == 2 and ":" in edges[0] and ":" in edges[1]:
        return edges[0].strip(), edges[1].strip()
    # In 06:00-05:00 the second part is an offset from UTC. An end comes within an hour of its start.
    if found := _HYPHENATED.fullmatch(text):
        start_s, end_s = seconds_of_day(found[2]), seconds_of_day(found[3])
        if start_s is not None and end_s is not None and 0 < (end_s - start_s) % 86_400 <= 3600:
            return f"{found[1] or ''}{found[2]}", found[3]
        if start_s is not None and end_s is not None and not found[1]:
            return found[2], found[3]
    return None


def split_ranges(cells: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    """The starts and the ends, as text; None unless every cell is a range or blank."""
    edges = {"": ("", "")}
    for text in cells.unique().tolist():
        if text and (found := split_range(text)) is None:
            return None
        edges[text] = found if text and found else ("", "")
    if len(edges) == 1:
        return None
    starts, ends = ({text: both[side] for text, both in edges.items()} for side in (0, 1))
    return cells.map(starts).astype("str"), cells.map(ends).astype("str")


def parse_ranges(document: Document, name: str, cells: pd.Series, placing: Placing) -> pd.DataFrame:
    """The UTC `start` and `end` of cells that each hold both."""
    if cells.empty:
        return pd.DataFrame({"start": [], "end": []}, dtype="datetime64[us, UTC]")
    if (edges := split_ranges(cells)) is None or (cells == "").any():
        wrong = next(text for text in cells.unique() if not split_range(text))
        raise fault(document, name, cells, wrong, "which is not a range like '29/04/2026 00:00 - 29/04/2026 00:15'")
    starts, ends = edges
    clocks = read_clocks(document, name, starts, placing.date_order)
    start = in_utc(document, "", cells, clocks, placing)
    end = ends_after(document, name, ends, clocks, start, placing)
    if (backwards := (end <= start).to_numpy()).any():
        raise fault(document, name, cells, cells[backwards].iloc[0], "which does not end after it starts")
    return pd.DataFrame({"start": start, "end": end})


def ends_after(
    document: Document,
    name: str,
    cells: pd.Series,
    began: pd.DataFrame,
    starts: pd.Series,
    placing: Placing,
    jitter_s: float = 0.0,
) -> pd.Series:
    """The UTC ends in `cells`, of the intervals whose clocks `began` so, at `starts`.

    An end may be a time of day alone. At a clock change it may be on either clock, and is the sooner one to follow.
    """
    first = next((text for text in cells if text), "")
    if seconds_of_day(first) is None:
        clocks = read_clocks(document, name, cells, placing.date_order)
    else:
        clocks = read_clocks(document, name, ("2000-01-01 " + cells).where(cells != "", ""))
        clocks["clock"] = began["clock"].dt.normalize() + (clocks["clock"] - pd.Timestamp("2000-01-01"))
    clocks["clock"] = without_jitter(clocks["clock"], "min", jitter_s)
    clock, offset = clocks["clock"].to_numpy("datetime64[us]"), clocks["offset"].to_numpy("timedelta64[us]")
    begin, start = began["clock"].to_numpy("datetime64[us]"), starts.to_numpy("datetime64[us]")
    # A day's last interval may end at 00:00 of its own date.
    closes_day = (clock == begin.astype("datetime64[D]")) & (begin - clock >= np.timedelta64(23, "h"))
    clock = clock + closes_day * np.timedelta64(1, "D")
    on_same_clock = start + (clock - begin)
    end = np.where(np.isnat(offset), on_same_clock, clock - offset)
    if zone := placing.zone or document.options.timezone:
        earlier, later = readings_of(clock, zone, ends=True)
        in_zone = np.logical_or(*(start == each for each in readings_of(begin, zone)))
        local = np.where(earlier > start, earlier, later)
        end = np.where(np.isnat(offset) & in_zone & ~np.isnat(local), local, end)
    return pd.Series(end, cells.index, name=name).dt.tz_localize("UTC")
