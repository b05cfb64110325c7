"""Deciding the large units in the LP relaxation, one run after another, so that the others can make up for each.

Rounding them all at once holds the small units to what suited fractions of the large ones.
"""

from typing import Any

import highspy
import numpy as np

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix

_DUST = 1e-6
_MOST_STEPS = 50
_MOST_ITERATIONS = 0.15
"""For each row of the LP. Iterations and not seconds, so that the result repeats."""
_ROUNDS_UP_FROM = 0.35
"""Below a half, as it costs more to be short of a unit than to have one to spare."""
_ALIKE, _SMALL = 0.7, 0.25
"""Of the largest undecided unit's size: those that are decided in turn with it, and those that are left to a MILP."""


def dive(relaxation: Any, matrix: Matrix, timelines: Indices, cutoff: float) -> Array | None:
    """The solution of the solved `relaxation` once its large units are on or off. None if it reaches `cutoff`."""
    sizes = abs(matrix.coefficients[:, timelines.ravel()]).max(axis=0).toarray().reshape(timelines.shape)
    iterations = _MOST_ITERATIONS * len(matrix.row_low)
    solution, small = np.array(relaxation.getSolution().col_value), None
    for _ in range(_MOST_STEPS):
        on = solution[timelines]
        undecided = sizes * (np.abs(on - on.round()) > _DUST)
        small = small or _SMALL * undecided.max()
        if undecided.max() <= small or iterations <= 0:
            break
        unit, t = np.unravel_index(np.argmax(on * (undecided >= _ALIKE * undecided.max())), on.shape)
        run = timelines[unit, (np.abs(on[unit] - on[unit, t]) < 1e-4) & (undecided[unit] > 0)]
        rounded = float(on[unit, t] > _ROUNDS_UP_FROM)
        if not any(_is_below(cutoff, relaxation, run, decision) for decision in (rounded, 1 - rounded)):
            return None
        solution = np.array(relaxation.getSolution().col_value)
        iterations -= relaxation.getInfo().simplex_iteration_count
    return solution


def _is_below(cutoff: float, relaxation: Any, columns: Indices, decision: float) -> bool:
    """Fix the columns, and solve again from the last basis."""
    relaxation.changeColsBounds(len(columns), columns, *np.full((2, len(columns)), decision))
    relaxation.run()
    is_solved = relaxation.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return bool(is_solved and relaxation.getInfo().objective_function_value < cutoff)
