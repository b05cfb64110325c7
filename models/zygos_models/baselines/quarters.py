"""Meter readings by quarter-hour. A quarter is numbered from the Unix epoch, so that clock changes need no care."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime
from functools import cache, cached_property

import numpy as np
import pandas as pd

from zygos_models import calendar
from zygos_models.baselines.result import NotComputableError

_QUARTER_S = 900


def quarters_of(instants: pd.Series, *, round_up: bool = False) -> list[int]:
    """The quarter in which each instant lies. With `round_up`, the first that begins at or after it."""
    seconds = instants.to_numpy("datetime64[s]").astype(np.int64)
    return ((seconds + (_QUARTER_S - 1) * round_up) // _QUARTER_S).tolist()


def start_of(quarter: int) -> datetime:
    """The instant at which a quarter begins."""
    return datetime.fromtimestamp(quarter * _QUARTER_S, UTC)


@cache
def day_of(quarter: int) -> date:
    """The dispatch day of a quarter."""
    return calendar.day_of(start_of(quarter))


@cache
def quarters_in(day: date) -> range:
    """The quarters of a dispatch day."""
    first = int(calendar.day_start(day).timestamp()) // _QUARTER_S
    return range(first, first + calendar.period_count(day))


@cache
def clock_time(quarter: int) -> str:
    """A quarter's start on the market's clock, such as `15:00`."""
    return start_of(quarter).astimezone(calendar.MARKET_ZONE).strftime("%H:%M")


@cache
def _by_clock_time(day: date) -> dict[str, int]:
    return {clock_time(quarter): quarter for quarter in reversed(quarters_in(day))}


def same_time_on(day: date, quarter: int) -> int | None:
    """The quarter of `day` with the same clock time: the first if it occurs twice, None if the clock skips it."""
    return _by_clock_time(day).get(clock_time(quarter))


class Meter:
    """One entity's readings in MW."""

    def __init__(self, quarters: Sequence[int] = (), mw: Sequence[float] = ()) -> None:
        self._mw = dict(zip(quarters, mw, strict=True))

    def mw(self, quarter: int | None) -> float:
        """NaN where there is no reading."""
        return self._mw.get(quarter, math.nan)  # type: ignore[arg-type]

    def reading(self, quarter: int, *, awaited: bool = False) -> float:
        """A reading that a method needs. If it is `awaited`, its lack makes the event pending, not failed."""
        if math.isnan(mw := self.mw(quarter)):
            raise NotComputableError(f"no meter reading for {start_of(quarter):%Y-%m-%dT%H:%M:%SZ}", pending=awaited)
        return mw

    @cached_property
    def span(self) -> range:
        """From the first reading to the last."""
        return range(min(self._mw), max(self._mw) + 1) if self._mw else range(0)


def meters_by_entity(readings: pd.DataFrame) -> dict[str, Meter]:
    """The rows of a `meters` table."""
    quarters, mw = np.array(quarters_of(readings["start"])), readings["mw"].to_numpy(float)
    return {
        name: Meter(quarters[at].tolist(), mw[at].tolist()) for name, at in readings.groupby("entity").indices.items()
    }
