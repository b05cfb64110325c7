"""A model's LP relaxation that gains rows and columns between solves, each of which starts from the last."""

from collections.abc import Sequence
from copy import copy

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.reduction import reduced

_DEVEX = 1
_LARGE_ROWS, _MANY_ADDED_ROWS = 10_000, 1_500
"""From no basis, so large an LP makes each step of the simplex method slow, and an interior point is faster."""
_MOST_NEW_COLUMNS = 0.1
"""As a share. A large LP with more that the last basis knows nothing of is solved faster from none."""
_STATUSES = {status.value: status for status in highspy.HighsBasisStatus.__members__.values()}
_LEFT_OUT, _AT_LOWER, _BASIC, _AT_UPPER = -1, 0, 1, 2
_NONE, _NO_VALUES = np.zeros(0, np.int32), np.zeros(0)


class GrowingLp:
    """The LP relaxation of `matrix`, solved again as rows and columns are added.

    `matrix` grows with it, so a MILP of that has all that was added. Only the `shared` rows and the added ones have
    duals. Call `restart` before the first solve; `values`, `duals` and `objective` are those of the last.
    """

    def __init__(self, matrix: Matrix, shared: Sequence[int]) -> None:
        self.matrix, self._kept = matrix, np.isin(np.arange(len(matrix.row_low)), shared)
        self.values = self.duals = np.zeros(0)
        self.objective = 0.0
        self._first_rows, self._first_columns = self.shape

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns, with all that were added."""
        return len(self.matrix.row_low), len(self.matrix.low)

    def restrict(self, columns: Indices, values: Array) -> None:
        """Fix these columns, and no others. The next solve starts from what is left of the last basis, if enough is."""
        row_statuses, column_statuses = self._statuses()
        rest = self._reduce(self.matrix, columns, values)
        self._solver = rest.highs(relaxed=True, solver="simplex")
        new_count = (column_statuses[self._columns] == _LEFT_OUT).sum()
        if len(self._rows) <= _LARGE_ROWS or new_count <= _MOST_NEW_COLUMNS * len(self._columns):
            self._start_from(row_statuses, column_statuses, rest)

    def restart(self, columns: Indices = _NONE, values: Array = _NO_VALUES, ignored: Sequence[int] = ()) -> None:
        """Fix these columns, and no others, and leave out the `ignored` rows. The next solve starts from no basis."""
        matrix = copy(self.matrix)
        matrix.row_low, matrix.row_high = matrix.row_low.copy(), matrix.row_high.copy()
        matrix.row_low[list(ignored)], matrix.row_high[list(ignored)] = -np.inf, np.inf
        rest = self._reduce(matrix, columns, values)
        limited = len(self._rows) > _LARGE_ROWS and self.shape[0] - self._first_rows > _MANY_ADDED_ROWS
        self._solver = rest.highs(relaxed=True, solver="ipx" if limited else "simplex")
        if limited:
            self._solve_without_idle_penalties(rest)

    def _reduce(self, matrix: Matrix, columns: Indices, values: Array) -> Matrix:
        rest, self._rows, self._columns, self._constants = reduced(matrix, columns, values, self._kept)
        return rest

    def _solve_without_idle_penalties(self, rest: Matrix) -> None:
        """Find a first basis without the added columns that have a cost, and that the last solve did not use.

        An interior point begins with every column in use, and would spend a third of its steps on emptying these.
        """
        idle = (self._columns >= self._first_columns) & (rest.objective.costs > 0) & (self.values[self._columns] == 0)
        at = np.flatnonzero(idle).astype(np.int32)
        self._solver.changeColsBounds(len(at), at, rest.low[at], rest.low[at])
        self._solver.run()
        if self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            self._go_on_by_simplex()
        self._solver.changeColsBounds(len(at), at, rest.low[at], rest.high[at])

    def _go_on_by_simplex(self) -> None:
        self._solver.setOptionValue("solver", "simplex")
        # Going on from a basis, the default would first compute a weight for every row.
        self._solver.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def _statuses(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Of all rows and columns in the last basis. A row that was left out is basic; such a column has no status."""
        basis, (height, width) = self._solver.getBasis(), self.shape
        rows, columns = np.full(height, _BASIC), np.full(width, _LEFT_OUT)
        rows[self._rows], columns[self._columns] = (
            [each.value for each in s] for s in (basis.row_status, basis.col_status)
        )
        return rows, columns

    def _start_from(self, rows: NDArray[np.int64], columns: NDArray[np.int64], rest: Matrix) -> None:
        values = self.values[self._columns]
        nearest = np.where(rest.high - values < values - rest.low, _AT_UPPER, _AT_LOWER)
        columns = np.where(columns[self._columns] == _BASIC, _BASIC, nearest)
        basis = highspy.HighsBasis()
        basis.row_status, basis.col_status = (
            [_STATUSES[i] for i in each.tolist()] for each in (rows[self._rows], columns)
        )
        basis.alien = True  # HiGHS then mends one that is singular, or has too many or too few members.
        self._solver.setBasis(basis)
        self._go_on_by_simplex()

    def add_columns(self, costs: Array, low: Array, high: Array, entries: sparse.csc_array) -> None:
        """Add continuous columns. Their `entries` may only be in rows that have duals."""
        left = entries[self._rows]
        self._solver.addCols(len(costs), costs, low, high, left.nnz, left.indptr, left.indices, left.data)
        self._columns = np.append(self._columns, self.shape[1] + np.arange(len(costs)))
        self._constants = np.append(self._constants, np.zeros(len(costs)))
        self.matrix.add_columns(costs, low, high, entries)

    def add_rows(self, low: Array, high: Array, entries: sparse.csr_array) -> None:
        """Add the rows `low <= entries @ columns <= high`."""
        matrix, left, taken = self.matrix, entries[:, self._columns], entries @ self._constants
        self._solver.addRows(len(low), low - taken, high - taken, left.nnz, left.indptr, left.indices, left.data)
        self._rows = np.append(self._rows, self.shape[0] + np.arange(len(low)))
        self._kept = np.append(self._kept, np.ones(len(low), bool))
        matrix.coefficients = sparse.vstack([matrix.coefficients, entries], format="csc")
        matrix.row_low, matrix.row_high = np.append(matrix.row_low, low), np.append(matrix.row_high, high)

    def free_rows(self, added: NDArray[np.int64]) -> None:
        """Take the bounds off some added rows, for good."""
        at, unbounded = np.searchsorted(self._rows, added).astype(np.int32), np.full(len(added), np.inf)
        self._solver.changeRowsBounds(len(at), at, -unbounded, unbounded)
        self.matrix.row_low[added], self.matrix.row_high[added] = -np.inf, np.inf

    def cap(self, added: NDArray[np.int64], high: Array) -> None:
        """Hold some added columns between 0 and `high`, until the next restriction."""
        order = np.argsort(added)
        at = np.searchsorted(self._columns, added[order]).astype(np.int32)
        self._solver.changeColsBounds(len(at), at, np.zeros(len(at)), high[order])

    def solve(self) -> None:
        """Find the optimum, from the last basis if there is one."""
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._solver.clearSolver()  # An old basis can be too ill-conditioned to go on from.
            self._solver.run()
        status = self._solver.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            raise InfeasibleError("the model has no feasible solution")
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS could not solve the LP: {self._solver.modelStatusToString(status).lower()}")
        self._go_on_by_simplex()
        solution = self._solver.getSolution()
        self.values, self.duals = self._constants.copy(), np.zeros(self.shape[0])
        self.values[self._columns], self.duals[self._rows] = solution.col_value, solution.row_dual
        self.objective = self._solver.getInfo().objective_function_value
