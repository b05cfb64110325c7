"""Wall-clock times placed in UTC, through the hour that March skips and the hour that October repeats."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.sources.text.document import Document
from zygos_models.errors import InputError

Times = NDArray[np.datetime64]
Flags = NDArray[np.bool_]
_MOMENT, _HOUR = np.timedelta64(1, "s"), np.timedelta64(1, "h")
_NEAR = np.timedelta64(135, "m")
"""The rows this close to a repeated time show in which order the file runs."""


@dataclass(frozen=True)
class Placing:
    """What a reader knows about a column of times, beyond what its cells and the file's options say."""

    zone: str | None = None
    """A publisher's own clock, in place of the `timezone` option."""
    repeated_hour: str | None = None
    """What holds where the option of that name is not set."""
    series: pd.DataFrame | None = None
    """Rows with the same cells in these columns, such as one entity's, follow one another."""
    ends: bool = False
    """Each time ends an interval, so at a clock change it may still be on the old clock."""
    unneeded: Flags | None = None
    """Rows without a reading. If their time cannot be placed it is blank, and no error."""
    date_order: str | None = None
    """A publisher's own, in place of the option."""

    def series_numbers(self, rows: int) -> NDArray[np.int64]:
        """A number for each row, the same within one series."""
        if self.series is None or not self.series.shape[1]:
            return np.zeros(rows, np.int64)
        series = self.series.reset_index(drop=True)
        return np.asarray(series.groupby(list(series), dropna=False, sort=False).ngroup(), np.int64)


class UnfinishedHour(InputError):
    """A part of a longer file ends within the repeated hour, which only the next part can place."""


def in_utc(document: Document, name: str, cells: pd.Series, clocks: pd.DataFrame, placing: Placing) -> pd.Series:
    """The instants of `clocks`, which `read_clocks` gave for `cells`. A time without an offset needs a zone.

    Without a `name`, the cells are ranges, and the clocks their starts.
    """
    clock = clocks["clock"].to_numpy("datetime64[us]")
    instants = clock - clocks["offset"].to_numpy("timedelta64[us]")
    if (local := np.isnat(instants) & ~np.isnat(clock)).any():
        instants[local] = _placed(document, name, cells, np.where(local, clock, np.datetime64("NaT")), placing)[local]
    return pd.Series(instants, cells.index, name=name).dt.tz_localize("UTC")


def readings_of(clock: Times, zone: str, *, ends: bool = False) -> tuple[Times, Times]:
    """The earlier and the later instant at which the zone's clocks show each time; the same but in October.

    An interval that ends at the very change may be stamped on the clock before it.
    """
    local = pd.DatetimeIndex(clock)
    one, other = (
        local.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT").to_numpy("datetime64[us]")
        for summer in (True, False)
    )
    first, second = np.fmin(one, other), np.fmax(one, other)
    if not ends:
        return first, second
    on_old_clock = readings_of(clock - _MOMENT, zone)[0] + _MOMENT
    return np.fmin(first, on_old_clock), np.fmax(second, on_old_clock)


