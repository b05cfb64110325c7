import numpy as np
import pyomo.environ as pyo
import pytest

from zygos_models.solver import Problem, SolverOptions, decomposition, search
from zygos_models.solver.decomposition import relax_by_unit
from zygos_models.solver.matrix import Matrix

UNITS, HOURS = range(40), range(4)


@pytest.fixture(autouse=True)
def _however_small(monkeypatch):
    monkeypatch.setattr(decomposition, "_FEWEST_COEFFICIENTS", 0)


def fleet(seed, load_share=0.6):
    """Units with a minimum, a ramp and a no-load cost meet demand and a reserve, with wind that costs nothing."""
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    most, price, no_load = rng.uniform([20, -10, 0], [300, 200, 900], (len(UNITS), 3)).T.tolist()
    model.on, model.mw = pyo.Var(UNITS, HOURS, domain=pyo.Binary), pyo.Var(UNITS, HOURS, bounds=(0, 300))
    model.wind, model.rows = pyo.Var(HOURS, bounds=(5, 200)), pyo.ConstraintList()
    for t, demand in enumerate((load_share * sum(most) * rng.uniform(0.7, 1.2, len(HOURS))).tolist()):
        model.rows.add(sum(model.mw[:, t]) + model.wind[t] == demand)
        model.rows.add(sum(most[u] * model.on[u, t] for u in UNITS) >= 1.1 * demand)
        for u in UNITS:
            model.rows.add(model.mw[u, t] <= most[u] * model.on[u, t])
            model.rows.add(model.mw[u, t] >= 0.4 * most[u] * model.on[u, t])
            if t:
                model.rows.add(model.mw[u, t] - model.mw[u, t - 1] <= 0.5 * most[u])
    model.cost = pyo.Objective(
        expr=7 + sum(price[u] * model.mw[u, t] + no_load[u] * model.on[u, t] for u, t in model.on)
    )
    return model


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
