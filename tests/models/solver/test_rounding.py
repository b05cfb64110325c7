import highspy
import numpy as np
import pytest

from zygos_models.solver.rounding import round_to_minimums


def rounded(need_mw, highs, prices, gap=1.0):
    """Awards of 0 or at least 1 MW that add up to the need."""
    highspy.Highs.resetGlobalScheduler(True)
    solver, columns, highs = highspy.Highs(), np.arange(len(highs), dtype=np.int32), np.array(highs, float)
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.addVars(len(columns), np.zeros(len(columns)), highs)
    solver.changeColsCost(len(columns), columns, np.array(prices, float))
    solver.addRow(need_mw, need_mw, len(columns), columns, np.ones(len(columns)))
    return round_to_minimums(solver, columns, np.ones(len(columns)), highs, gap)


def test_a_remainder_near_the_minimum_rises_to_it_and_the_cheaper_award_makes_room():
    assert rounded(10.7, [10, 10], [1, 2]) == pytest.approx([9.7, 1])


def test_a_small_remainder_rises_when_nobody_else_can_take_it():
    assert rounded(10.2, [10, 10], [1, 2]) == pytest.approx([9.2, 1])


def test_an_offer_below_the_minimum_gets_nothing():
    assert rounded(5, [0.8, 10], [1, 2]) == pytest.approx([0, 5])


def test_a_result_beyond_the_gap_is_not_taken():
    # 9.7 + 2 × 1 = 11.7 against 10 + 2 × 0.7 = 11.4 without minimums: 2.6% more.
    assert rounded(10.7, [10, 10], [1, 2], gap=0.03) is not None
    assert rounded(10.7, [10, 10], [1, 2], gap=0.02) is None


def test_a_need_that_no_awards_can_meet_gives_nothing():
    assert rounded(0.5, [10, 10], [1, 2]) is None
