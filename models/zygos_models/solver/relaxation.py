"""The LP relaxation of a whole problem, by the method that suits its size."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.outcome import SolverOptions
from zygos_models.solver.basis import Basis
from zygos_models.solver.decomposition import Decomposition
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.warm_start import started_from

_Status = highspy.HighsModelStatus
_WORTH_A_START = 200_000
"""Coefficients. A smaller LP is solved before the prices for its start would be found."""
_UNITS_PER_SHARED_ROW = 3
"""With as many, few are at the margin, and a mixture of their plans is good sooner than the simplex method ends."""
_INEXACT_BY = 0.25
"""Of the gap, for such a mixture."""
_WORTH_INTERIOR_POINTS = 40_000
"""Rows. On a smaller LP, the simplex method is the quicker one even where it is slow."""
_ITERATIONS_PER_ROW = 0.3
"""An LP that needs more has also become dense, and the rest would take longer than the interior-point method.

Iterations and not seconds, so that the choice, and with it the solution, repeats.
"""
_PRIMAL_IF_FEASIBLE = 0
"""A strategy of HiGHS's: the primal simplex method from a basis that meets every row, and else the dual one."""


class Relaxation(NamedTuple):
    """How its solve ended. Without a `solution`, the `bound` is minus infinity."""

    status: Any
    solution: Array | None = None
    bound: float = -np.inf
    reduced_costs: Array | None = None
    solver: Any = None
    """HiGHS with an optimal basis, if there is one. Its first columns are those of the problem."""


def relax(
    matrix: Matrix, shared: Indices, options: SolverOptions, left_s: Callable[[], float], basis: Basis | None = None
) -> Relaxation:
    """The simplex method starts from an earlier `basis`, or else from prices of the `shared` rows, which tie the units.

    Where an objective is held, the prices would leave that out, so without a basis it starts from nothing.
    """
    solver = None
    if basis is not None:
        solver = basis.solver_for(matrix, threads=options.threads, simplex_strategy=_PRIMAL_IF_FEASIBLE)
    elif len(shared) and matrix.coefficients.nnz >= _WORTH_A_START and not matrix.held:
        with suppress(InfeasibleError, SolverError):  # The whole LP will say what is wrong.
            by_unit = Decomposition(matrix, shared, lambda: left_s() > 0)
            if len(by_unit.parts.lps) < _UNITS_PER_SHARED_ROW * len(shared):
                by_unit.approach()
            elif (mixture := by_unit.solution_within(_INEXACT_BY * options.gap)) is not None:
                return Relaxation(_Status.kOptimal, mixture, by_unit.bound)
            solver = started_from(by_unit.prices, matrix, shared, by_unit.parts, threads=options.threads)
    solver = solver or matrix.highs(relaxed=True, threads=options.threads)
    solver.setOptionValue("time_limit", left_s())
    _run(solver)
    return outcome_of(solver, len(matrix.low))


def outcome_of(solver: Any, columns: int) -> Relaxation:
    """What a run of HiGHS has found, for a problem of so many columns."""
    if (status := solver.getModelStatus()) != _Status.kOptimal:
        return Relaxation(status)
    found, bound = solver.getSolution(), solver.getInfo().objective_function_value
    return Relaxation(status, np.array(found.col_value[:columns]), bound, np.array(found.col_dual[:columns]), solver)


def _run(solver: Any) -> None:
    """By the simplex method, or by the interior-point one if that takes too many iterations. Both leave a basis."""
    if (rows := solver.getNumRow()) >= _WORTH_INTERIOR_POINTS:
        solver.setOptionValue("simplex_iteration_limit", int(_ITERATIONS_PER_ROW * rows))
    solver.run()
    solver.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
    if solver.getModelStatus() == _Status.kIterationLimit:
        solver.clearSolver()
        solver.setOptionValue("solver", "ipx")
        solver.run()
        solver.setOptionValue("solver", "simplex")
