"""A model to minimise. Solving it writes the values back into its variables."""

from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import SolverError
from zygos_models.solver.matrix import Matrix
from zygos_models.solver.report import SolverOptions, SolverReport
from zygos_models.solver.search import Search


class Problem:
    def __init__(self, model: pyo.ConcreteModel, timelines: Iterable[Sequence[Any]] = ()) -> None:
        """`timelines` are each unit's on/off variables in order of time. They only make the search faster."""
        self._matrix = Matrix(model)
        self._timelines = [columns for line in timelines if len(columns := self._matrix.columns(line))]
        self._solution = np.zeros(len(self._matrix.variables))

    def solve(self, options: SolverOptions) -> SolverReport:
        if not self._matrix.variables:
            return SolverReport("optimal", self._matrix.offset, self._matrix.offset, 0.0)
        search = Search(self._matrix, options)
        report = search.run(self._timelines)
        assert search.solution is not None
        self._solution = search.solution
        self._matrix.load(self._solution)
        return report

    def prices(self, constraints: Sequence[Any]) -> list[float]:
        """Fix the integer decisions as solved, solve the LP that remains, and return the constraints' duals."""
        decisions = np.flatnonzero(self._matrix.integer).astype(np.int32)
        solver = self._matrix.highs(relaxed=True, fixed=decisions, at=self._solution)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"the pricing LP ended as {solver.modelStatusToString(solver.getModelStatus()).lower()}")
        solution = solver.getSolution()
        self._matrix.load(np.array(solution.col_value))
        return np.array(solution.row_dual)[self._matrix.rows(constraints)].tolist()
