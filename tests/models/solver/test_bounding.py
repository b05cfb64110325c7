import numpy as np
import pytest

from tests.support.fleet import compiled, fleet, optimum
from zygos_models.solver import SolverOptions
from zygos_models.solver.bounding import Bounded, raised_bound
from zygos_models.solver.relaxation import relax


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gap", [0.0, 0.001, 0.02, 0.05])
def test_fixing_decisions_to_a_poor_solution_s_never_lifts_the_bound_above_the_optimum(seed, gap):
    matrix, shared = compiled(fleet(seed))
    relaxation = relax(matrix, shared, SolverOptions(), lambda: 100.0)
    on = np.flatnonzero(matrix.integer).astype(np.int32)
    rounded_up = matrix.highs(relaxed=True, fixed=on, at=np.ceil(relaxation.solution - 1e-9))
    rounded_up.run()
    poor = np.array(rounded_up.getSolution().col_value)
    bound, solution = raised_bound(matrix, relaxation, Bounded(relaxation.bound, poor), gap, 0.0)
    least, cost = optimum(matrix, mip_rel_gap=0.0), matrix.objective.at(solution)
    assert relaxation.bound <= bound <= least + 1e-3 <= cost + 2e-3
    assert cost - bound <= gap * cost + 1e-2
    rows = matrix.coefficients @ solution
    assert (matrix.row_low - 1e-5 <= rows).all() and (rows <= matrix.row_high + 1e-5).all()
