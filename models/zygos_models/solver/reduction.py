"""What is left of a matrix once some columns are fixed.

HiGHS's presolve would find the same, but it is skipped whenever a solve starts from the last one's basis.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Linear, Matrix

_TOLERANCE = 1e-9
_HUGE = 1e20
_MOST_PASSES = 8


class Reduction(NamedTuple):
    """The smaller problem, and how its solution maps back to the whole."""

    rest: Matrix
    rows: Indices
    columns: Indices
    """Those of the whole that are in the rest."""
    constants: Array
    """The value of every other column of the whole, and 0 for these."""


def reduced(matrix: Matrix, fixed: Indices, values: Array, kept: NDArray[np.bool_]) -> Reduction:
    """Fix the `fixed` columns at `values`, and take out whatever rows and columns that decides.

    The `kept` rows stay as they are, and so do their duals.
    """
    low, high = matrix.low.clip(min=-_HUGE), matrix.high.clip(max=_HUGE)
    low[fixed] = high[fixed] = values
    by_row, open_rows = matrix.coefficients.tocsr(), np.flatnonzero(~kept)
    for _ in range(_MOST_PASSES):
        entries, free = by_row[open_rows].tocoo(), high - low > _TOLERANCE
        row, column, weight = entries.row, entries.col, entries.data
        smallest, largest = np.sort([weight * low[column], weight * high[column]], axis=0)
        # For each row: the range of its body, the part of that which is fixed, and the number of its free columns.
        least, most, constant, count = (
            np.bincount(row, each, len(open_rows))
            for each in (smallest, largest, smallest * ~free[column], free[column])
        )
        floor, ceiling = matrix.row_low[open_rows], matrix.row_high[open_rows]
        # A row that can only just be met puts each of its columns at one end.
        at_least, at_most = np.abs(least - ceiling) <= _TOLERANCE, np.abs(most - floor) <= _TOLERANCE
        for forcing, sign in ((at_least, 1), (at_most & ~at_least, -1)):
            down, up = (column[forcing[row] & free[column] & (side * sign * weight > 0)] for side in (1, -1))
            high[down] = low[down]
            low[up] = high[up]
        # A row of one column is a bound.
        alone = (count == 1)[row] & free[column]
        lower, upper = np.sort([(side - constant)[row[alone]] / weight[alone] for side in (floor, ceiling)], axis=0)
        np.maximum.at(low, column[alone], lower)
        np.minimum.at(high, column[alone], upper)
        low[matrix.integer], high[matrix.integer] = (
            np.ceil(low[matrix.integer] - 1e-6),
            np.floor(high[matrix.integer] + 1e-6),
        )
        slack = (least >= floor - 1e-7) & (most <= ceiling + 1e-7)
        if not (done := slack | (count == 1)).any():
            break
        open_rows = open_rows[~done]
    columns = np.flatnonzero(np.abs(high - low) > 1e-7).astype(np.int32)
    rows, constants = np.union1d(open_rows, np.flatnonzero(kept)).astype(np.int32), low.copy()
    constants[columns] = 0.0
    rest, taken = matrix.part(rows, columns, matrix.objective.costs), by_row[rows] @ constants
    rest.low, rest.high, rest.row_low, rest.row_high = (
        low[columns],
        high[columns],
        rest.row_low - taken,
        rest.row_high - taken,
    )
    rest.objective = rest.objective._replace(offset=matrix.objective.at(constants))
    rest.objectives = {
        key: Linear(each.costs[columns], each.at(constants))
        for key, each in matrix.objectives.items()
        if key in matrix.held
    }
    return Reduction(rest, rows, columns, constants)
