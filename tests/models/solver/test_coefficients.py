import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.repn import generate_standard_repn

from zygos_models.errors import InfeasibleError
from zygos_models.solver.coefficients import coefficients_of
from zygos_models.solver.matrix import Matrix

MODEL = pyo.ConcreteModel()
MODEL.x, MODEL.y = pyo.Var(range(3)), pyo.Var()
VARIABLES = [*MODEL.x.values(), MODEL.y]
NUMBERS = st.sampled_from([0, 1, -3, 0.25, np.float64(-1.5), np.int64(2)])
LINEAR = st.recursive(
    st.sampled_from(VARIABLES) | NUMBERS,
    lambda inner: st.one_of(
        st.builds(lambda a, b: a + b, inner, inner),
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, k: k * a, inner, NUMBERS),
        st.builds(lambda a, k: a * k, inner, NUMBERS),
        st.builds(lambda a: -a / 4, inner),
        st.lists(inner, min_size=1, max_size=4).map(pyo.quicksum),
    ),
    max_leaves=10,
)


@settings(max_examples=150)
@given(st.lists(LINEAR, min_size=1, max_size=3))
def test_the_coefficients_are_those_that_pyomo_finds(expressions):
    matrix, variables, constants = coefficients_of(expressions)
    for expression, row, constant in zip(expressions, matrix.toarray(), constants, strict=True):
        theirs = generate_standard_repn(expression)
        expected = {v.name: weight for v, weight in zip(theirs.linear_vars, theirs.linear_coefs, strict=True) if weight}
        assert {v.name: weight for v, weight in zip(variables, row, strict=True) if weight} == pytest.approx(expected)
        assert constant == pytest.approx(theirs.constant)
    assert matrix.toarray().any(axis=0).all()


def test_a_product_of_variables_is_refused():
    with pytest.raises(ValueError, match="is not linear"):
        coefficients_of([MODEL.y + MODEL.x[0] * MODEL.x[1]])


def test_constants_move_to_the_limits_and_a_row_whose_variables_cancel_must_hold():
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(bounds=(None, 9)), pyo.ConstraintList()
    model.cost = pyo.Objective(expr=3 * model.x + 7)
    model.rows.add(2 * model.x + 1 <= 5)
    model.rows.add(model.x - model.x <= 0)
    model.rows.add(model.x - 1 == 1)
    matrix = Matrix(model)
    assert matrix.coefficients.toarray().tolist() == [[2], [1]]
    assert (matrix.row_low.tolist(), matrix.row_high.tolist()) == ([-math.inf, 2], [4, 2])
    assert (matrix.low.tolist(), matrix.high.tolist(), matrix.objective.at(np.array([2.0]))) == ([-math.inf], [9], 13)
    model.rows.add(model.x - model.x >= 1)
    with pytest.raises(InfeasibleError, match="rows cannot hold"):
        Matrix(model)
