import pytest

from tests.support.fleet import HOURS, UNITS, fleet
from zygos_models.solver import Problem, SolverOptions, decomposition, search
from zygos_models.solver.decomposition import relax_by_unit
from zygos_models.solver.matrix import Matrix


@pytest.fixture(autouse=True)
def _however_small(monkeypatch):
    monkeypatch.setattr(decomposition, "_FEWEST_COEFFICIENTS", 0)


def optimum(matrix, **options):
    solver = matrix.highs(**options)
    solver.run()
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_and_a_feasible_mixture_lie_on_either_side_of_the_whole_lp_s_optimum(seed):
    matrix = Matrix(fleet(seed))
    solution, bound = relax_by_unit(matrix, len(UNITS), 1e-3, lambda: True)
    assert bound - 1e-4 <= optimum(matrix, relaxed=True) <= matrix.objective.at(solution) + 1e-4 <= bound * 1.001 + 1e-4
    rows = matrix.coefficients @ solution
    assert (matrix.row_low - 1e-5 <= rows).all() and (rows <= matrix.row_high + 1e-5).all()


def test_it_gives_up_on_too_much_demand_too_few_units_and_no_time():
    assert relax_by_unit(Matrix(fleet(0, load_share=2)), len(UNITS), 1e-3, lambda: True) is None
    assert relax_by_unit(Matrix(fleet(0)), 20, 1e-3, lambda: True) is None
    assert relax_by_unit(Matrix(fleet(0)), len(UNITS), 1e-3, lambda: False) is None


def test_a_search_that_begins_with_it_proves_no_more_than_is_true(monkeypatch):
    monkeypatch.setattr(search, "WORTH_A_HEURISTIC", 0)
    model = fleet(1)
    report = Problem(model, [[model.on[u, t] for t in HOURS] for u in UNITS]).solve(SolverOptions(gap=0.01))
    assert report.bound <= optimum(Matrix(model), mip_rel_gap=0.0) <= report.objective + 1e-6
    assert report.gap <= 0.01
