"""Profiles, outages and the operator's orders."""

import math

import numpy as np

from tests.support.isp import under_test
from tests.support.market import member, running
from tests.support.rtbm import base, cleared, during, real_time, rtbm, slacks
from zygos_models.entities import StartProfile
from zygos_models.initial import InitialState
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.case import DirectActivation, Order

STARTS = {"hot": StartProfile(0.25, (30, 60)), "cold": StartProfile(0.5, (20, 40, 60))}
BACKUP = member("backup", 500, 90, 1)


def unit(**fields):
    fixed = {"pmin_mw": 60, "starts": STARTS, "hot_to_warm_h": 5, "hot_to_cold_h": 5, "desync_h": 0.5}
    return member("unit", 200, 50, 30, **fixed, **{"schedule": 150, "initial": running(150), **fields})


def test_a_starting_unit_follows_its_profile_and_sets_no_price():
    starting = member("starting", 100, 45, 1, pmin_mw=60, starts={"hot": StartProfile(0, (30, 60))})
    result = rtbm([starting, member("b", 200, 60, 50, schedule=150)], [150] * 3)
    assert base(result, "starting") == [30, 60, 100]
    np.testing.assert_array_equal(result.prices["up_price"], [math.nan, math.nan, 45])


def test_what_a_unit_under_test_misses_its_schedule_by_is_covered_but_not_activated():
    result = rtbm([under_test(member("new", 100, 5, schedule=80), "commissioning", [50]), BACKUP], [80])
    assert (base(result, "new", "uninstructed_mw"), base(result, "new", "down_mw"), base(result, "backup")) == (
        [-30],
        [0],
        [30],
    )


def test_a_trip_is_covered_from_the_next_run_and_the_unit_comes_back_through_a_hot_start():
    trip = Outage("unit", Span(20, 60, 20))
    result = rtbm([unit(), BACKUP], [150] * 8, outages=[trip])
    assert base(result, "unit", "phase") == ["on", "on", "outage", "outage", "sync", "soak", "soak", "on"]
    assert base(result, "unit") == [150, 150, 0, 0, 0, 30, 60, 150]
    assert base(result, "backup") == [0, 0, 150, 150, 150, 120, 90, 0]
    assert (base(result, "unit", "down_mw")[2], base(result, "unit", "uninstructed_mw")[2]) == (0, -150)


def test_only_an_announced_outage_is_prepared_for():
    slow = member("slow", 500, 90, 1, ramp_up_mw_per_min=10)
    sudden, announced = (rtbm([unit(), slow], [150] * 3, outages=[Outage("unit", during(2, known=k))]) for k in (2, 0))
    assert (base(sudden, "slow"), slacks(sudden)) == ([0, 0, 75], [[2, "shortfall", "GR", 75]])
    assert (base(announced, "slow"), slacks(announced)) == ([0, 75, 150], [])


def test_a_derating_is_imbalance_and_sets_no_downward_price():
    result = rtbm([unit(), BACKUP], [150], outages=[Outage("unit", during(0), 100)])
    assert (base(result, "unit"), base(result, "unit", "uninstructed_mw"), base(result, "unit", "down_mw")) == (
        [100],
        [-50],
        [0],
    )
    assert math.isnan(result.prices["down_price"][0])


def test_a_unit_told_to_stop_ramps_to_its_minimum_and_then_descends():
    result = rtbm([unit(ramp_down_mw_per_min=2.5), BACKUP], [150] * 6, orders=[Order("unit", "stop", during(1))])
    # 37.5 MW a period, as long as that leaves it above 60.
    assert base(result, "unit") == [150, 112.5, 75, 60, 30, 0]
    assert base(result, "unit", "phase") == ["on", "stopping", "stopping", "desync", "desync", "off"]


def test_a_unit_that_the_isp_stops_is_late_if_it_is_still_too_high():
    day = real_time(
        [unit(ramp_down_mw_per_min=4, schedule=60, initial=running(60)), BACKUP], [60, 60, 60, 30, 0], [200] * 5
    )
    assert day.isp[0].query("entity == 'unit'")["phase"].tolist() == ["on", "on", "desync", "desync", "off"]
    assert base(cleared(day), "unit") == [200, 200, 140, 80, 60]


def test_a_manual_start_takes_the_profile_of_the_thermal_state_across_runs():
    cheap = member("cheap", 100, 1, 0, schedule=100)

    def started(off_h):
        off = unit(schedule=0, initial=InitialState(0, off_h))
        return base(rtbm([off, cheap], [100] * 7, orders=[Order("unit", "start", during(1))]), "unit")

    assert started(4.5) == [0, 0, 30, 60, 60, 60, 60]
    assert started(4.75) == [0, 0, 0, 20, 40, 60, 60]


def test_a_manual_schedule_is_for_another_purpose():
    result = rtbm([unit(), BACKUP], [150] * 3, orders=[Order("unit", "schedule", during(1, 2), 100)])
    assert (base(result, "unit"), base(result, "unit", "other_purpose")[1]) == ([150, 100, 150], "manual schedule")
    assert (base(result, "unit", "as_bid_eur")[1], result.prices["up_price"][1]) == (-50 * 30 / 4, 90)
    assert math.isnan(result.prices["down_price"][1])


def test_the_market_mode_flag_and_an_infeasible_schedule_change_the_price_but_not_the_dispatch():
    members = [unit(), BACKUP]
    plain = rtbm(members, [150], [250])
    for known in ({"orders": [Order("backup", "non_market", during(0))]}, {"flagged": {("backup", 0)}}):
        result = rtbm(members, [150], [250], **known)
        assert result.dispatch["dispatch_mw"].equals(plain.dispatch["dispatch_mw"])
        assert (plain.prices["up_price"][0], result.prices["up_price"][0]) == (90, 50)


def test_a_direct_activation_counts_for_energy_and_price_and_the_next_run_starts_from_it():
    slow = member("slow", 100, 90, 1, ramp_down_mw_per_min=4)
    result = rtbm([unit(), slow], [150] * 2, direct=[DirectActivation("slow", 5, 60)])
    assert (base(result, "slow", "up_mw")[0], base(result, "slow", "as_bid_eur")[0]) == (60 * 10 / 15, 40 * 90 / 4)
    assert (result.prices["up_price"][0], base(result, "slow")) == (90, [0, 60 - 4 * 7.5])


def test_a_direct_activation_beyond_the_limits_is_reported():
    result = rtbm([unit()], [150], direct=[DirectActivation("unit", 0, 80)])
    assert (base(result, "unit", "direct_mw"), slacks(result)) == ([50], [[0, "direct_activation", "unit", 30]])
