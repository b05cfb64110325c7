"""The master LP of a decomposition, which mixes the units' plans and so finds prices for the shared rows."""

import math

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from zygos_models.errors import SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.parts import Parts
from zygos_models.solver.price_box import PriceLimits

_PRIMAL_SIMPLEX = 4
_DUST = 1e-6


class Master:
    """The shared rows, met by the loose columns and by a mixture of each part's plans.

    minimise    cost of the mixture + what the rows are missed by, at the limits of their prices
    subject to  the shared rows, and each part's weights add up to 1
    """

    def __init__(self, matrix: Matrix, shared: Indices, parts: Parts) -> None:
        self._matrix, self._parts, self._rows = matrix, parts, matrix.coefficients[shared]
        self._low, self._high = matrix.row_low[shared], matrix.row_high[shared]
        start = matrix.part(shared, parts.loose, matrix.objective.costs)
        either_way = sparse.hstack([sparse.eye_array(len(shared)), -sparse.eye_array(len(shared))], format="csc")
        misses, count = either_way.shape[1], parts.members.shape[1]
        start.add_columns(np.zeros(misses), np.zeros(misses), np.full(misses, math.inf), either_way)
        self._misses = np.arange(len(parts.loose), len(start.low), dtype=np.int32)
        self.missed: NDArray[np.bool_] = np.zeros(len(shared), bool)
        """The rows that the mixture does not meet, and whose prices are therefore at a limit."""
        self._solver = start.highs(relaxed=True, simplex_strategy=_PRIMAL_SIMPLEX)
        self._solver.addRows(count, np.ones(count), np.ones(count), 0, np.zeros(count, np.int32), [], [])
        self._plans: list[sparse.csc_array] = []
        self.objective, self.prices = math.inf, np.zeros(len(shared))
        self._worth = np.full(count, math.inf)
        """What a part's plan must cost less than, at the master's prices, to be of use."""

    def ask_the_parts(self) -> float:
        """Take each part's best plan at the prices, if it could lower the cost. Returns the Lagrangian bound."""
        matrix, loose = self._matrix, self._parts.loose
        costs = matrix.objective.costs - self.prices @ self._rows
        plans = sparse.diags_array(self._parts.best_plans(costs)) @ self._parts.members
        net_costs = costs @ plans
        new = np.flatnonzero(net_costs < self._worth - _DUST)
        self._plans.append(plans := plans.tocsc()[:, new])
        weights = sparse.eye_array(len(net_costs), format="csc")[:, new]
        entries = sparse.vstack([self._rows @ plans, weights], format="csc")
        self._solver.addCols(
            len(new), matrix.objective.costs @ plans, np.zeros(len(new)), np.full(len(new), math.inf),
            entries.nnz, entries.indptr[:-1], entries.indices, entries.data,
        )  # fmt: skip
        of_loose = _least(costs[loose], matrix.low[loose], matrix.high[loose])
        return matrix.objective.offset + net_costs.sum() + of_loose + _least(self.prices, self._low, self._high)

    def solve(self, limits: PriceLimits) -> None:
        """Find the best mixture, and with it new prices. A row may be missed at its price's limit."""
        self._solver.changeColsCost(len(self._misses), self._misses, np.concatenate([limits.high, -limits.low]))
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError("HiGHS could not mix the units' plans")
        self.objective = self._solver.getInfo().objective_function_value + self._matrix.objective.offset
        solution = self._solver.getSolution()
        below, above = np.split(np.array(solution.col_value)[self._misses], 2)
        self.missed = below + above > _DUST
        prices, self._worth = np.split(np.array(solution.row_dual), [len(self.prices)])
        # Within its tolerance, HiGHS can price a side that a row does not have.
        self.prices = np.where(np.isfinite(np.where(prices > 0, self._low, self._high)), prices, 0.0)

    def mixture(self) -> Array:
        """The best mixture, in the columns of the whole."""
        values, loose = np.array(self._solver.getSolution().col_value), self._parts.loose
        solution = sparse.hstack(self._plans) @ values[len(loose) + len(self._misses) :]
        solution[loose] = values[: len(loose)]
        return solution


def _least(weights: Array, low: Array, high: Array) -> float:
    """The least of `weights @ x`, with x between `low` and `high`."""
    counts = weights != 0
    return float(weights[counts] @ np.where(weights > 0, low, high)[counts])
