"""A start for the dual simplex method from prices of the shared rows.

Take each shared row's activity as a column of its own, and move the prices into the costs:

    minimise    (costs - prices @ shared) @ x + prices @ activity
    subject to  shared @ x - activity = 0,  row_low <= activity <= row_high,  and the units' own rows

That is the same LP. The units' optimal bases at those costs are together dual feasible in it, so the method has only to
bring the shared rows into balance. From nearly right prices, that takes few iterations.
"""

from copy import copy
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.parts import Parts

_Status = highspy.HighsBasisStatus
_STEEPEST_EDGE = 2
"""A pricing rule. From a good start, it needs a third of the iterations of the cheaper ones."""


def started_from(prices: Array, matrix: Matrix, shared: Indices, parts: Parts, **options: Any) -> Any:
    """HiGHS with that LP and that basis, ready to run. Its first columns are those of `matrix`."""
    priced, count = _with_prices_in_costs(prices, matrix, shared), len(matrix.low)
    costs = priced.objective.costs
    parts.best_plans(costs[:count])
    columns = np.full(len(costs), _Status.kLower)
    columns[(costs < 0) | np.isinf(priced.low)] = _Status.kUpper
    rows = np.full(len(matrix.row_low), _Status.kBasic)
    for lp in parts.lps:
        own = lp.solver.getBasis()
        columns[lp.columns], rows[lp.rows] = own.col_status, own.row_status
    solver = priced.highs(relaxed=True, simplex_dual_edge_weight_strategy=_STEEPEST_EDGE, **options)
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.valid, basis.alien = columns.tolist(), rows.tolist(), True, False
    solver.setBasis(basis)
    return solver


def _with_prices_in_costs(prices: Array, matrix: Matrix, shared: Indices) -> Matrix:
    priced = copy(matrix)
    priced.objective = matrix.objective._replace(costs=matrix.objective.costs - prices @ matrix.coefficients[shared])
    activities = -sparse.eye_array(len(matrix.row_low), format="csc")[:, shared]
    priced.add_columns(prices, matrix.row_low[shared], matrix.row_high[shared], activities)
    priced.row_low, priced.row_high = matrix.row_low.copy(), matrix.row_high.copy()
    priced.row_low[shared] = priced.row_high[shared] = 0.0
    return priced
