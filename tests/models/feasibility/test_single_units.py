"""What the regulator's examples leave out. The unit is theirs: Pmin 150, 180 MW a period, L = 14, d = 4."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from tests.support.schedules import CCGT, case_of, flags
from zygos_models.entities import StartProfile, Unit
from zygos_models.errors import InputError
from zygos_models.feasibility.check import check_schedule
from zygos_models.initial import InitialState
from zygos_models.market import FixedSchedule

SLOW = replace(CCGT, ramp_up_mw_per_min=4, ramp_down_mw_per_min=4)
HYDRO = Unit("hydro", 300, 0, 10, 10, min_down_h=1)
DESCENT = "150 112.5 75 37.5"


def test_ramp_down_spreads_by_its_excess():
    assert flags("400*19 200", initial=(400, 24)) == [("ramp_down", 20, 20)]
    # 200 MW at 60 a period: the excess of 140 needs 3 more periods.
    assert flags("400*19 200", SLOW, (400, 24)) == [("ramp_down", 18, 22)]
    assert flags("400*19 280", SLOW, (400, 24)) == [("ramp_down", 20, 20)]


def test_a_violation_of_a_limit_has_the_energy_beyond_it():
    found = check_schedule(case_of("400*19 200*9 140 200", initial=(400, 24), available={5: 360}, max_mwh=5000))
    energy_mwh = (19 * 400 + 76 * 200 + 140) / 4
    assert {v.check: v.excess_mwh for v in found.violations} == {
        "max_output": 40 / 4,
        "min_output": 10 / 4,
        "ramp_down": (200 - 180) / 4,
        "max_daily_energy": energy_mwh - 5000,
    }


def test_the_first_ramp_starts_from_the_initial_output():
    assert flags("400", SLOW, (200, 24)) == [("ramp_up", 1, 3)]


def test_output_above_the_maximum_is_not_also_a_ramp():
    assert flags("380*9 900 380", SLOW, (380, 24)) == [("max_output", 10, 10)]


def test_availability_that_changes_within_the_day():
    assert flags("300", available=dict.fromkeys(range(40, 44), 250), minimum={60: 310}) == [
        ("max_output", 40, 43),
        ("min_output", 60, 60),
    ]
    # The derated 250 MW stand in for the schedule, so the return to 400 MW is a ramp.
    assert flags("400", SLOW, (400, 24), available={40: 250}) == [
        ("ramp_down", 39, 39),
        ("max_output", 40, 40),
        ("ramp_up", 41, 42),
    ]


def test_start_up_and_shut_down_are_exempt_from_the_output_checks():
    assert flags(f"0*4 87.5 150 300*20 {DESCENT} 0", initial=(0, 2), mandatory={3: 200, 5: 200, 28: 200, 31: 1}) == [
        ("mandatory_output", 31, 31)
    ]


def test_downward_awards():
    # Pmin + 50 is 200; but where the ISP itself saw less, that much is enough.
    awards = {10: (300, 0, 50), 11: (180, 0, 50), 12: (195, 0, 50)}
    assert flags("190", initial=(190, 24), awards=awards) == [
        ("awarded_reserves", 10, 10),
        ("awarded_reserves", 12, 12),
    ]


def test_an_award_is_reported_only_where_nothing_else_is():
    unit = Unit("load", 50, max_activations=0)
    assert flags("0 50 0", unit, (0, 9), awards={2: (0, 10, 0), 3: (20, 0, 10)}) == [
        ("max_activations", 2, 2),
        ("awarded_reserves", 3, 3),
    ]


def test_overlapping_windows_report_the_earlier_check():
    # A skipped soak flags 1–23, the abrupt stop 17–24, a run 4 periods short 2–24, and the energy the whole day.
    found = flags("0*9 150 300*10 0", initial=(0, 2), max_mwh=100)
    assert found == [("start_up", 1, 23), ("shut_down", 24, 24), ("max_daily_energy", 25, 96)]


def test_the_start_that_matches_counts_where_two_are_possible():
    # From 10 h off, the unit is warm by period 5, where a hot start would sync, and still hot in period 2.
    assert flags("0*8 87.5 150 300", initial=(0, 10)) == [("start_up", 1, 23)]
    assert flags("0*8 87.5 150 300", initial=(0, 9.75)) == []
    either = replace(CCGT, starts={"hot": StartProfile(2, (100, 150)), "warm": StartProfile(0.25, (50, 150))})
    assert flags("0*8 100 150", either, (0, 10)) == flags("0*8 50 150", either, (0, 10)) == []


def test_a_cold_start_and_the_tolerance():
    assert flags("0*8 25 25 30 30 35.04 150 300", initial=(0, 72)) == []
    assert flags("0*8 25 25 30 30 35.1 150 300", initial=(0, 72)) == [("start_up", 1, 27)]


def test_without_a_start_up_model_the_window_is_the_last_zero_and_the_first_output():
    assert flags("100*10 0*2 100", HYDRO, (100, 5)) == [("min_down_time", 12, 13)]


def test_hydro_ramps_from_zero_but_may_stop_at_once():
    assert flags("0*9 300*5 0", HYDRO, (0, 5)) == [("ramp_up", 10, 10)]
    assert flags("0*9 200", replace(HYDRO, pmin_mw=200), (0, 5)) == []


@pytest.mark.parametrize(
    ("text", "initial", "expected"),
    [
        (f"{DESCENT} 0", (300, 4), []),
        (f"{DESCENT} 0", (300, 3), [("min_up_time", 1, 8)]),  # 3 h + 1 h is 4 periods short.
        ("112.5 75 37.5 0", (150, 24), []),
        ("0", (300, 24), [("shut_down", 1, 4)]),
        ("37.5 0", (75, 24), []),
        ("37.5 0", (75, 4.75), []),
        ("37.5 0", (75, 4), [("min_up_time", 1, 4)]),  # 4 h + 1 period is 3 short: the first zero, and 2 more.
        ("0", (37.5, 4.75), [("min_up_time", 1, 1)]),
        ("75 37.5 0", (75, 24), [("shut_down", 1, 6)]),
        ("0", (112.5, 24), [("shut_down", 1, 4)]),  # The d periods from the schedule's own first zero.
        ("75 0", (112.5, 24), [("shut_down", 1, 5)]),
        ("55 150 300", (35, 1.75), []),
        ("150 300", (35, 1.75), [("start_up", 1, 15)]),
        ("0*2 87.5 150 300", (0, 0.5, "start_up", "hot"), []),
        ("0", (0, 0.5, "start_up", "hot"), [("start_up", 1, 17)]),
    ],
)
def test_running_starting_or_stopping_at_midnight(text, initial, expected):
    assert flags(text, initial=initial) == expected


def test_the_day_s_end_cuts_off_the_judgement_of_a_stop():
    assert flags("0*85 35 55 150 300*5 150 112.5 75", initial=(0, 1)) == []
    assert flags("300*90 100") == [("min_output", 91, 96)]


def test_maximum_up_time_counts_the_hours_before_midnight():
    load = Unit("load", 50, max_up_h=1)
    assert flags("20*2 0", load, (20, 0.5)) == []
    assert flags("20*3 0", load, (20, 0.5)) == [("max_up_time", 1, 3)]
    assert flags("0*90 20", load, (0, 5)) == [("max_up_time", 91, 96)]


@pytest.mark.parametrize("periods", [92, 100])
def test_windows_are_clipped_to_the_day_s_own_length(periods):
    assert flags("300", periods=periods, max_mwh=10) == [("max_daily_energy", 1, periods)]
    assert flags("0*89 150", initial=(0, 80), periods=periods) == [("start_up", 76, periods)]


def test_a_unit_in_trial_operation_is_never_flagged():
    assert flags("0 999 0", fixed=FixedSchedule("trial", np.zeros(96))) == []


def test_the_closing_state_carries_into_the_next_day():
    def closing(text, initial):
        return check_schedule(case_of(text, initial=initial)).closing_states["ccgt"]

    assert closing("300", (300, 10)) == InitialState(300, 34, "on")
    assert closing(f"{DESCENT} 0", (300, 10)) == InitialState(0, 23)
    assert closing("0", (0, 10)) == InitialState(0, 34)
    assert closing("300*94 150 112.5", (300, 10)) == InitialState(112.5, 34, "shut_down")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pmin_mw": 500}, r"pmin_mw \(500\) must lie between"),
        ({"starts": {"hot": StartProfile(1, (50, 160))}}, "the hot soak steps end at 160 MW"),
    ],
)
def test_inconsistent_characteristics_name_the_entity(change, message):
    with pytest.raises(InputError, match=f"ccgt: {message}"):
        replace(CCGT, **change)


RIVER = Unit("river", 200, 50)


def test_output_below_the_minimum_is_flagged_wherever_it_stands():
    assert flags("0*3 20*5 80*2 20 80 20*4 0", RIVER, (0, 9)) == [
        ("min_output", 4, 8),
        ("min_output", 11, 11),
        ("min_output", 13, 16),
    ]
    synchronising = replace(RIVER, starts={"hot": StartProfile(0.5)})
    assert flags("0*3 20*5 80", synchronising, (0, 9)) == [("min_output", 4, 8)]
    assert flags("0 20*2 80", synchronising, (0, 0.25, "start_up")) == [("min_output", 2, 3)]
    assert flags("0 20*2 80", synchronising, (0, 9), mandatory={1: 60})[0] == ("start_up", 1, 5)


def test_a_tail_at_the_day_s_end_must_follow_the_shut_down():
    assert flags("300*93 150 112.5 75") == []
    assert flags("300*93 150 112.5 10") == flags("300*94 112.5 75") == [("min_output", 95, 96)]


SHORT_SOAK = replace(SLOW, starts={"hot": StartProfile(0.5, (30, 70))})


@pytest.mark.parametrize(
    ("text", "initial", "expected"),
    [
        ("0*9 30 70 150 200", (0, 9), []),  # 80 MW is more than its ramp of 60, but it may always reach its minimum.
        ("0*9 30 70 170 200", (0, 9), [("ramp_up", 12, 12)]),
        ("0*9 30 70 100*3 150", (0, 9), [("min_output", 12, 14)]),
        ("0*9 30 150", (0, 9), [("start_up", 6, 14)]),  # L is 4: from 9 − 3 to 11 + 3.
        ("0*9 30 70 0", (0, 9), [("min_output", 10, 11)]),
        ("70 150", (30, 0.75), []),
        ("150", (70, 1), []),
        ("170", (70, 1), [("ramp_up", 1, 1)]),
        ("0", (70, 1), [("start_up", 1, 4)]),
    ],
)
def test_soak_steps_that_end_below_the_minimum(text, initial, expected):
    assert flags(text, SHORT_SOAK, initial) == expected


def test_after_such_steps_any_level_within_the_ramp_will_do():
    quick = replace(SHORT_SOAK, ramp_up_mw_per_min=12)
    assert flags("0*9 30 70 250", quick, (0, 9)) == flags("70 250", quick, (30, 0.75)) == []


def test_a_stop_is_judged_by_the_declared_steps():
    declared = replace(CCGT, desync_h=0, shut_down_mw=(150, 130, 20))
    assert flags("300*9 150 130 20 0", declared) == flags("20 0", declared, (130, 24)) == []
    assert flags("300*9 150 100 50 0", declared) == [("shut_down", 10, 15)]


@pytest.mark.parametrize("unit", [CCGT, replace(CCGT, starts={"cold": StartProfile(2, (25, 25, 30, 30, 35, 90))})])
@pytest.mark.parametrize("before_midnight", range(1, 7))
def test_a_start_can_cross_midnight_at_any_soak_step(unit, before_midnight):
    both_days = [0] * (96 - before_midnight) + list(unit.start("cold").soak_mw) + [200] * 96
    first = check_schedule(case_of(both_days[:96], unit, (0, 80)))
    closing = first.closing_states["ccgt"]
    assert (first.violations, closing.hours_in_state) == ([], 2 + before_midnight / 4)
    assert flags(both_days[96:192], unit, astuple(closing)) == []
    assert flags("0", unit, astuple(closing)) != []


def test_a_start_that_the_day_s_end_cuts_off_is_still_checked():
    assert flags("0*94 35 60", initial=(0, 20)) == [("min_output", 95, 96)]
    assert flags("0*95 87.5", initial=(0, 20)) == [("min_output", 96, 96)]  # A hot step, of a warm unit.
    # At zero from period 88, it synchronises from 92: after 1 h of its 1.5.
    assert flags(f"300*83 {DESCENT} 0*8 87.5") == [("min_down_time", 82, 96)]
