from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

from tests.support.fleet import optimum
from zygos_models.solver import SolverOptions
from zygos_models.solver.covers import Covers, Need, Source
from zygos_models.solver.matrix import Matrix
from zygos_models.solver.relaxation import relax
from zygos_models.solver.tightening import tightened


def reserve(needed_mw, units, others):
    """Units as (MW, € for being on), and sources that need not be on as (MW, € for each)."""
    model = pyo.ConcreteModel()
    model.on, model.mw = pyo.Var(range(len(units)), domain=pyo.Binary), pyo.VarList(bounds=(0, None))
    model.rows = pyo.ConstraintList()
    sources = [Source(model.mw.add(), mw, model.on[i]) for i, (mw, _) in enumerate(units)]
    sources += [Source(model.mw.add(), mw) for mw, _ in others]
    for source in sources:
        model.rows.add(source.mw <= source.most_mw * source.on)
    model.rows.add(sum(source.mw for source in sources) >= needed_mw)
    paid_for = [*model.on.values(), *(source.mw for source in sources[len(units) :])]
    model.cost = pyo.Objective(expr=sum(x * eur for x, (_, eur) in zip(paid_for, units + others, strict=True)))
    matrix = Matrix(model)
    before = relax(matrix, [], SolverOptions(), lambda: 100.0)
    return model, matrix, before.bound, tightened(matrix, before, Covers(matrix, [Need(needed_mw, sources)]), 0.0)


def test_a_unit_that_must_give_some_of_the_reserve_is_paid_for_whole():
    _, _, before, (_, after) = reserve(200, [(300, 900)], [(50, 1)])
    assert before == pytest.approx(50 * 1 + 150 / 300 * 900)
    assert after.bound == pytest.approx(900)


def test_a_rest_that_takes_a_little_more_than_one_unit_takes_two():
    _, _, before, (_, after) = reserve(165, [(150, 600)] * 5, [])
    assert before == pytest.approx(165 / 150 * 600)
    assert after.bound == pytest.approx(2 * 600)


def test_no_cut_rules_out_any_whole_solution():
    rng, cuts = np.random.default_rng(0), 0
    for _ in range(25):
        units = [(int(mw), int(eur)) for mw, eur in rng.integers([20, 200], [300, 900], (4, 2))]
        others = [(int(mw), int(eur)) for mw, eur in rng.integers([5, 0], [120, 12], (2, 2))]
        needed_mw = float(rng.uniform(0.1, 0.9) * sum(mw for mw, _ in units + others))
        model, plain, _, (tighter, _) = reserve(needed_mw, units, others)
        on = plain.columns(model.on.values())
        for row in range(len(plain.row_low), len(tighter.row_low)):
            cuts += 1
            plain.objective = plain.objective._replace(costs=tighter.coefficients[[row]].toarray()[0])
            for pattern in product((0.0, 1.0), repeat=len(on)):
                if np.dot(pattern, [mw for mw, _ in units]) + sum(mw for mw, _ in others) >= needed_mw:
                    at = np.zeros(len(plain.low))
                    at[on] = pattern
                    assert optimum(plain, relaxed=True, fixed=on, at=at) >= tighter.row_low[row] - 1e-6
    assert cuts > 25
