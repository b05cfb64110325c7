"""Finding a good commitment early, and then proving it.

The LP relaxation of a tight commitment model decides nearly every unit, and solves in a fraction of the time that
HiGHS spends presolving the MILP. So the LP goes first, then a small MILP over what it left undecided. The full MILP
runs only if the LP's bound does not yet prove the gap. Every bound reported is one of the whole problem.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import highspy
import numpy as np

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.outcome import SolverOptions, SolverReport
from zygos_models.solver.matrix import Indices, Matrix

_Status = highspy.HighsModelStatus
_ENDINGS = {_Status.kOptimal: "optimal", _Status.kTimeLimit: "time_limit", _Status.kSolutionLimit: "node_limit"}
_WORTH_A_HEURISTIC = 300
"""Binaries. HiGHS is quick on its own with fewer."""
_TOO_LARGE_TO_BRANCH_BRIEFLY = 2_000
_NODES_PER_NEIGHBOURHOOD = 100
"""Nodes and not seconds, so that the result does not depend on the machine's speed."""


class Search:
    def __init__(self, matrix: Matrix, options: SolverOptions, start: Array | None = None) -> None:
        self._matrix, self._options = matrix, options
        self._began = time.perf_counter()
        self.solution = start
        self._objective, self._bound = math.inf if start is None else matrix.objective.at(start), -math.inf
        self._is_large = matrix.integer.sum() >= _WORTH_A_HEURISTIC
        # HiGHS fixes its number of threads for the whole process at first use.
        highspy.Highs.resetGlobalScheduler(True)

    def run(self, timelines: Sequence[Indices], enough: Callable[[Array], bool] | None = None) -> SolverReport:
        """Each timeline holds one unit's on/off columns in order of time.

        A very large search ends without its proof if it has a node limit, or if `enough` accepts the first solution.
        """
        if timelines and self._is_large:
            self._start_from_relaxation(timelines)
        if self._proven():
            return self._report("optimal")
        if self.solution is not None and self._matrix.integer.sum() >= _TOO_LARGE_TO_BRANCH_BRIEFLY:
            limited = self._options.max_nodes is not None
            if limited or (enough is not None and enough(self.solution)):
                return self._report("time_limit" if limited and not self._left_s() else "node_limit")
        return self._report(self._branch_and_bound())

    def _report(self, status: str) -> SolverReport:
        return SolverReport(
            status, self._objective, min(self._bound, self._objective), time.perf_counter() - self._began
        )

    def _proven(self) -> bool:
        return self.solution is not None and self._report("").gap <= self._options.gap

    def _left_s(self) -> float:
        if self._options.must_finish and self.solution is None:
            return math.inf
        return max(self._options.time_limit_s - (time.perf_counter() - self._began), 0.0)

    def _solve(self, start: Array | None = None, **arguments: Any) -> Any:
        solver = self._matrix.highs(
            start=start, **{"time_limit": self._left_s(), "threads": self._options.threads, **arguments}
        )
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
        self.near(
            timelines, np.array(relaxation.getSolution().col_value), relaxation.getInfo().objective_function_value
        )

    def near(self, timelines: Sequence[Indices], relaxed: Array, bound: float) -> None:
        """Look for a solution that agrees with a solved relaxation wherever that has decided."""
        self._bound = bound
        options: dict[str, Any] = {
            "mip_max_nodes": _NODES_PER_NEIGHBOURHOOD,
            "mip_heuristic_run_feasibility_jump": False,
        }
        start = self.solution
        for decided in _neighbourhoods(timelines, relaxed):
            if self._proven():
                return
            # Leaving open whatever an earlier solution decides differently keeps that solution within reach.
            agreed = decided if start is None else decided[np.abs(start[decided] - relaxed[decided]) < 0.5]
            solver = self._solve(start, fixed=agreed, at=relaxed, mip_rel_gap=self._options.gap / 2, **options)
            self._keep_if_better(solver)
            if self.solution is not None:
                return

    def _branch_and_bound(self) -> str:
        is_milp = bool(self._matrix.integer.any())
        options: dict[str, Any] = {"mip_rel_gap": self._options.gap}
        if (
            is_milp
            and self.solution is None
            and self._options.must_finish
            and math.isfinite(self._options.time_limit_s)
        ):
            self._keep_if_better(self._solve(mip_max_improving_sols=1, **options))
        if self.solution is not None and self._is_large:
            # With a good start, only cuts are needed, and presolve costs more than it saves.
            options |= {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}
        if self._options.max_nodes is not None:
            options["mip_max_nodes"] = self._options.max_nodes
        solver = self._solve(self.solution if is_milp else None, **options)
        status = solver.getModelStatus()
        if status == _Status.kOptimal or is_milp:
            self._keep_if_better(solver)
        if self.solution is None and status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            raise InfeasibleError("the model has no feasible solution")
        if self.solution is None or status not in _ENDINGS:
            raise SolverError(f"HiGHS found no solution: {solver.modelStatusToString(status).lower()}")
        if is_milp or status == _Status.kOptimal:
            self._bound = max(self._bound, solver.getInfo().mip_dual_bound if is_milp else self._objective)
        if math.isinf(self._bound):  # Stopped before the root; the relaxation is quick, and proves something.
            relaxation = self._solve(relaxed=True, time_limit=math.inf)
            self._bound = relaxation.getInfo().objective_function_value
        return "optimal" if self._proven() else _ENDINGS[status]


def _neighbourhoods(timelines: Sequence[Indices], relaxed: Array) -> Iterator[Indices]:
    """The columns to fix, fewer each time. Only a unit that is fractional somewhere is ever left open."""
    fractional = np.abs(relaxed - relaxed.round()) > 1e-6
    yield np.concatenate([line[~fractional[line]] for line in timelines])
    # Fractions can stretch a run past its maximum up time, so next the unit may be off where the LP has it on.
    yield np.concatenate([line[relaxed[line] < 1e-6] if fractional[line].any() else line for line in timelines])
    for reach in (6, max(map(len, timelines))):
        yield np.concatenate([line[~_near(fractional[line], reach)] for line in timelines])


def _near(marked: np.ndarray, reach: int) -> np.ndarray:
    return np.convolve(marked, np.ones(2 * reach + 1))[reach : reach + len(marked)] > 0
