"""Finding a commitment, and proving how close to the best it is. `stakes` says what the gap is a share of."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zygos_models.dlmp.alone import Alone
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.stakes import Stakes
from zygos_models.market import Array
from zygos_models.solver import SolverOptions, SolverReport
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.search import Search

_ROUNDS_UP_FROM = 0.3


@dataclass(frozen=True)
class NodalReport(SolverReport):
    """A solver's report whose gap no constant in the objective can shrink."""

    avoidable_eur: float = 1.0

    @property
    def gap(self) -> float:
        """What the best commitment could still save, as a share of the avoidable cost."""
        return max(self.objective - self.bound, 0.0) / max(self.avoidable_eur, 1.0)


class _Candidate(NamedTuple):
    """A commitment with its dispatch, within all limits."""

    objective_eur: float
    values: Array
    avoidable_eur: float
    allowed_eur: float
    """How far above the bound it may be, and be accepted."""


class Committing:
    """The search for a commitment. It begins with `lp` solved as the relaxation, and leaves it with the best fixed."""

    def __init__(self, model: NodalModel, lp: GrowingLp, limits: Limits, alone: Alone, began: float) -> None:
        self._settings, self._lp, self._limits, self._alone, self._began = model.settings, lp, limits, alone, began
        self._decisions = np.flatnonzero(lp.matrix.integer).astype(np.int32)
        self._timelines = [on for line in model.fleet.timelines() if len(on := lp.matrix.columns(line))]
        self._relaxed, self._bound_eur = lp.values, lp.objective
        self._stakes = Stakes(alone, limits.slacks, model.settings.ordc.voll)
        self._status = "optimal"

    def run(self, excess_eur: float) -> NodalReport:
        """Round the relaxation; if that is not good enough, search near it; and then solve the whole MILP.

        `excess_eur` is how far the relaxation's objective may lie above a true bound.
        """
        self._bound_eur -= excess_eur
        if not len(self._decisions):
            return self._report(1.0)
        self._best = self._fixed(self._rounded())
        if self._timelines and not self._proven():
            self._search_near_relaxation()
        while not self._proven() and self._status == "optimal" and self._solve_milp():
            pass
        if self._best.values is not self._lp.values:
            self._best = self._fixed(self._best.values)
        return self._report(self._best.avoidable_eur)

    def _report(self, avoidable_eur: float) -> NodalReport:
        objective, seconds = self._lp.objective, time.perf_counter() - self._began
        return NodalReport(self._status, objective, min(self._bound_eur, objective), seconds, avoidable_eur)

    def _proven(self) -> bool:
        return self._best.objective_eur - self._bound_eur <= self._best.allowed_eur

    def _fixed(self, solution: Array) -> _Candidate:
        """Dispatch the commitment of this solution."""
        lp, stakes = self._lp, self._stakes
        lp.restrict(self._decisions, solution[self._decisions].round())
        self._limits.settle()
        rounding_eur = 1e-6 + 1e-11 * abs(lp.objective)
        allowed_eur = self._settings.gap * stakes.at_stake_eur(lp.values) + rounding_eur
        return _Candidate(lp.objective, lp.values, stakes.avoidable_eur(lp.values), allowed_eur)

    def _consider(self, solution: Array) -> bool:
        """Keep its commitment if that is the best so far, and say whether it is."""
        candidate = self._fixed(solution)
        if better := candidate.objective_eur < self._best.objective_eur - 1e-6:
            self._best = candidate
        return better

    def _options(self) -> SolverOptions:
        left_s = max(self._settings.time_limit_s - (time.perf_counter() - self._began), 0.0)
        gap = self._best.allowed_eur / max(abs(self._best.objective_eur), abs(self._bound_eur), 1.0)
        return SolverOptions(gap, left_s, must_finish=True)

    def _rounded(self) -> Array:
        """Each entity's whole schedule that is nearest to its relaxed one, and rather on than off."""
        relaxed, on = self._relaxed, np.concatenate([self._decisions[:0], *self._timelines])
        costs = np.zeros(len(relaxed))
        costs[self._decisions] = 1e-3 * (0.5 - relaxed[self._decisions])
        costs[on] = _ROUNDS_UP_FROM - relaxed[on]
        undecided = self._lp.matrix.integer & (np.abs(relaxed - relaxed.round()) > 1e-6)
        parts = [i for i in self._alone.committed if undecided[self._alone.parts[i]].any()]
        return self._alone.best(costs, relaxed, parts, whole=True)

    def _search_near_relaxation(self) -> None:
        search = Search(self._lp.matrix, self._options())
        search.near(self._timelines, _padded(self._relaxed, self._lp.shape[1]), self._bound_eur)
        if search.solution is not None:
            self._consider(search.solution)

    def _solve_milp(self) -> bool:
        """Solve it with the limits known so far, and say whether that taught anything.

        With every slack but only some of the limits it is a relaxation, so its bound holds for the whole model.
        """
        matrix, known = self._limits.slacks.matrix_with_all(), self._lp.shape[0]
        search = Search(matrix, self._options(), _padded(self._best.values, len(matrix.low)))
        found = search.run(())
        assert search.solution is not None
        self._bound_eur, self._status = max(self._bound_eur, found.bound), found.status
        return self._consider(search.solution) or self._lp.shape[0] > known


def _padded(solution: Array, width: int) -> Array:
    return np.pad(solution, (0, width - len(solution)))
