import pyomo.environ as pyo
import pytest

from tests.support.fleet import fleet
from zygos_models.solver import Problem, SolverOptions, problem, search


@pytest.mark.parametrize(("too_many", "running"), [(3, [0, 1]), (2, [1, 0])])
def test_the_commitment_is_decided_again_unless_that_opens_too_many_decisions(monkeypatch, too_many, running):
    """One of two units must run. The first is cheaper, and the second is preferred."""
    monkeypatch.setattr(problem, "_VERY_LARGE", too_many)
    model = pyo.ConcreteModel()
    model.on = pyo.Var([0, 1], domain=pyo.Binary)
    model.one_runs = pyo.Constraint(expr=model.on[0] + model.on[1] == 1)
    model.cost = pyo.Objective(expr=model.on[0] + 2 * model.on[1])
    model.preference = pyo.Objective(expr=model.on[0])
    both = Problem(model, timelines=[[model.on[0]], [model.on[1]]])
    both.solve(SolverOptions(), [(model.cost, 1.0)])
    both.redecide(model.on.values(), model.preference, max_nodes=10)
    assert [on.value for on in model.on.values()] == running


def test_a_relaxation_for_other_weights_gives_a_solve_no_bound(monkeypatch):
    """One of two units runs, at 1 or 2. A relaxation of ten times the cost would claim a bound of 10."""
    monkeypatch.setattr(search, "WORTH_A_HEURISTIC", 0)
    model = pyo.ConcreteModel()
    model.on = pyo.Var([0, 1], domain=pyo.Binary)
    model.one_runs = pyo.Constraint(expr=model.on[0] + model.on[1] == 1)
    model.cost = pyo.Objective(expr=model.on[0] + 2 * model.on[1])
    model.other = pyo.Objective(expr=2 * model.on[0] + model.on[1])
    both = Problem(model, timelines=[[model.on[0]], [model.on[1]]])
    assert both.relax(SolverOptions(), [(model.other, 10.0)], [model.cost]) == [2]
    assert both.solve(SolverOptions(), [(model.cost, 1.0)]).objective == 1


@pytest.mark.parametrize("change", [lambda m: m.mw[0, 0].fix(0), lambda m: m.cost.set_sense(pyo.maximize)])
def test_what_the_matrix_could_not_honour_is_refused(change):
    change(model := fleet(0))
    with pytest.raises(ValueError, match="may only minimise"):
        Problem(model)
