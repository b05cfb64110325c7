"""A meter's cumulative register: the energy between its readings, through roll-overs and changes of meter."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.sources.text.document import Document
from zygos_models.market import Array

_ROLLED_OVER, _JUMPED = 3, 50
"""A rise across a roll-over is at most so many times a large one; a rise of more times that is another meter's."""


def register_energy(document: Document, readings: pd.Series, hours: Array, rollover: float | None) -> Array:
    """What one register gained from each reading to the next; NaN where that cannot be known.

    `readings` are in order of time, without blanks, and indexed by row number. `hours` lie between them.
    """
    values = readings.to_numpy(float)
    rises = np.diff(values).round(9)
    # One wild reading, such as a 0 or an error code, spoils the rise to it and the rise from it.
    before, own, after = values[:-2], values[1:-1], values[2:]
    wild = np.flatnonzero((after >= before) & ((own < before) | (own > after)))
    rises[wild] = rises[wild + 1] = np.nan
    if len(wild):
        document.note(
            "the register's reading is out of line, so the energy on both sides is a gap", readings.index[wild[0] + 1]
        )
    rates = np.sort((rises / hours)[rises > 0])
    large = hours * (rates[int(0.9 * (len(rates) - 2))] if len(rates) > 1 else np.inf)
    for at in np.flatnonzero((rises < 0) | (rises > _JUMPED * large)):
        top = rollover or 10 ** np.ceil(np.log10(max(values[at], 1)))
        across, row = top - values[at] + values[at + 1], readings.index[at + 1]
        most = _ROLLED_OVER * large[at] if np.isfinite(large[at]) else top / 100
        change = f"the register goes from {values[at]:.12g} to {values[at + 1]:.12g}"
        if rises[at] < 0 and 0 <= across <= (max(most, top / 1000) if rollover else most):
            rises[at] = round(across, 9)
            _note_first_few(document, f"{change}: it rolled over at {top:.12g}", row)
        else:
            rises[at] = np.nan
            _note_first_few(document, f"{change}: taken for a change of meter, which leaves a gap; see `rollover`", row)
    return rises


def _note_first_few(document: Document, what: str, row: int) -> None:
    if sum("the register goes" in note for note in document.notes[-10:]) < 5:
        document.note(what, row)


def looks_cumulative(values: NDArray[np.float64], *, energy: bool) -> bool:
    """Whether readings in order of time keep rising as a register's do, but for a rare fall to near 0."""
    rises = np.diff(values := values[~np.isnan(values)])
    falls = rises < 0
    if len(rises) < 2 or (values < 0).any() or 4 * (rises > 0).sum() < max(len(rises), 5):
        return False
    if falls.sum() > max(len(rises) // 20, len(rises) > 3) or (values[1:][falls] > values[:-1][falls] / 2).any():
        return False
    far_above_its_rises = values.max() > 20 * np.median(rises[rises > 0])
    if energy:
        return bool(far_above_its_rises or (len(rises) >= 5 and not falls.any()) or len(rises) >= 24)
    return bool(far_above_its_rises and len(rises) >= 24)
