"""A plant of a small and a large configuration. Going up takes 2, 3 or 4 periods by thermal state, going down 2."""

from dataclasses import replace

from tests.support.schedules import case_of, flags
from zygos_models.entities import StartProfile, Transition, Unit
from zygos_models.feasibility.check import check_schedule
from zygos_models.initial import InitialState

SMALL = Unit("small", 250, 100, 20, 20, hot_to_warm_h=9, hot_to_cold_h=60, starts={"hot": StartProfile(0.25, (100,))})
LARGE = Unit(
    "large",
    400,
    200,
    20,
    20,
    hot_to_warm_h=11,
    hot_to_cold_h=72,
    desync_h=1,
    starts={"hot": StartProfile(0.5, (100, 200))},
)
APART = replace(LARGE, pmin_mw=300, starts={})
UP = Transition("small", "large", {"hot": 0.5, "warm": 0.75, "cold": 1})
DOWN = Transition("large", "small", dict.fromkeys(("hot", "warm", "cold"), 0.5))
IN_SMALL, IN_LARGE = {"small": (180, 24), "large": (0, 20)}, {"small": (0, 20), "large": (350, 24)}


def plant(text, initial=IN_SMALL, units=(SMALL, LARGE), transitions=(UP, DOWN), **more):
    return flags(text, units, initial, transitions=transitions, **more)


def test_going_up_holds_the_old_maximum_for_the_target_s_thermal_state():
    assert plant("180*10 250*3 300") == []
    # Warm, it should begin in period 10 and end in 13; the cold length less one widens that by 3.
    assert plant("180*10 250*2 300") == [("transition", 7, 16)]
    assert plant("180*10 250*2 300", IN_SMALL | {"large": (0, 1)}) == []


def test_going_down_holds_the_old_minimum():
    assert plant("350*10 200*2 150", IN_LARGE) == []
    assert plant("350*12 150", IN_LARGE) == [("transition", 10, 14)]


def test_staying_within_the_overlap_needs_no_transition():
    assert plant("180*10 240") == plant("350*10 210", IN_LARGE) == []


def test_across_a_gap_the_last_period_is_at_the_target_s_edge():
    units = (SMALL, APART)
    assert plant("180*10 250*2 300 380", units=units) == []
    assert plant("180*10 250*2 380", units=units) == [("transition", 8, 16)]
    assert plant("350*10 300 250 120", IN_LARGE, units) == []
    assert plant("350*10 300 120", IN_LARGE, units) == [("transition", 10, 13)]


def test_a_schedule_in_the_gap_is_a_transition_only_if_one_follows():
    units = (SMALL, APART)
    assert plant("180*10 270*2 180", units=units) == [("max_output", 11, 12)]
    assert plant("350*10 270*2 350", IN_LARGE, units) == [("min_output", 11, 12)]
    assert plant("180*10 270*2 300", units=units) == [("transition", 8, 16)]


def test_beyond_all_configurations_is_an_output_violation():
    assert plant("350*10 450 350", IN_LARGE) == [("max_output", 11, 11)]
    assert plant("180*10 50 180") == [("min_output", 11, 11)]


def test_a_level_that_only_an_unreachable_configuration_fits():
    assert plant("180*10 300*2 180", transitions=(DOWN,)) == [("configuration", 11, 12)]


def test_a_transition_may_not_break_a_configuration_s_minimum_times():
    there_and_back = "180*10 250*3 300*2 200*2 150"
    assert plant(there_and_back) == []
    # From period 11, where the way up begins, to 16, where the way down does, the large one is up and the small one off.
    assert plant(there_and_back, units=(replace(SMALL, min_down_h=1.25), replace(LARGE, min_up_h=1.25))) == []
    assert plant(there_and_back, units=(SMALL, replace(LARGE, min_up_h=1.5))) == [("transition", 15, 19)]
    assert plant(there_and_back, units=(replace(SMALL, min_down_h=1.5), LARGE)) == [("transition", 15, 19)]


def test_a_transition_is_no_up_time_of_the_configuration_that_it_leaves():
    # 1 h before midnight and 4 periods of the day make 2 h, where the 3 periods of transition begin.
    young = IN_SMALL | {"small": (180, 1)}
    assert plant("180*4 250*3 300", young, (replace(SMALL, min_up_h=2), LARGE)) == []
    assert plant("180*4 250*3 300", young, (replace(SMALL, min_up_h=2.25), LARGE)) == [("transition", 2, 11)]


def test_a_transition_is_up_time_of_its_target_at_a_stop():
    # 3 periods of transition, 5 available and 4 of shut-down are 3 h.
    assert plant("180*10 250*3 300*5 200 150 100 50 0", units=(SMALL, replace(LARGE, min_up_h=3))) == []


def test_a_shut_down_is_no_off_time_of_the_configuration_that_stops():
    # The large one is at zero from period 5, and the transition back to it begins in period 9.
    back = "200 150 100 50 0*2 100 180 250*2 300"
    assert plant(back, IN_LARGE, (SMALL, replace(LARGE, min_down_h=1))) == []
    assert plant(back, IN_LARGE, (SMALL, replace(LARGE, min_down_h=1.25))) == [("transition", 6, 14)]


def test_both_clocks_reach_midnight_from_the_transition_s_first_period():
    case = case_of("180*88 250*3 300", (SMALL, LARGE), IN_SMALL, transitions=(UP,))
    assert check_schedule(case).closing_states == {"small": InitialState(0, 2), "large": InitialState(300, 2, "on")}


def test_any_pair_that_fits_clears_the_check():
    other = replace(LARGE, name="other", pmax_mw=420)
    quick = Transition("small", "other", dict.fromkeys(("hot", "warm", "cold"), 0.25))
    assert plant("180*10 250 300", units=(SMALL, LARGE, other), transitions=(UP, quick)) == []


def test_ramps_starts_and_stops_are_the_active_configuration_s():
    slow = replace(LARGE, ramp_up_mw_per_min=4)
    assert plant("180*10 250*3 300 400", units=(SMALL, slow)) == [("ramp_up", 15, 15)]
    off = {"small": (0, 5), "large": (0, 5)}
    assert plant("0*2 100 200 380*5 200 150 100 50 0", off) == []
    assert plant("0*2 100 240*5 0", off) == []


def test_an_unavailable_configuration_cannot_be_entered():
    assert plant("180*10 250*3 300", available=dict.fromkeys(range(14, 97), 250)) == [("max_output", 14, 96)]


def test_the_window_of_a_short_run_begins_with_the_cycle_and_not_with_its_last_configuration():
    # The large one has 12 of its 14 periods. The plant synchronised in period 11, and is at zero from 33.
    off, units = {"small": (0, 5), "large": (0, 20)}, (SMALL, replace(LARGE, min_up_h=3.5))
    assert plant("0*11 100 180*8 250*3 300*5 200 150 100 50 0", off, units) == [("min_up_time", 10, 34)]
    assert plant("180*20 250*3 300*5 200 150 100 50 0", units=units) == [("min_up_time", 1, 34)]
