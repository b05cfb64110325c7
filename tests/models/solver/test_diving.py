import math

import numpy as np
import pyomo.environ as pyo
import pytest

from zygos_models.solver import diving
from zygos_models.solver.matrix import Matrix


@pytest.mark.parametrize(("cutoff", "expected"), [(math.inf, [1, 0]), (1_550, [0, 0.6]), (1_400, None)])
def test_a_large_unit_is_decided_and_the_small_one_makes_up_for_it(monkeypatch, cutoff, expected):
    """6 MW are wanted. The large unit costs 1,600 for up to 12, the small one 2,500 for up to 10 in any part.

    The relaxation runs half of the large one, for 800. All of it costs 1,600, and none of it 0.6 × 2,500 = 1,500.
    """
    monkeypatch.setattr(diving, "_MOST_ITERATIONS", 100)
    monkeypatch.setattr(diving, "_SMALL", 0.9)
    model = pyo.ConcreteModel()
    model.on = pyo.Var([0, 1], domain=pyo.Binary)
    model.demand = pyo.Constraint(expr=12 * model.on[0] + 10 * model.on[1] >= 6)
    model.cost = pyo.Objective(expr=1_600 * model.on[0] + 2_500 * model.on[1])
    matrix = Matrix(model)
    relaxation = matrix.highs(relaxed=True, presolve="off")
    relaxation.run()
    dived = diving.dive(relaxation, matrix, np.array([[0], [1]], dtype=np.int32), cutoff)
    assert dived is None if expected is None else dived == pytest.approx(expected)
