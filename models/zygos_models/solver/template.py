"""A model that is compiled once and solved many times, with other bounds and costs."""

import math
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Linear, Matrix


class Template:
    """The Pyomo model gives only coefficients: its constraints are written `expression == 0`, without constants.

    After `clear`, every variable is fixed at 0 and every constraint is free, until its bounds are set.
    """

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self._matrix = Matrix(model)
        self.binary = self._matrix.integer.copy()
        self.clear()

    def clear(self) -> None:
        columns, rows = len(self._matrix.variables), len(self._matrix.row_low)
        self.low, self.high, self.cost = np.zeros((3, columns))
        self.row_low, self.row_high = np.full(rows, -math.inf), np.full(rows, math.inf)

    def columns(self, variables: Any, *shape: int) -> Indices:
        """Those of an indexed variable, in the order of its index."""
        return self._matrix.columns(variables.values()).reshape(shape)

    def rows(self, constraints: Any, *shape: int) -> Indices:
        return np.array(self._matrix.rows(constraints.values()), dtype=np.int32).reshape(shape)

    def solve(self) -> tuple[Array, Array, float]:
        """The optimal columns and rows, and HiGHS's seconds. No solve depends on an earlier one."""
        matrix = self._matrix
        matrix.low, matrix.high, matrix.objective = self.low, self.high, Linear(self.cost, 0.0)
        matrix.row_low, matrix.row_high = self.row_low, self.row_high
        matrix.integer = self.binary & (self.low < self.high)
        solver = matrix.highs(mip_rel_gap=0.0, mip_feasibility_tolerance=1e-8)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"the problem is {solver.modelStatusToString(solver.getModelStatus()).lower()}")
        solution = solver.getSolution()
        return np.array(solution.col_value), np.array(solution.row_value), solver.getRunTime()
