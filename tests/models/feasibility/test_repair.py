from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.schedules import CCGT, case_of, random_cases, schedule, with_schedule
from zygos_models.entities import StartProfile, Unit
from zygos_models.errors import InputError
from zygos_models.feasibility.check import check_schedule
from zygos_models.feasibility.repair import closest_schedule, repair_schedule


def test_a_ramp_is_repaired_by_its_excess():
    repaired = repair_schedule(case_of("0*6 35 55 150 400", initial=(0, 12.25)))
    assert repaired.tolist() == schedule("0*6 35 55 150 330 400").tolist()


def test_a_start_gets_the_soak_of_its_thermal_state():
    repaired = repair_schedule(case_of("0*8 87.5 150 300", initial=(0, 12.25)))
    assert repaired.tolist() == schedule("0*7 35 55 150 300").tolist()


def test_a_run_that_is_too_small_is_dropped_rather_than_filled():
    assert not repair_schedule(case_of("0*2 100*5 0", initial=(0, 12.25))).any()


def test_contradictory_declarations_are_named():
    with pytest.raises(
        InputError, match=r"plant: .* mandatory output of 300 MW in period 5 is above the 200 MW available"
    ):
        repair_schedule(case_of("300", Unit("hydro", 400), mandatory={5: 300}, available={5: 200}))
    with pytest.raises(InputError, match="its daily energy limit and its mandatory output cannot both be met"):
        repair_schedule(case_of("300", replace(CCGT, starts={}, desync_h=0), mandatory={5: 300}, max_mwh=10))


@settings(max_examples=80)
@given(random_cases())
def test_every_repair_passes_the_checker_and_is_its_own_closest_schedule(case):
    try:
        repaired = with_schedule(case, closest_schedule(case))
    except InputError:
        assume(False)
    assert [violation.message for violation in check_schedule(repaired).violations] == []
    assert repair_schedule(repaired) is repaired.participant.schedule_mw
    assert closest_schedule(repaired) == pytest.approx(repaired.participant.schedule_mw, abs=0.01)


LEVELS = (0, 20, 40, 70, 100)
TINY = Unit(
    "tiny",
    100,
    40,
    2,
    2,
    1.25,
    0.5,
    hot_to_warm_h=0.75,
    desync_h=0.5,
    starts={"hot": StartProfile(0, (40,)), "warm": StartProfile(0.25, (20, 40))},
)


@pytest.mark.parametrize("initial", [(0, 0.25), (0, 5), (70, 0.75)])
def test_no_schedule_that_passes_the_checker_is_closer(initial):
    blank = case_of([0] * 6, TINY, initial, periods=6)
    # Ending at 0 or at Pmin and above leaves out the descents that the day's end cuts off, which are never judged.
    passing = np.array(
        [
            mw
            for mw in product(LEVELS, repeat=6)
            if mw[-1] != 20 and not check_schedule(with_schedule(blank, mw)).violations
        ]
    )

    @settings(max_examples=25)
    @given(st.lists(st.sampled_from(LEVELS), min_size=6, max_size=6))
    def compare(submitted):
        distance = np.abs(closest_schedule(with_schedule(blank, submitted)) - submitted).sum()
        assert distance <= np.abs(passing - submitted).sum(axis=1).min() + 1e-3

    compare()
