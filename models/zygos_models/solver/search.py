"""Finding a good commitment early, and then proving it.

The LP relaxation of a tight commitment model decides nearly every unit, and solves in a fraction of the time that
HiGHS spends presolving the MILP. So the LP goes first, then a small MILP over what it left undecided. The full MILP
runs only if the LP's bound does not yet prove the gap. Every bound reported is one of the whole problem.
"""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any

import highspy
import numpy as np

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.report import SolverOptions, SolverReport

_Status = highspy.HighsModelStatus
_WORTH_A_HEURISTIC = 300
"""Binaries. HiGHS is quick on its own with fewer."""
_NODES_PER_NEIGHBOURHOOD = 100
"""Nodes and not seconds, so that the result does not depend on the machine's speed."""


class Search:
    def __init__(self, matrix: Matrix, options: SolverOptions) -> None:
        self._matrix, self._options = matrix, options
        self._began = time.perf_counter()
        self.solution: Array | None = None
        self._objective, self._bound = math.inf, -math.inf
        # HiGHS fixes its number of threads for the whole process at first use.
        highspy.Highs.resetGlobalScheduler(True)

    def run(self, timelines: Sequence[Indices]) -> SolverReport:
        """Each timeline holds one unit's on/off columns in order of time."""
        if timelines and self._matrix.integer.sum() >= _WORTH_A_HEURISTIC:
            self._start_from_relaxation(timelines)
        status = "optimal" if self._proven() else self._branch_and_bound()
        return self._report(status)

    def _report(self, status: str) -> SolverReport:
        return SolverReport(
            status, self._objective, min(self._bound, self._objective), time.perf_counter() - self._began
        )

    def _proven(self) -> bool:
        return self.solution is not None and self._report("").gap <= self._options.gap

    def _solve(self, **arguments: Any) -> Any:
        start = arguments.pop("start", None)
        left_s = max(self._options.time_limit_s - (time.perf_counter() - self._began), 0.0)
        solver = self._matrix.highs(time_limit=left_s, threads=self._options.threads, **arguments)
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        solver.run()
        return solver

    def _keep_if_better(self, solver: Any) -> None:
        info = solver.getInfo()
        if (
            info.primal_solution_status == highspy.kSolutionStatusFeasible
            and info.objective_function_value < self._objective
        ):
            self.solution, self._objective = np.array(solver.getSolution().col_value), info.objective_function_value

    def _start_from_relaxation(self, timelines: Sequence[Indices]) -> None:
        relaxation = self._solve(relaxed=True)
        if relaxation.getModelStatus() != _Status.kOptimal:
            return
        self._bound = relaxation.getInfo().objective_function_value
        relaxed = np.array(relaxation.getSolution().col_value)
        for decided in _neighbourhoods(timelines, relaxed):
            options = {"mip_max_nodes": _NODES_PER_NEIGHBOURHOOD, "mip_heuristic_run_feasibility_jump": False}
            self._keep_if_better(self._solve(fixed=decided, at=relaxed, mip_rel_gap=self._options.gap / 2, **options))
            if self.solution is not None:
                return

    def _branch_and_bound(self) -> str:
        # With a good start, only cuts are needed, and presolve costs more than it saves.
        warm = {} if self.solution is None else {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}
        solver = self._solve(start=self.solution, mip_rel_gap=self._options.gap, **warm)
        status, is_milp = solver.getModelStatus(), self._matrix.integer.any()
        if status == _Status.kOptimal or is_milp:
            self._keep_if_better(solver)
        if self.solution is None and status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            raise InfeasibleError("the model has no feasible solution")
        if self.solution is None or status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise SolverError(f"HiGHS found no solution: {solver.modelStatusToString(status).lower()}")
        self._bound = max(self._bound, solver.getInfo().mip_dual_bound if is_milp else self._objective)
        return "optimal" if status == _Status.kOptimal else "time_limit"


def _neighbourhoods(timelines: Sequence[Indices], relaxed: Array) -> Iterator[Indices]:
    """The columns to fix, fewer each time: all but the fractional ones, their surroundings, then their whole units."""
    fractional = np.abs(relaxed - relaxed.round()) > 1e-6
    for reach in (0, 4, max(map(len, timelines))):
        yield np.concatenate([line[~_near(fractional[line], reach)] for line in timelines])


def _near(marked: np.ndarray, reach: int) -> np.ndarray:
    return np.convolve(marked, np.ones(2 * reach + 1))[reach : reach + len(marked)] > 0
