"""A model that is compiled once and solved many times, with other bounds and costs."""

import math
from itertools import product
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Linear, Matrix

_NOTHING = 1e-9
_LEEWAYS = (2e-8, 1e-6, 2e-5)
"""By how much a later solve may miss an aim, each tried only if the one before leaves nothing feasible.

An aim's minimum is found within the solver's tolerances, and so can lie a little below the true one.
"""


class Template:
    """The Pyomo model gives only coefficients: its constraints are written `expression == 0`, without constants.

    After `clear`, every variable is fixed at 0 and every constraint is free, until its bounds are set.
    """

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self._matrix = Matrix(model)
        self.binary = self._matrix.integer.copy()
        self.clear()

    def clear(self) -> None:
        """Forget the last run's bounds and costs."""
        columns, rows = len(self._matrix.variables), len(self._matrix.row_low)
        self.low, self.high, self.cost = np.zeros((3, columns))
        self.row_low, self.row_high = np.full(rows, -math.inf), np.full(rows, math.inf)

    def columns(self, variables: Any, *shape: int) -> Indices:
        """Those of an indexed variable, in the order of its index."""
        return self._matrix.columns(variables.values()).reshape(shape)

    def rows(self, constraints: Any, *shape: int) -> Indices:
        """Those of an indexed constraint, in the order of its index."""
        return np.array(self._matrix.rows(constraints.values()), dtype=np.int32).reshape(shape)

    def solve(self, *aims: Array) -> tuple[Array, Array, float]:
        """The optimal columns and rows, and HiGHS's seconds. No solve depends on an earlier one.

        Each of `aims` weighs columns that cannot be negative, and is minimised before the next and before the cost.
        Mostly the cheapest solution has them all at 0, and then one solve is enough.
        """
        matrix = self._matrix
        matrix.low, matrix.high, matrix.objective = self.low, self.high, Linear(self.cost, 0.0)
        matrix.row_low, matrix.row_high = self.row_low, self.row_high
        matrix.integer = self.binary & (self.low < self.high)
        solver = matrix.highs(mip_rel_gap=0.0, mip_abs_gap=1e-9, mip_feasibility_tolerance=1e-8)
        stages = _Stages(solver)
        columns, rows = stages.minimise()
        improved = False
        for aim in aims:
            reached = float(aim @ columns)
            if reached > _NOTHING:
                other, other_rows = stages.minimise(aim)
                if aim @ other < reached - _NOTHING:
                    columns, rows, reached, improved = other, other_rows, float(aim @ other), True
            stages.hold(aim, max(reached, 0.0))
        if improved:
            columns, rows = stages.minimise(self.cost)
        return columns, rows[: len(self.row_low)], solver.getRunTime()


class _Stages:
    """One problem in HiGHS, minimised for one aim after another."""

    def __init__(self, solver: Any) -> None:
        self._solver = solver
        self._held: dict[int, float] = {}
        """What each earlier aim reached, by its row."""

    def hold(self, aim: Array, reached: float) -> None:
        """Keep every later solve to what this aim has reached."""
        self._held[self._solver.getNumRow()] = reached
        weighed = np.flatnonzero(aim).astype(np.int32)
        self._solver.addRow(-math.inf, reached + _LEEWAYS[0], len(weighed), weighed, aim[weighed])

    def minimise(self, costs: Array | None = None) -> tuple[Array, Array]:
        """The optimal columns and rows, under new `costs` if any are given."""
        solver = self._solver
        if costs is not None:
            solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        solver.run()
        # A warm start, or presolve, can founder on the sliver that an earlier aim leaves.
        for leeway, presolve in product(_LEEWAYS, ("on", "off")):
            if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                break
            for row, reached in self._held.items():
                solver.changeRowBounds(row, -math.inf, reached + leeway)
            solver.clearSolver()
            solver.setOptionValue("presolve", presolve)
            solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"a real-time run is {solver.modelStatusToString(solver.getModelStatus()).lower()}")
        solution = solver.getSolution()
        return np.array(solution.col_value), np.array(solution.row_value)
