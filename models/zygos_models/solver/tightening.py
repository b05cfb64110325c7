"""Raising a solved relaxation by rounds of the `covers`' cuts, each from the last one's basis."""

from typing import NamedTuple

import numpy as np

from zygos_models.solver.covers import Covers
from zygos_models.solver.matrix import Matrix
from zygos_models.solver.relaxation import Relaxation, outcome_of

_LEAST_GAIN = 0.02
"""Of all that the cuts have gained, for two rounds to be followed by another. One alone can be idle."""


class Tightened(NamedTuple):
    """The problem with the cuts as further rows, and its relaxation."""

    matrix: Matrix
    relaxation: Relaxation


def tightened(matrix: Matrix, relaxation: Relaxation, covers: Covers, least_gain: float) -> Tightened:
    """It uses up the relaxation's solver. Two rounds that gain no more than `least_gain` are the last."""
    solver, bounds = relaxation.solver, [-np.inf, relaxation.bound]
    while relaxation.solution is not None and (cuts := covers.broken_by(relaxation.solution)):
        rows, low = cuts
        solver.addRows(len(low), low, low + np.inf, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        solver.run()
        before, relaxation = relaxation, outcome_of(solver, len(matrix.low))
        if relaxation.solution is None:
            return Tightened(matrix, before._replace(solver=None))
        matrix = matrix.with_rows(rows, low)
        bounds.append(relaxation.bound)
        if bounds[-1] - bounds[-3] <= max(_LEAST_GAIN * (bounds[-1] - bounds[1]), least_gain):
            break
    return Tightened(matrix, relaxation)
