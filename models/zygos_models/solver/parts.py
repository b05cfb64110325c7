"""What a problem falls apart into without its shared rows: mostly one part for each unit."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix

_FEWEST_ROWS = 300
"""Of one LP. Smaller parts are solved side by side, as calling HiGHS would take longer than solving them."""


class OwnLp(NamedTuple):
    """Some rows and columns of the whole, and HiGHS with their relaxation."""

    rows: Indices
    columns: Indices
    solver: Any


class Parts:
    """The parts that only the `shared` rows connect. A column that is in no other row is in no part, but `loose`."""

    def __init__(self, matrix: Matrix, shared: Indices) -> None:
        rows = np.setdiff1d(np.arange(len(matrix.row_low)), shared).astype(np.int32)
        own = matrix.coefficients[rows]
        _, labels = connected_components(sparse.block_array([[None, own], [own.T, None]]), directed=False)
        names, part_of_row, sizes = np.unique(labels[: len(rows)], return_inverse=True, return_counts=True)
        in_a_part = np.isin(labels[len(rows) :], names)
        self.loose, columns = (np.flatnonzero(each).astype(np.int32) for each in (~in_a_part, in_a_part))
        part_of_column = np.searchsorted(names, labels[len(rows) :][columns])
        self.members = sparse.csc_array(
            (np.ones(len(columns)), (columns, part_of_column)), shape=(len(matrix.low), len(names))
        )
        """Columns by parts: 1 where the column is the part's."""
        lp_of_part, self.lps = np.cumsum(sizes) // _FEWEST_ROWS, []
        for lp in np.unique(lp_of_part):
            its_rows, its_columns = rows[lp_of_part[part_of_row] == lp], columns[lp_of_part[part_of_column] == lp]
            problem = matrix.part(its_rows, its_columns, matrix.objective.costs)
            self.lps.append(OwnLp(its_rows, its_columns, problem.highs(relaxed=True, presolve="off")))

    def best_plans(self, costs: Array) -> Array:
        """Each part's cheapest plan at these costs, in the columns of the whole, and 0 in the loose ones."""
        plans = np.zeros(len(costs))
        for lp in self.lps:
            plans[lp.columns] = cheapest(lp.solver, costs[lp.columns])
        return plans


def cheapest(solver: Any, costs: Array) -> Array:
    """Solve a part again at other costs, going on from its last basis."""
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise InfeasibleError("an entity has no feasible schedule")
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SolverError("HiGHS could not find an entity's best schedule at the prices")
    return np.array(solver.getSolution().col_value)