def _placed(document: Document, name: str, cells: pd.Series, clock: Times, placing: Placing) -> Times:
    def refuse(wrong: Flags, cause: str) -> None:
        if wrong.any():
            text = cells[wrong].iloc[0]
            subject = f"{name} is {text!r}," if name else f"{text!r} begins at a time"
            raise document.error(f"{subject} {cause}", cells.index[wrong][0])

    given = ~np.isnat(clock)
    needed = given if placing.unneeded is None else given & ~placing.unneeded
    if not (zone := placing.zone or document.options.timezone):
        refuse(given, "with no UTC offset; add one, or set `timezone`, e.g. to UTC or Europe/Athens")
    assert zone
    first, second = readings_of(clock, zone)
    twice = first < second
    instants = np.where(twice, np.datetime64("NaT"), first)
    earliest, latest = readings_of(clock, zone, ends=True) if placing.ends else (first, second)
    instants = np.where(np.isnat(first), earliest, instants)
    if (skipped := needed & np.isnat(earliest)).any():
        as_ends = not np.isnat(readings_of(clock[skipped], zone, ends=True)[0]).any()
        advice = (
            'if its stamps are ends, set `stamps` to "end" in a map' if as_ends else "a fixed one is like Etc/GMT-2"
        )
        refuse(skipped, f"which the clock change in {zone} skips; check `timezone`" + f"; {advice}" * bool(name))
    choice = document.options.repeated_hour or placing.repeated_hour
    if choice in ("first", "second"):
        return np.where(twice, first if choice == "first" else second, instants)
    if not choice:
        cause = f"which the clock change in {zone} repeats; add its UTC offset, or set `repeated_hour`"
        refuse(needed & twice, f"{cause} to in_order, first or second")
    elif (earliest < latest).any():
        if document.continues and (abs(clock[earliest < latest] - clock[-1]) <= _HOUR).any():
            raise UnfinishedHour(document.name)
        ordered = _in_order(clock, earliest, latest, placing.series_numbers(len(clock)))
        instants = np.where(np.isnat(ordered), instants, ordered)
        refuse(
            needed & np.isnat(instants),
            "which the clock change repeats, but the file does not have twice, in order of time; "
            "add its UTC offset, or set `repeated_hour` to first or second",
        )
        if not document.options.repeated_hour and twice.any():
            document.note("the hour that October repeats is placed by the rows' order; `repeated_hour` overrides that")
    return instants


def _in_order(clock: Times, earliest: Times, latest: Times, series: NDArray[np.int64]) -> Times:
    """The instants of the repeated times that the order of their series' rows settles. All others are blank."""
    instants, repeated = np.full_like(clock, np.datetime64("NaT")), earliest < latest
    near = np.zeros(len(clock), bool)
    for hour in np.unique(clock[repeated].astype("datetime64[h]")):
        near |= abs(clock - hour) <= _NEAR
    for rows in pd.Series(series).groupby(series).indices.values():
        rows = rows[~np.isnat(clock[rows])]
        places = np.flatnonzero(near[rows])
        steps = np.diff(clock[rows].view(np.int64))
        newest_first = (steps < 0).sum() > (steps > 0).sum()
        apart = (np.diff(places) > 1) | (abs(np.diff(clock[rows[places]])) > 2 * _NEAR)
        # Two exports that overlap pass through the night twice.
        for night in np.split(rows[places], np.flatnonzero(apart) + 1):
            for forwards in (night[::-1], night) if newest_first else (night, night[::-1]):
                later = _is_later(clock[forwards], repeated[forwards], sorted_too=forwards is night)
                if later is not None:
                    instants[forwards] = np.where(later, latest[forwards], earliest[forwards])
                    break
    return instants


def _is_later(clock: Times, repeated: Flags, *, sorted_too: bool) -> Flags | None:
    """Which of one night's rows come after the change, if they run forwards in time; None if they do not.

    Either the clock goes back once, or, with `sorted_too`, the rows were sorted by it and each time is there twice.
    """
    steps = np.diff(clock)
    back = np.flatnonzero(steps <= np.timedelta64(0))
    if len(back) == 1 and repeated[back[0]] and repeated[back[0] + 1]:
        sides = np.split(clock == clock.astype("datetime64[h]"), back + 1)
        hourly = all(map(all, sides)) or any(side.all() and len(side) > 1 for side in sides)
        # Among quarter-hours, a time that merely stands twice is a copied row.
        if -_HOUR < steps[back[0]] < np.timedelta64(0) or (hourly and steps[back[0]] == np.timedelta64(0)):
            return np.arange(len(clock)) > back[0]
    if not (sorted_too and len(back) and (steps >= np.timedelta64(0)).all()):
        return None
    times, counts = np.unique(clock[repeated], return_counts=True)
    on_the_hour = times == times.astype("datetime64[h]")  # As end stamps, these two may be there once.
    if not len(times) or counts.max() != 2 or (counts[~on_the_hour] != 2).any():
        return None
    later = np.concatenate([[False], steps == np.timedelta64(0)])
    if len(times) > 1 and on_the_hour[-1] and counts[-1] == 1:
        later |= clock == times[-1]
    return later
