import pytest

from tests.support.fleet import compiled, fleet, optimum
from zygos_models.solver.decomposition import Decomposition
from zygos_models.solver.warm_start import started_from


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_and_a_feasible_mixture_lie_on_either_side_of_the_whole_lp_s_optimum(seed):
    matrix, shared = compiled(fleet(seed))
    by_unit = Decomposition(matrix, shared, lambda: True)
    solution, bound = by_unit.solution_within(1e-3), by_unit.bound
    assert bound - 1e-4 <= optimum(matrix, relaxed=True) <= matrix.objective.at(solution) + 1e-4 <= bound * 1.001 + 1e-4
    rows = matrix.coefficients @ solution
    assert (matrix.row_low - 1e-5 <= rows).all() and (rows <= matrix.row_high + 1e-5).all()


def test_there_is_no_mixture_for_too_much_demand_or_without_time():
    assert Decomposition(*compiled(fleet(0, load_share=2)), lambda: True).solution_within(1e-3) is None
    assert Decomposition(*compiled(fleet(0)), lambda: False).solution_within(1e-3) is None


@pytest.mark.parametrize("seed", range(3))
def test_any_prices_lead_to_the_same_optimum_and_near_ones_in_few_iterations(seed):
    matrix, shared = compiled(fleet(seed))
    by_unit, iterations = Decomposition(matrix, shared, lambda: True), []
    by_unit.approach()
    for prices in (by_unit.prices, 0 * by_unit.prices, -50 - by_unit.prices):
        solver = started_from(prices, matrix, shared, by_unit.parts)
        solver.run()
        assert solver.getInfo().objective_function_value == pytest.approx(optimum(matrix, relaxed=True))
        iterations.append(solver.getInfo().simplex_iteration_count)
    assert 2 * iterations[0] < iterations[1]
