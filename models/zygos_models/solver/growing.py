"""A model's LP relaxation that gains rows and columns between solves, each of which starts from the last."""

import highspy
import numpy as np
from scipy import sparse

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Linear, Matrix


class GrowingLp:
    """`matrix` grows with it, so that a MILP of that has all that was added."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self._solver = matrix, matrix.highs(relaxed=True)
        self.values = self.duals = np.zeros(0)
        self.objective = 0.0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.matrix.row_low), len(self.matrix.low)

    def add_columns(self, costs: Array, entries: sparse.csc_array) -> None:
        """Continuous, from 0 up."""
        matrix, low, high = self.matrix, np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._solver.addCols(len(costs), costs, low, high, entries.nnz, entries.indptr, entries.indices, entries.data)
        matrix.coefficients = sparse.hstack([matrix.coefficients, entries], format="csc")
        matrix.low, matrix.high = np.append(matrix.low, low), np.append(matrix.high, high)
        matrix.integer = np.append(matrix.integer, np.zeros(len(costs), bool))
        matrix.objective = Linear(np.append(matrix.objective.costs, costs), matrix.objective.offset)

    def add_rows(self, low: Array, high: Array, entries: sparse.csr_array) -> None:
        matrix = self.matrix
        self._solver.addRows(len(low), low, high, entries.nnz, entries.indptr, entries.indices, entries.data)
        matrix.coefficients = sparse.vstack([matrix.coefficients, entries], format="csc")
        matrix.row_low, matrix.row_high = np.append(matrix.row_low, low), np.append(matrix.row_high, high)

    def bound(self, columns: Indices, low: Array, high: Array) -> None:
        """In the LP alone."""
        self._solver.changeColsBounds(len(columns), columns, low, high)

    def solve(self) -> None:
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._solver.clearSolver()  # An old basis can be too ill-conditioned to go on from.
            self._solver.run()
        status = self._solver.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            raise InfeasibleError("the model has no feasible solution")
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS could not solve the LP: {self._solver.modelStatusToString(status).lower()}")
        solution = self._solver.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.objective = self._solver.getInfo().objective_function_value
