"""Raising the bound with HiGHS's own cuts and branching, on as little of the problem as a proof needs.

A decision's reduced cost says by how much the relaxation's bound would rise at least, if it were made the other way.
Where that alone would prove the gap, the decision is fixed. The bound of the whole is then the lower of the rest's
bound and the least of those raised ones.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from zygos_models.market import Array
from zygos_models.solver.matrix import Matrix
from zygos_models.solver.reduction import reduced
from zygos_models.solver.relaxation import Relaxation

_Status = highspy.HighsModelStatus
_HAS_A_BOUND = (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_FIXED_WITHIN = 0.7
"""Of the gap. At the whole of it, every proof would end just at the gap."""
_MARGIN = 1e-6
"""Relative, for the tolerances of the LP's solution."""


class Bounded(NamedTuple):
    """A bound of the whole problem, and the best solution that was met on the way."""

    bound: float
    solution: Array


def raised_bound(
    matrix: Matrix, relaxation: Relaxation, best: Bounded, gap: float, least_gain: float, **options: Any
) -> Bounded:
    """It stops once two rounds of cuts gain less than `least_gain` of what the bound still lacks for the `gap`."""
    objective = matrix.objective.at(best.solution)
    needed = objective - gap * abs(objective)
    if_changed = _bounds_if_changed(matrix, relaxation, best.solution)
    fixed = np.flatnonzero(if_changed > objective - (_FIXED_WITHIN * gap - _MARGIN) * abs(objective)).astype(np.int32)
    rest, _, columns, found = reduced(matrix, fixed, best.solution[fixed].round(), np.zeros(len(matrix.row_low), bool))
    solver = rest.highs(start=best.solution[columns], presolve="off", mip_rel_gap=gap, **options)
    bounds = [-math.inf] * 2

    def watch(event: Any) -> None:
        if (bound := event.data_out.mip_dual_bound) > max(bounds[-1], best.bound - _MARGIN * abs(best.bound)):
            bounds.append(bound)
            if bound - bounds[-3] < least_gain * (needed - bound):
                event.interrupt()

    solver.cbMipInterrupt.subscribe(watch)
    solver.run()
    info = solver.getInfo()
    if solver.getModelStatus() not in _HAS_A_BOUND or not rest.integer.any():
        return best
    bound = max(best.bound, float(if_changed[fixed].min(initial=info.mip_dual_bound)))
    if info.primal_solution_status != highspy.kSolutionStatusFeasible or info.objective_function_value >= objective:
        return Bounded(bound, best.solution)
    found[columns] = solver.getSolution().col_value
    return Bounded(bound, found)


def _bounds_if_changed(matrix: Matrix, relaxation: Relaxation, solution: Array) -> Array:
    """For each decision on which the solution and the relaxation agree: a bound of all that decide it otherwise."""
    if relaxation.solution is None or relaxation.reduced_costs is None:
        return np.full(len(solution), -math.inf)
    agree = matrix.integer & (np.abs(solution.round() - relaxation.solution) < _MARGIN)
    return np.where(agree, relaxation.bound + np.abs(relaxation.reduced_costs), -math.inf)
