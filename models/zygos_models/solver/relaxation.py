"""The LP relaxation of a whole problem, by the simplex method or else by the interior-point one."""

from typing import Any

import highspy

from zygos_models.solver.matrix import Matrix

_FEWEST_ROWS = 40_000
"""On a smaller LP, the simplex method is the quicker one even where it is slow."""
_ITERATIONS_PER_ROW = 0.3
"""An LP that needs more has also become dense, and the rest would take longer than the interior-point method.

Iterations and not seconds, so that the choice, and with it the solution, repeats.
"""


def solved_relaxation(matrix: Matrix, **options: Any) -> Any:
    """HiGHS after it has run. If it found the optimum, it has a basis from which a changed LP can be solved."""
    solver, rows = matrix.highs(relaxed=True, **options), len(matrix.row_low)
    if rows >= _FEWEST_ROWS:
        solver.setOptionValue("simplex_iteration_limit", int(_ITERATIONS_PER_ROW * rows))
    solver.run()
    solver.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
    if solver.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
        solver.clearSolver()
        solver.setOptionValue("solver", "ipx")
        solver.run()
        solver.setOptionValue("solver", "simplex")
    return solver
