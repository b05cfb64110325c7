"""The solves of one ISP run, which share its time limit."""

import time
from collections.abc import Sequence
from dataclasses import replace

from zygos_models.isp.model import IspModel
from zygos_models.isp.settings import IspSettings
from zygos_models.solver import SolverOptions, SolverReport, Weights
from zygos_models.solver.problem import Limits

NODES = 200
"""For the solves that only settle what gives way. Nodes and not seconds, so that the result repeats."""


class Solves:
    """The clock of a run. It starts now, and remembers whether any solve was cut short."""

    def __init__(self, settings: IspSettings) -> None:
        self._settings = settings
        self._began = time.perf_counter()
        self.timed_out = False

    @property
    def seconds(self) -> float:
        """Since the run began."""
        return time.perf_counter() - self._began

    def has_time(self) -> bool:
        """Whether there is time for a further solve. If there is none, the run has timed out."""
        return not self._look_at_the_clock()

    def _look_at_the_clock(self) -> bool:
        self.timed_out |= (is_up := self.seconds >= self._settings.time_limit_s)
        return is_up

    def options(self, max_nodes: int | None = None) -> SolverOptions:
        """What gives way is minimised exactly, where the node limit allows."""
        gap = self._settings.gap if max_nodes is None else min(self._settings.gap, 1e-4)
        left_s = max(self._settings.time_limit_s - self.seconds, 0.0)
        return SolverOptions(gap, left_s, max_nodes=max_nodes, must_finish=True)

    def minimise(
        self, isp: IspModel, weights: Weights, max_nodes: int | None = None, unless_positive: Sequence[object] = ()
    ) -> SolverReport:
        """`Problem.solve`, in the time that is left."""
        report = isp.problem.solve(self.options(max_nodes), weights, unless_positive)
        self.timed_out |= report.status == "time_limit"
        return report

    def least_cost(self, isp: IspModel, *, brief: bool) -> SolverReport:
        """To the gap of the settings. If `brief`, a large search stops before the stages that can take minutes."""
        options = replace(self.options(), max_nodes=NODES if brief else None)
        report = isp.problem.solve(options, [(isp.model.cost, 1.0)], mend=True)
        self.timed_out |= report.status == "time_limit"
        return report

    def least_in_relaxation(self, isp: IspModel, objectives: Sequence[object], limits: Limits) -> float:
        """`Problem.least_in_relaxation`, in the time that is left."""
        least = isp.problem.least_in_relaxation(objectives, limits, self.options())
        self._look_at_the_clock()
        return least

    def search_within(self, isp: IspModel, limits: Limits) -> None:
        """`Problem.solve_within`, briefly and in the time that is left."""
        isp.problem.solve_within(limits, self.options(NODES), isp.elastic())
        self._look_at_the_clock()
