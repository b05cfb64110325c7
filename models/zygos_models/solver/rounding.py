"""Variables that must be 0 or at least a minimum, settled by rounding and a few LPs in place of a MILP."""

from typing import Any

import highspy
import numpy as np

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices

_DUST = 1e-6
_MOST_ROUNDS = 30


def round_to_minimums(solver: Any, columns: Indices, minimums: Array, highs: Array, gap: float) -> Array | None:
    """A solution of the LP in `solver` in which each of the `columns` is 0, or between its minimum and its high.

    Each round sends the columns that are too small to the nearer side for good, and solves again from the last basis.
    The result is within `gap` of the LP without minimums, and so of the best that there is. None if that fails.
    """
    if not _solved(solver):
        return None
    bound = solver.getInfo().objective_function_value
    for _ in range(_MOST_ROUNDS):
        solution = np.array(solver.getSolution().col_value)
        small = np.flatnonzero((solution[columns] > _DUST) & (solution[columns] < minimums - _DUST))
        if not len(small):
            objective = solver.getInfo().objective_function_value
            return solution if objective - bound <= gap * abs(objective) else None
        can_rise = minimums[small] <= highs[small]
        nearer_to_minimum = solution[columns[small]] >= minimums[small] / 2
        for rises in (can_rise & nearer_to_minimum, can_rise, np.zeros_like(can_rise)):
            solver.changeColsBounds(len(small), columns[small], minimums[small] * rises, highs[small] * rises)
            if _solved(solver):
                break
        else:
            return None
    return None


def _solved(solver: Any) -> bool:
    solver.run()
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
