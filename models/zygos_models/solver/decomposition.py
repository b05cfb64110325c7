"""The LP relaxation of very many units, solved a unit at a time (Dantzig–Wolfe decomposition).

Only a few rows tie the units together, such as each period's demand. At given prices of those rows, each unit's best
plan is a small LP of its own. A master LP mixes the plans so far to meet the rows, and its duals are the next prices.
A simplex iteration on the whole takes far longer than one on a unit.

Whatever the prices, what the units' best plans cost at them, plus what the rows are worth, is a bound of the whole.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.price_box import Limits, PriceBox

_FEWEST_COEFFICIENTS = 1_500_000
"""A smaller LP is solved sooner as a whole."""
_UNITS_PER_SHARED_ROW = 3
"""With fewer, too many units are at the margin, and the master needs too many plans of each."""
_MOST_ROUNDS = 100
_PRIMAL_SIMPLEX = 4
_DUST = 1e-6


class Relaxation(NamedTuple):
    """A solution of the LP, and a bound below which there is none."""

    solution: Array
    bound: float


def relax_by_unit(matrix: Matrix, units: int, gap: float, has_time: Callable[[], bool]) -> Relaxation | None:
    """The relaxation to within a relative `gap`. None if that is not reached, or the problem does not fall apart.

    A row is taken for a shared one if it has terms for half of the `units`.
    """
    if matrix.coefficients.nnz < _FEWEST_COEFFICIENTS or matrix.held:
        return None
    is_shared = np.bincount(matrix.coefficients.indices, minlength=len(matrix.row_low)) > units / 2
    if not 0 < _UNITS_PER_SHARED_ROW * is_shared.sum() <= units:
        return None
    shared = matrix.coefficients[np.flatnonzero(is_shared)]
    parts = [_Part(matrix, rows, columns, shared) for rows, columns in _independent_parts(matrix, ~is_shared)]
    master, bound = _Master(matrix, np.flatnonzero(is_shared).astype(np.int32), shared, parts), -math.inf
    box = PriceBox(shared.shape[0], matrix.objective.costs[~matrix.integer])
    for _ in range(_MOST_ROUNDS):
        prices = master.prices
        costs = matrix.objective.costs - prices @ shared
        if not has_time() or not all(part.replan(costs) for part in parts):
            return None
        if (proved := master.bound(costs)) > bound:
            bound = proved
            box.move_to(prices, master.missed)
        else:
            box.narrow()
        master.take_new_plans()
        enough = bound + max(gap, _DUST) * max(abs(bound), 1.0)
        if not master.solve(box.limits()):
            return None
        if master.objective <= enough:
            if master.solve(box.no_limits()) and master.objective <= enough and not master.missed.any():
                return Relaxation(master.mixture(), bound)
            master.solve(box.limits())
    return None


def _independent_parts(matrix: Matrix, is_own: NDArray[np.bool_]) -> list[tuple[Indices, Indices]]:
    """The rows and columns of each part that only the shared rows connect. A column in no other row is in no part."""
    rows = np.flatnonzero(is_own).astype(np.int32)
    own = matrix.coefficients[rows]
    _, labels = connected_components(sparse.block_array([[None, own], [own.T, None]]), directed=False)
    of_row, of_column = labels[: len(rows)], labels[len(rows) :]
    return [(rows[of_row == label], np.flatnonzero(of_column == label).astype(np.int32)) for label in np.unique(of_row)]


class _Part:
    """One unit's own LP, which each round goes on from the last one's basis."""

    def __init__(self, matrix: Matrix, rows: Indices, columns: Indices, shared: sparse.csc_array) -> None:
        self.columns, self.shared = columns, shared[:, columns]
        self._solver = matrix.part(rows, columns, matrix.objective.costs).highs(relaxed=True, presolve="off")
        self._places = np.arange(len(columns), dtype=np.int32)
        self.plan = np.zeros(len(columns))

    def replan(self, costs: Array) -> bool:
        """Find its best plan at these costs, which are given for the whole. False if it has none."""
        self._solver.changeColsCost(len(self._places), self._places, costs[self.columns])
        self._solver.run()
        self.plan = np.array(self._solver.getSolution().col_value)
        return bool(self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


class _Master:
    """The shared rows, met by the columns that are in no part and by a mixture of each part's plans.

    minimise    cost of the mixture + what the rows are missed by, at the limits of their prices
    subject to  the shared rows, and each part's weights add up to 1
    """

    def __init__(self, matrix: Matrix, rows: Indices, shared: sparse.csc_array, parts: list[_Part]) -> None:
        self._matrix, self._parts = matrix, parts
        self._low, self._high = matrix.row_low[rows], matrix.row_high[rows]
        in_parts = np.concatenate([rows[:0], *(part.columns for part in parts)])
        self._loose = np.setdiff1d(np.arange(len(matrix.low)), in_parts).astype(np.int32)
        start = matrix.part(rows, self._loose, matrix.objective.costs)
        either_way = sparse.hstack([sparse.eye_array(len(rows)), -sparse.eye_array(len(rows))], format="csc")
        misses = either_way.shape[1]
        start.add_columns(np.zeros(misses), np.zeros(misses), np.full(misses, math.inf), either_way)
        self._first_plan = len(start.low)
        self._misses = np.arange(len(self._loose), self._first_plan, dtype=np.int32)
        self.missed: NDArray[np.bool_] = np.zeros(len(rows), bool)
        """The rows that the mixture does not meet, and whose prices are therefore at a limit."""
        self._solver = start.highs(relaxed=True, simplex_strategy=_PRIMAL_SIMPLEX)
        for _ in parts:
            self._solver.addRow(1.0, 1.0, 0, [], [])
        self._plans: list[tuple[_Part, Array]] = []
        self.objective, self.prices = math.inf, np.zeros(len(rows))
        self._worth = np.full(len(parts), math.inf)
        """What a part's plan must cost less than, at the master's prices, to be of use."""

    def bound(self, costs: Array) -> float:
        """The Lagrangian bound, once every part has its best plan at the `costs` that the prices leave."""
        loose, matrix = self._loose, self._matrix
        of_parts = sum(float(costs[part.columns] @ part.plan) for part in self._parts)
        of_loose = _least(costs[loose], matrix.low[loose], matrix.high[loose])
        return matrix.objective.offset + of_parts + of_loose + _least(self.prices, self._low, self._high)

    def take_new_plans(self) -> None:
        """Add each part's plan that could lower the cost."""
        for i, part in enumerate(self._parts):
            cost, used = self._matrix.objective.costs[part.columns] @ part.plan, part.shared @ part.plan
            if cost - self.prices @ used < self._worth[i] - _DUST:
                entries = np.flatnonzero(np.abs(used) > 1e-9)
                rows = np.append(entries, len(used) + i).astype(np.int32)
                self._solver.addCol(cost, 0.0, math.inf, len(rows), rows, np.append(used[entries], 1.0))
                self._plans.append((part, part.plan))

    def solve(self, limits: Limits) -> bool:
        """Find the best mixture, and with it new prices. A row may be missed at its price's limit. False on failure."""
        self._solver.changeColsCost(len(self._misses), self._misses, np.concatenate([limits.high, -limits.low]))
        self._solver.run()
        self.objective = self._solver.getInfo().objective_function_value + self._matrix.objective.offset
        solution = self._solver.getSolution()
        below, above = np.split(np.array(solution.col_value)[self._misses], 2)
        self.missed = below + above > _DUST
        duals = np.array(solution.row_dual)
        prices, self._worth = duals[: len(self.prices)], duals[len(self.prices) :]
        # Within its tolerance, HiGHS can price a side that a row does not have.
        self.prices = np.where(np.isfinite(np.where(prices > 0, self._low, self._high)), prices, 0.0)
        return bool(self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def mixture(self) -> Array:
        """The best mixture, in the columns of the whole."""
        values, solution = self._solver.getSolution().col_value, np.zeros(len(self._matrix.low))
        solution[self._loose] = values[: len(self._loose)]
        for weight, (part, plan) in zip(values[self._first_plan :], self._plans, strict=True):
            solution[part.columns] += weight * plan
        return solution


def _least(weights: Array, low: Array, high: Array) -> float:
    """The least of `weights @ x`, with x between `low` and `high`."""
    counts = weights != 0
    return float(weights[counts] @ np.where(weights > 0, low, high)[counts])
