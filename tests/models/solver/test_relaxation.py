import numpy as np
import pytest

from tests.support.fleet import fleet
from zygos_models.solver import relaxation
from zygos_models.solver.matrix import Matrix


def test_an_lp_that_takes_too_many_iterations_gets_the_same_optimum_and_a_basis_another_way(monkeypatch):
    matrix = Matrix(fleet(0))
    by_simplex = relaxation.solved_relaxation(matrix).getInfo()
    monkeypatch.setattr(relaxation, "_FEWEST_ROWS", 0)
    monkeypatch.setattr(relaxation, "_ITERATIONS_PER_ROW", 0.01)
    solver = relaxation.solved_relaxation(matrix)
    assert solver.getInfo().ipm_iteration_count > 0 == by_simplex.ipm_iteration_count
    assert solver.getInfo().objective_function_value == pytest.approx(by_simplex.objective_function_value)
    on = np.flatnonzero(matrix.integer).astype(np.int32)
    solver.changeColsBounds(len(on), on, np.ones(len(on)), np.ones(len(on)))
    solver.run()
    afresh = matrix.highs(relaxed=True, fixed=on, at=np.ones(len(matrix.low)))
    afresh.run()
    assert solver.getInfo().objective_function_value == pytest.approx(afresh.getInfo().objective_function_value)
