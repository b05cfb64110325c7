"""How long each row lasts, in a file that gives it one stamp: found from the spacing of the stamps.

A longer step between two stamps is a longer row or a gap. It is a longer row if it is a usual length, lies on that
length's grid, and keeps on: four times running, or twice where the series begins or ends with it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.settings.files import INTERVAL_MINUTES
from zygos.sources.text.document import Document

Seconds = NDArray[np.int64]
QUARTER_S, HOUR_S, DAY_S = 900, 3600, 86_400
USUAL_S = [60 * minutes for minutes in INTERVAL_MINUTES]
DOUBTFUL = -1
"""The length of a row of energy that could have either of two."""
_SURE_RUN = 4
_ALIKE = 1.25
_SETTLE = "give each row its `end`, or set `interval_minutes`"


class _Unclear(Exception):
    def __init__(self, at: int, cause: str) -> None:
        self.at, self.cause = at, cause


@dataclass
class _Run:
    """Steps of one usual length, with nothing but gaps between them."""

    length_s: int
    steps: NDArray[np.intp]


def row_lengths(
    document: Document,
    stamps: pd.Series,
    series: NDArray[np.int64],
    *,
    ends: bool = False,
    energy: pd.Series | None = None,
) -> Seconds:
    """The seconds that each row lasts; 0 where nothing shows it. `stamps` are UTC, in any order, indexed by row.

    With `energy`, a wrong length would give a wrong power, so the readings must not speak against the spacing.
    """
    time_s = stamps.to_numpy("datetime64[s]").view(np.int64) * (-1 if ends else 1)
    sizes = None if energy is None else np.abs(energy.to_numpy(float))
    lengths_s, unsure = np.zeros(len(stamps), np.int64), np.zeros(len(stamps), bool)
    for rows in pd.Series(series).groupby(series).indices.values():
        times_s, first, place = np.unique(time_s[rows], return_index=True, return_inverse=True)
        try:
            own_s = _lengths(times_s, document.options.interval_minutes, None if sizes is None else sizes[rows][first])
        except _Unclear as unclear:
            raise document.error(unclear.cause, stamps.index[rows[first[unclear.at]]]) from None
        lengths_s[rows], unsure[rows] = own_s[place], len(times_s) < 3
    # A series of a row or two has the length of the file's others, if they agree and it leaves no overlap.
    if len(others_s := np.unique(lengths_s[~unsure & (lengths_s > 0)])) == 1:
        lengths_s[(lengths_s == 0) | (unsure & (lengths_s > others_s[0]))] = others_s[0]
    return lengths_s


def describe_lengths(lengths_s: Seconds, starts: pd.Series) -> str:
    """Such as "60 minutes (24 rows from 2026-03-04T00:00Z) and 15 minutes (96 rows from 2026-03-05T00:00Z)"."""
    found = starts.groupby(lengths_s).agg(["min", "size"]).sort_values("min")
    minutes = [f"{length_s / 60:g} minute{'s' * (length_s != 60)}" for length_s in found.index]
    if len(found) == 1:
        return minutes[0]
    spans = [f"({size:,} from {start:%Y-%m-%dT%H:%MZ})" for start, size in found.itertuples(index=False)]
    return " and ".join(f"{length} {span}" for length, span in list(zip(minutes, spans, strict=True))[:4])


def _lengths(times_s: Seconds, given_minutes: int | None, sizes: NDArray[np.float64] | None) -> Seconds:
    """For one series' distinct stamps, in order. Each row lasts towards the next; end stamps come negated."""
    steps_s = np.diff(times_s)
    if given_minutes:
        if (short := steps_s < 60 * given_minutes).any():
            apart = f"{steps_s[short][0] / 60:g} minutes from the next"
            raise _Unclear(int(short.argmax()), f"the row is {apart}, but `interval_minutes` is {given_minutes}")
        return np.full(len(times_s), 60 * given_minutes)
    if not len(steps_s):
        return np.zeros(1, np.int64)
    if np.median(steps_s) < USUAL_S[0]:
        raise _Unclear(0, f"the rows are {np.median(steps_s):g} seconds apart, but a reading lasts at least a minute")
    if steps_s[0] in USUAL_S and (steps_s == steps_s[0]).all() and len(steps_s) >= _SURE_RUN:
        return np.full(len(times_s), steps_s[0])
    runs = _runs(times_s, steps_s)
    shorter = zip(_nearest_shorter(runs), reversed(_nearest_shorter(runs[::-1])), strict=True)
    _refuse_lone_rows(runs, sizes)
    runs = [run for run, sides in zip(runs, shorter, strict=True) if _are_rows(run, list(filter(None, sides)), sizes)]
    if not runs:
        _refuse_long_rows(times_s, steps_s, sizes)
        return np.zeros(len(times_s), np.int64)
    lengths_s = np.full(len(times_s), np.nan)
    for run in runs:
        lengths_s[run.steps] = run.length_s
    # A row before a gap, and the last one, is as long as those before it, if that fits.
    known = pd.Series(lengths_s)
    room_s = np.gcd(times_s, np.append(steps_s, 0))
    before_s, after_s = known.ffill().to_numpy(), known.bfill().to_numpy()
    for candidate in (before_s, after_s):
        lengths_s = np.where(np.isnan(lengths_s) & (room_s % candidate == 0), candidate, lengths_s)
    if np.isnan(lengths_s).any() and sizes is not None and min(run.length_s for run in runs) > QUARTER_S:
        raise _Unclear(int(np.isnan(lengths_s).argmax()), f"the row breaks the spacing of the others; {_SETTLE}")
    found_s = np.nan_to_num(lengths_s, nan=min(QUARTER_S, *(run.length_s for run in runs))).astype(np.int64)
    for earlier, later in pairwise(runs if sizes is not None else ()):
        for at in range(earlier.steps[-1] + 1, later.steps[0] + 1):
            if sizes is not None and _could_be_the_other(at, found_s[at], room_s[at], earlier, later, sizes):
                found_s[at] = DOUBTFUL
    return found_s


