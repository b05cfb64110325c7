import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

from tests.support.fleet import HOURS, UNITS, compiled, fleet, optimum
from zygos_models.solver import Problem, SolverOptions, parts, relaxation, search
from zygos_models.solver.basis import Basis
from zygos_models.solver.matrix import Matrix

LARGE_AS = {
    "a small site": {},
    "a Greek site": {"_WORTH_A_START": 0},
    "a continent": {"_WORTH_A_START": 0, "_UNITS_PER_SHARED_ROW": 0},
}


@pytest.fixture(params=LARGE_AS)
def _by_each_method(request, monkeypatch):
    monkeypatch.setattr(parts, "_FEWEST_ROWS", 30)
    for name, value in LARGE_AS[request.param].items():
        monkeypatch.setattr(relaxation, name, value)


def relax(matrix, shared):
    return relaxation.relax(matrix, shared, SolverOptions(gap=0.0), lambda: 100.0)


@pytest.mark.usefixtures("_by_each_method")
def test_a_held_objective_binds_the_relaxation():
    model = fleet(0)
    model.running = pyo.Objective(expr=sum(model.on[u, t] for u in UNITS[:20] for t in HOURS))
    matrix, shared = compiled(model)
    free = optimum(matrix, relaxed=True)
    matrix.held[id(model.running)] = 40.0
    found = relax(matrix, shared)
    assert free + 1 < found.bound == pytest.approx(optimum(matrix, relaxed=True))
    assert matrix.objective.at(found.solution) == pytest.approx(found.bound)


@pytest.mark.usefixtures("_by_each_method")
def test_too_much_demand_and_a_unit_that_contradicts_itself_are_both_infeasible():
    contradictory = fleet(0)
    contradictory.rows.add(contradictory.mw[0, 0] >= 301 * contradictory.on[0, 0] + 1)
    for model in (fleet(0, load_share=2), contradictory):
        assert relax(*compiled(model)).status == highspy.HighsModelStatus.kInfeasible


@pytest.mark.usefixtures("_by_each_method")
def test_a_search_proves_no_more_than_is_true(monkeypatch):
    monkeypatch.setattr(search, "WORTH_A_HEURISTIC", 0)
    monkeypatch.setattr(search, "LARGE", 0)
    model = fleet(1)
    problem = Problem(model, [[model.on[u, t] for t in HOURS] for u in UNITS], [model.shared])
    report = problem.solve(SolverOptions(gap=0.001))
    assert report.bound - 1e-6 <= optimum(Matrix(model), mip_rel_gap=0.0) <= report.objective + 1e-6
    assert report.gap <= 0.001


def test_an_lp_that_takes_too_many_iterations_gets_the_same_optimum_and_a_basis_another_way(monkeypatch):
    matrix, shared = compiled(fleet(0))
    monkeypatch.setattr(relaxation, "_WORTH_INTERIOR_POINTS", 0)
    monkeypatch.setattr(relaxation, "_ITERATIONS_PER_ROW", 0.01)
    _, _, bound, _, solver = relax(matrix, shared)
    assert solver.getInfo().ipm_iteration_count > 0
    assert bound == pytest.approx(optimum(matrix, relaxed=True))
    on = np.flatnonzero(matrix.integer).astype(np.int32)
    solver.changeColsBounds(len(on), on, np.ones(len(on)), np.ones(len(on)))
    solver.run()
    afresh = optimum(matrix, relaxed=True, fixed=on, at=np.ones(len(matrix.low)))
    assert solver.getInfo().objective_function_value == pytest.approx(afresh)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("worth_a_start", [0, 10**9], ids=["first from prices", "first from nothing"])
def test_a_later_relaxation_goes_on_from_the_first_one_s_basis(monkeypatch, seed, worth_a_start):
    monkeypatch.setattr(parts, "_FEWEST_ROWS", 30)
    monkeypatch.setattr(relaxation, "_WORTH_A_START", worth_a_start)
    model = fleet(seed)
    model.running = pyo.Objective(expr=sum(model.on[u, t] for u in UNITS[:20] for t in HOURS))
    matrix, shared = compiled(model)
    basis = Basis(relax(matrix, shared).solver, shared)

    def again():
        return relaxation.relax(matrix, shared, SolverOptions(), lambda: 100.0, basis)

    matrix.held[id(model.running)] = 80.0  # All of them, so it does not bind.
    assert again().solver.getInfo().simplex_iteration_count == 0
    matrix.held[id(model.running)] = 40.0
    assert again().bound == pytest.approx(optimum(matrix, relaxed=True))
    matrix.objective = matrix.objectives[id(model.running)]
    assert again().bound == pytest.approx(optimum(matrix, relaxed=True))
    matrix.held[id(model.running)] = -1.0
    assert again().status == highspy.HighsModelStatus.kInfeasible
