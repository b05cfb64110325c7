"""Minimising one aim after another."""

import highspy
import numpy as np
import pytest

from zygos_models.errors import SolverError
from zygos_models.solver.template import _Stages


def held_at(reached):
    """A slack that cannot be below 100, held to what an earlier solve says that it reached."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.addVar(100, 200)
    (stages := _Stages(solver)).hold(np.ones(1), reached)
    return stages


def test_an_aim_that_came_out_a_little_below_its_true_minimum_does_not_stop_the_run():
    columns, _ = held_at(100 - 5e-7).minimise(-np.ones(1))
    assert columns.tolist() == [pytest.approx(100, abs=1e-5)]


def test_a_real_contradiction_still_does():
    with pytest.raises(SolverError, match="infeasible"):
        held_at(99.9).minimise(-np.ones(1))