def _could_be_the_other(
    at: int, length_s: int, room_s: int, earlier: _Run, later: _Run, sizes: NDArray[np.float64]
) -> bool:
    """Where the length changes, a gap can hide on which side a row is. Then its energy is like the other side's."""
    own, other = (earlier, later) if length_s == earlier.length_s else (later, earlier)
    if own.length_s == other.length_s or room_s % other.length_s:
        return False
    following = later.steps[later.steps > at][:3]
    before, after = (_ratio(sizes[at], pd.Series(sizes[steps]).median()) for steps in (earlier.steps[-3:], following))
    unlike_own, unlike_other = (before, after) if own is earlier else (after, before)
    if at != later.steps[0]:  # A gap follows it.
        return unlike_other < unlike_own
    # One missing half-hour makes the one before it look like the first hour.
    return room_s == 2 * other.length_s and unlike_other < _ALIKE and unlike_own > _ALIKE**2


def _ratio(one: float, other: float) -> float:
    return max(one, other) / min(one, other) if min(one, other) > 0 else 1.0 if one == other else np.inf


def _runs(times_s: Seconds, steps_s: Seconds) -> list[_Run]:
    """The steps that could be the length of a row."""
    on_grid = times_s[:-1] % steps_s == 0
    # A logger may count from when it was switched on. Nothing shorter than a quarter-hour is a gap in quarter-hours.
    on_grid |= (steps_s < QUARTER_S) & (steps_s == np.median(steps_s))
    steps = np.flatnonzero(np.isin(steps_s, USUAL_S) & on_grid)
    parts = np.split(steps, np.flatnonzero(np.diff(steps_s[steps])) + 1)
    return [_Run(int(steps_s[part[0]]), part) for part in parts if len(part)]


def _nearest_shorter(runs: list[_Run]) -> list[_Run | None]:
    """For each run, the last one before it that has shorter steps."""
    nearest: list[_Run | None] = []
    rising: list[_Run] = []
    for run in runs:
        while rising and rising[-1].length_s >= run.length_s:
            rising.pop()
        nearest.append(rising[-1] if rising else None)
        rising.append(run)
    return nearest


def _refuse_lone_rows(runs: list[_Run], sizes: NDArray[np.float64] | None) -> None:
    """One short step among long rows of energy splits a row, as a meter does when its power fails."""
    for before, run, after in zip(runs, runs[1:], runs[2:], strict=False):
        among_longer = all(each.length_s > run.length_s and len(each.steps) >= _SURE_RUN for each in (before, after))
        if sizes is not None and len(run.steps) == 1 and among_longer:
            raise _Unclear(run.steps[0], f"the row breaks the spacing of the others; {_SETTLE}")


def _are_rows(run: _Run, shorter: list[_Run], sizes: NDArray[np.float64] | None) -> bool:
    """Whether a run's steps are rows of that length, and not gaps among the `shorter` runs on either side of it."""
    if not shorter:
        return True
    between_shorter = len(shorter) == 2
    in_a_row = _longest_stretch(run.steps) if between_shorter else len(run.steps)
    if in_a_row >= _SURE_RUN or (between_shorter and in_a_row == 1):
        return in_a_row > 1
    are_rows = in_a_row > 1 and not between_shorter
    if sizes is not None:
        ratio = run.length_s / shorter[0].length_s
        own, others = (pd.Series(sizes[steps]).median() for steps in (run.steps, shorter[0].steps))
        if_otherwise = others if are_rows else others * ratio
        if own > 0 and if_otherwise / _ALIKE < own < if_otherwise * _ALIKE:
            minutes = f"{run.length_s // 60} minutes, or {shorter[0].length_s // 60} with a gap beside it"
            raise _Unclear(run.steps[0], f"the row could last {minutes}; {_SETTLE}")
    return are_rows


def _longest_stretch(steps: NDArray[np.intp]) -> int:
    return max(map(len, np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1)))


def _refuse_long_rows(times_s: Seconds, steps_s: Seconds, sizes: NDArray[np.float64] | None) -> None:
    """The energy of whole days, or of several hours each, must not pass for that of single quarter-hours."""
    if sizes is None or steps_s.min() <= HOUR_S or (times_s % HOUR_S).any():
        return
    near_midnight = np.isin(np.abs(times_s) // HOUR_S % 24, (21, 22, 23, 0)).all()
    if near_midnight or (len(steps_s) > 1 and steps_s.max() == steps_s.min() < DAY_S):
        apart = f"the rows are {steps_s.min() // HOUR_S} hours apart, but a reading lasts at most one"
        raise _Unclear(0, f"{apart}; if these are single readings, set `interval_minutes`")
