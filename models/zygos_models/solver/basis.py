"""The optimal basis of a problem's first relaxation, from which its later ones start.

Those differ in their objective, and in a few rows that hold earlier objectives. From nothing they take far longer than
the first did, above all one that weighs only slacks and so has very many equal solutions.
"""

from typing import Any

import highspy

from zygos_models.solver.matrix import Indices, Matrix

_BASIC = highspy.HighsBasisStatus.kBasic


class Basis:
    """That of a solved relaxation without held objectives, in which `shared` were the rows that tie the units."""

    def __init__(self, solver: Any, shared: Indices) -> None:
        self._basis, self._shared = solver.getBasis(), shared

    def solver_for(self, matrix: Matrix, **options: Any) -> Any:
        """HiGHS with the relaxation of the same `matrix`, as it now aims and holds, ready to go on from here.

        A start from prices (see `warm_start`) gave each shared row's activity a column, whose status is the row's.
        """
        columns, rows, count = self._basis.col_status, self._basis.row_status, len(matrix.low)
        for row, status in zip(self._shared.tolist(), columns[count:], strict=False):
            if rows[row] != _BASIC:
                rows[row] = status
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = columns[:count], rows + [_BASIC] * len(matrix.held)
        basis.valid, basis.alien = True, False
        solver = matrix.highs(relaxed=True, **options)
        solver.setBasis(basis)
        return solver
