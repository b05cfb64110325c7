import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.isp import in_blocks, in_zone
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.rtbm.rolling import run_rtbm
from zygos_models.rtbm.settings import RtbmSettings

A = member("a", 200, [(120, 50), (200, 80)], 30, schedule=100, initial=running(100))
B = member("b", 100, 60, 40, schedule=50, initial=running(50))


def rtbm(members, forecast, actual, **required):
    day = market(members, forecast, **required)
    return run_rtbm(day, solve_isp(day, IspSettings(gap=0)).schedule, {"GR": np.array(actual, float)}, RtbmSettings())


def test_the_last_step_activated_sets_the_price():
    result = rtbm([A, B], [150] * 4, [180, 230, 90, 150])
    assert column(result.dispatch, "a", "dispatch_mw") == [120, 130, 90, 100]
    assert column(result.dispatch, "b", "dispatch_mw") == [60, 100, 0, 50]
    np.testing.assert_array_equal(result.prices["up_price"], [60, 80, math.nan, math.nan])
    np.testing.assert_array_equal(result.prices["down_price"], [math.nan, math.nan, 30, math.nan])
    assert result.prices["up_set_by"].tolist()[:2] == ["b", "a"]
    assert result.prices[["voaa_up", "voaa_down"]].iloc[3].tolist() == [50, 40]
    assert column(result.dispatch, "a", "as_bid_eur")[1] == (20 * 50 + 10 * 80) / 4


def test_a_full_step_sets_its_own_price_not_the_next():
    assert rtbm([A], [100], [120]).prices["up_price"].tolist() == [50]


def test_output_moves_seven_and_a_half_minutes_of_ramp_from_the_last_instruction():
    slow = member("slow", 200, 10, 5, schedule=100, initial=running(100), ramp_up_mw_per_min=2)
    result = rtbm([slow, member("fast", 200, 90)], [100] * 3, [150] * 3)
    assert column(result.dispatch, "slow", "dispatch_mw") == [115, 130, 145]


def test_fcr_and_afrr_awards_keep_their_room_and_mfrr_is_released():
    capacity = dict.fromkeys(("fcr_up", "afrr_up", "mfrr_up"), (50, 1))
    unit = member("unit", 200, 10, 5, schedule=100, initial=running(100), capacity=capacity)
    result = rtbm([unit], [100], [200], fcr_up=10, afrr_up=20, mfrr_up=30)
    assert column(result.dispatch, "unit", "dispatch_mw") == [200 - 10 - 20]
    assert result.slacks.to_numpy().tolist() == [[0, "shortfall", "GR", 30]]


def test_a_starting_unit_follows_its_profile_and_sets_no_price():
    starting = member("starting", 100, 45, 1, pmin_mw=60, starts={"hot": StartProfile(0, (30, 60))})
    result = rtbm([starting, member("b", 200, 60, 50, schedule=150)], [150] * 3, [150] * 3)
    assert column(result.dispatch, "starting", "dispatch_mw") == [30, 60, 100]
    np.testing.assert_array_equal(result.prices["up_price"], [math.nan, math.nan, 45])


def test_no_run_sees_a_later_period_s_measurement():
    slow = member("slow", 200, 50, 45, schedule=100, initial=running(100), ramp_up_mw_per_min=1)
    calm, jump = (rtbm([slow, B], [150] * 3, actual).dispatch for actual in ([150] * 3, [150, 150, 260]))
    assert calm[calm["t"] < 2].equals(jump[jump["t"] < 2])
    assert column(jump, "slow", "dispatch_mw") == [100, 100, 107.5]


def test_a_daily_limit_and_a_battery_s_charge_hold_across_runs():
    hydro = member("hydro", 100, 10, 5, kind="hydro", max_mwh=30)
    battery = member(
        "battery", 40, 20, 1, kind="battery", initial=InitialState(stored_mwh=15), entity={"storage": Storage(20, 40)}
    )
    dispatch = rtbm([hydro, battery, member("gas", 300, 90)], [0] * 8, [100] * 8).dispatch
    assert sum(column(dispatch, "hydro", "dispatch_mw")) / 4 == pytest.approx(30)
    assert sum(column(dispatch, "battery", "dispatch_mw")) / 4 == pytest.approx(15)


def test_an_indivisible_step_clears_whole_or_not_at_all():
    load = in_blocks(member("load", 30, 5, kind="load_portfolio"), [(30, 5)])
    assert column(rtbm([load, member("b", 100, 60)], [0] * 2, [5, 35]).dispatch, "load", "dispatch_mw") == [0, 30]


def test_under_agc_the_agc_limits_and_ramp_apply():
    unit = member(
        "unit",
        200,
        10,
        5,
        schedule=100,
        initial=running(100),
        capacity={"afrr_up": (50, 1)},
        agc_max_mw=160,
        agc_ramp_mw_per_min=4,
    )
    assert column(rtbm([unit], [100] * 2, [200] * 2, afrr_up=10).dispatch, "unit", "dispatch_mw") == [
        100 + 4 * 7.5,
        160 - 10,
    ]


def test_an_outage_declared_after_the_isp_is_imbalance_and_others_cover_it():
    planned = market(
        [member("a", 200, 50, 30, pmin_mw=40, schedule=100, initial=running(100)), member("b", 300, 60)], [100] * 2
    )
    tripped = replace(planned.participants[0], available_mw={"a": np.array([200.0, 0.0])})
    day = replace(planned, participants=(tripped, planned.participants[1]))
    dispatch = run_rtbm(day, solve_isp(planned, IspSettings()).schedule, day.net_demand_mw, RtbmSettings()).dispatch
    assert dispatch[dispatch["t"] == 1][["phase", "dispatch_mw", "up_mw", "down_mw"]].to_numpy().tolist() == [
        ["outage", 0, 0, 0],
        ["on", 100, 100, 0],
    ]


@pytest.mark.parametrize(("limit_mw", "north_price"), [(100, 60), (20, 10)])
def test_zones_share_a_price_unless_their_corridor_is_full(limit_mw, north_price):
    corridors = {ends: np.array([limit_mw], float) for ends in (("N", "S"), ("S", "N"))}
    day = market(
        [in_zone("N", "north", 50, 10), in_zone("S", "south", 200, 60)],
        {"N": [0], "S": [90]},
        fields={"corridors_mw": corridors},
    )
    result = run_rtbm(day, solve_isp(day, IspSettings()).schedule, day.net_demand_mw, RtbmSettings())
    assert result.prices["up_price"].tolist() == [north_price, 60]
