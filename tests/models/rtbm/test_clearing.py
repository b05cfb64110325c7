"""Equations 1 to 27, each group on a case that is worked out here."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.isp import in_blocks, in_zone, plant
from tests.support.market import member, running
from tests.support.rtbm import base, cleared, during, real_time, rtbm, slacks
from zygos_models.entities import Storage
from zygos_models.initial import InitialState
from zygos_models.offers import EnergyOffer, Step
from zygos_models.rtbm.case import GenericConstraint

A = member("a", 200, [(120, 50), (200, 80)], 30, schedule=100, initial=running(100))
B = member("b", 100, 60, 40, schedule=50, initial=running(50))


def test_the_last_step_activated_sets_the_price():
    result = rtbm([A, B], [150] * 4, [180, 230, 90, 150])
    assert (base(result, "a"), base(result, "b")) == ([120, 130, 90, 100], [60, 100, 0, 50])
    np.testing.assert_array_equal(result.prices["up_price"], [60, 80, math.nan, math.nan])
    np.testing.assert_array_equal(result.prices["down_price"], [math.nan, math.nan, 30, math.nan])
    assert result.prices[["up_set_by", "up_step"]][:2].to_numpy().tolist() == [["b", 1], ["a", 2]]
    assert result.prices[["voaa_up", "voaa_down"]].iloc[3].tolist() == [50, 40]
    assert base(result, "a", "as_bid_eur")[1] == (20 * 50 + 10 * 80) / 4
    assert result.steps[result.steps["t"] == 1].to_numpy().tolist() == [
        [1, "a", "up", 1, 20, 50], [1, "a", "up", 2, 10, 80], [1, "b", "up", 1, 50, 60]
    ]  # fmt: skip


def test_a_full_step_sets_its_own_price_not_the_next():
    assert rtbm([A], [100], [120]).prices["up_price"].tolist() == [50]


def test_an_entity_clears_one_way_even_if_both_would_pay():
    # Clearing 100 MW both ways would earn 80 €/MWh. One way, its best is down by 50, against b's 60.
    crossed = member("crossed", 200, 10, 90, schedule=100, initial=running(100))
    result = rtbm([crossed, member("b", 50, 60, 5)], [100])
    assert (base(result, "crossed"), base(result, "b")) == ([50], [50])
    assert result.dispatch["as_bid_eur"].sum() == 50 * (60 - 90) / 4


def test_output_moves_seven_and_a_half_minutes_of_ramp_from_the_last_instruction():
    rates = {"ramp_up_mw_per_min": 2, "ramp_down_mw_per_min": 4}
    slow = member("slow", 200, 10, 5, schedule=100, initial=running(100), **rates)
    result = rtbm([slow, member("fast", 200, 90)], [100] * 4, [150, 150, 150, 50])
    assert base(result, "slow") == [115, 130, 145, 115]
    assert slacks(result) == [[3, "surplus", "GR", 115 - 50]]


def test_look_ahead_starts_a_slow_unit_early():
    # 130 MW are due in the second period, and it ramps 15 a period: b must make room for it in the first.
    slow = member("slow", 200, 50, 10, schedule=100, initial=running(100), ramp_up_mw_per_min=2)
    day = real_time([slow, member("b", 50, 70, 40, schedule=50, initial=running(50))], [150, 180])
    assert base(cleared(day), "slow") == [115, 130]
    assert slacks(cleared(day, look_ahead_periods=0)) == [[1, "shortfall", "GR", 15]]


def test_the_ramp_holds_across_a_change_of_configuration():
    one = member("one", 100, 10, 5, pmin_mw=50, initial=running(100), ramp_up_mw_per_min=10)
    two = member("two", 300, 10, 5, pmin_mw=110, ramp_up_mw_per_min=10)
    result = rtbm([plant("plant", one, two, transitions=[("one", "two", 0.25)]), member("b", 300, 90)], [250] * 3)
    assert base(result, "plant", "configuration")[-1] == "two"
    assert base(result, "plant") == [100, 110, 110 + 75]


def test_fcr_and_afrr_awards_keep_their_room_and_mfrr_is_released():
    products = ("fcr_up", "afrr_up", "mfrr_up", "fcr_down", "afrr_down", "mfrr_down")
    unit = member(
        "unit", 200, 10, 5, pmin_mw=20, schedule=100, initial=running(100), capacity=dict.fromkeys(products, (50, 1))
    )
    result = rtbm([unit], [100] * 2, [200, 0], required=dict(zip(products, (10, 20, 30, 5, 15, 25), strict=True)))
    assert base(result, "unit") == [200 - 10 - 20, 20 + 5 + 15]
    assert slacks(result) == [[0, "shortfall", "GR", 30], [1, "surplus", "GR", 40]]


def test_under_agc_the_agc_limits_and_ramp_apply():
    agc = {"agc_min_mw": 110, "agc_max_mw": 160, "agc_ramp_mw_per_min": 4}
    capacity = dict.fromkeys(("afrr_up", "afrr_down"), (50, 1))
    unit = member("unit", 200, 10, 5, schedule=115, initial=running(115), capacity=capacity, **agc)
    result = rtbm([unit], [115] * 4, [200, 200, 0, 0], required={"afrr_up": 10, "afrr_down": 3})
    assert base(result, "unit") == [115 + 4 * 7.5, 160 - 10, 150 - 4 * 7.5, 110 + 3]
    assert result.agc.iloc[1].tolist() == [1, "unit", 10, 3, 4, 4, 10, 5]


def test_a_pump_s_limits_are_mirrored():
    capacity = dict.fromkeys(("afrr_up", "afrr_down"), (50, 1))
    pump = member("pump", 100, 70, 20, kind="pumping", pmin_mw=30, schedule=60, initial=running(60), capacity=capacity)
    result = rtbm([pump], [-60] * 2, [0, -200], required={"afrr_up": 10, "afrr_down": 5})
    assert base(result, "pump") == [-30 - 10, -100 + 5]
    assert (base(result, "pump", "up_mw"), base(result, "pump", "down_mw")) == ([20, 0], [0, 35])


def test_mandatory_hydro_comes_before_cheaper_energy():
    hydro = member("hydro", 100, 200, 150, kind="hydro", schedule=50, mandatory=40)
    assert base(rtbm([hydro, B], [100], [60]), "hydro") == [40]


def test_daily_energy_may_run_ahead_of_the_isp_only_by_what_it_left_unused():
    # The ISP uses 20 of 30 MWh, in the last two periods. So 10 MWh, or 40 MW for one period, are free until then.
    hydro = member("hydro", 100, 10, 5, kind="hydro", max_mwh=30)
    day = real_time([hydro, member("gas", 300, 90)], [0, 0, 40, 40], [100] * 4)
    assert base(cleared(day, look_ahead_periods=0), "hydro") == [40, 0, 40, 40]
    assert sum(base(cleared(day), "hydro")) / 4 == pytest.approx(30)


def test_a_battery_neither_runs_empty_nor_overflows():
    battery = member(
        "battery",
        40,
        20,
        15,
        kind="battery",
        initial=InitialState(stored_mwh=15),
        entity={"storage": Storage(20, 40, 0.8)},
    )
    day = real_time([battery, member("gas", 300, 90, 1, schedule=100)], [100] * 6, [200, 200, 60, 60, 60, 60])
    # It gives 10 + 5 MWh. Charging at 40 MW then stores 8 MWh a period, and 20 MW the last 4.
    assert base(cleared(day, look_ahead_periods=0), "battery") == pytest.approx([40, 20, -40, -40, -20, 0])


LOAD = in_blocks(member("load", 30, 5, kind="load_portfolio"), [(10, 5), (30, 6)])


@pytest.mark.parametrize(
    ("switch", "expected"),
    [
        ({}, [0, 10, 30]),
        ({"indivisible_after_first_step": False}, [0, 25, 30]),
        ({"indivisible_steps": False}, [5, 25, 30]),
    ],
)
def test_an_indivisible_step_clears_whole_or_not_at_all_unless_switched_off(switch, expected):
    assert base(rtbm([LOAD, member("b", 100, 60)], [0] * 3, [5, 25, 35], switch), "load") == expected


def test_a_later_step_waits_for_the_one_before():
    # 20 MW would be just the second block, but that needs the first.
    assert base(rtbm([LOAD, member("b", 100, 60)], [0], [20]), "load") == [10]


def test_a_generator_s_first_step_clears_between_its_minimum_and_its_size():
    def with_minimum(periods):
        offer = EnergyOffer((Step(0, 50, 10, 20),), (Step(0, 50, 5),))
        return replace(member("hydro", 50, 10, kind="hydro")(periods), energy_offers={"hydro": [offer] * periods})

    assert base(rtbm([with_minimum, member("b", 100, 60)], [0] * 3, [15, 20, 35]), "hydro") == [0, 20, 35]


def test_indivisibility_can_be_left_out_of_the_look_ahead():
    # Next period's 25 MW take 10 from the load and 15 from the slow unit, which must start now. Divisible, they do not.
    slow = member("slow", 100, 60, 1, ramp_up_mw_per_min=1)
    day = real_time([LOAD, slow, member("room", 50, 9000, 0, schedule=50, mandatory=[0, 50])], [50, 75])
    assert base(cleared(day), "slow")[0] == 7.5
    assert base(cleared(day, indivisible_in_look_ahead=False), "slow")[0] == 0


@pytest.mark.parametrize(("limit_mw", "north_mw", "north_price"), [(100, 50, 60), (20, 20, 10)])
def test_zones_share_a_price_unless_their_corridor_is_full(limit_mw, north_mw, north_price):
    corridors = {ends: np.array([limit_mw], float) for ends in (("N", "S"), ("S", "N"))}
    members = [in_zone("N", "north", 50, 10), in_zone("S", "south", 200, 60)]
    result = rtbm(members, {"N": [0], "S": [90]}, fields={"corridors_mw": corridors})
    assert result.prices["up_price"].tolist() == [north_price, 60]
    assert result.flows["flow_mw"].tolist() == [north_mw, 0]


def test_a_scheduled_flow_one_way_frees_the_other():
    # 30 MW are scheduled southward on a corridor that is closed northward, so the south can send those 30 back.
    members = [in_zone("N", "north", 100, 99, 90, schedule=70), in_zone("S", "south", 200, 20, 10)]
    result = rtbm(members, {"N": [40], "S": [30]}, fields={"corridors_mw": {("N", "S"): np.array([30.0])}})
    assert (base(result, "north"), base(result, "south")) == ([40], [30])


@pytest.mark.parametrize(
    ("weights", "sense", "limit", "a_mw", "held"),
    [({"a": 1}, "max", 90, 90, "a"), ({"a": 1, "b": 2}, "min", 290, 70, "b"), ({"b": 1}, "equal", 75, 105, "b")],
)
def test_a_generic_constraint_moves_its_group_for_another_purpose(weights, sense, limit, a_mw, held):
    # Left alone, a would give 120 MW of the 180. With a + b = 180, a + 2b = 290 means a = 70.
    b = member("b", 150, 60, 40, schedule=50, initial=running(50))
    result = rtbm(
        [A, b], [150] * 2, [180] * 2, constraints=[GenericConstraint("grid", weights, sense, limit, during(1, 2))]
    )
    assert base(result, "a") == [120, a_mw]
    assert base(result, held, "other_purpose")[1] == "generic constraint grid"
    assert held not in result.prices[["up_set_by", "down_set_by"]].iloc[1].tolist()


@pytest.mark.parametrize(("sense", "mwh", "b_mw"), [("min", 90, [60, 100, 100, 100]), ("max", 20, [50, 30, 0, 0])])
def test_a_generic_energy_limit_holds_across_runs(sense, mwh, b_mw):
    limit = GenericConstraint("gas", {"b": 1}, sense, mwh, during(0, 4), "energy")
    result = rtbm([A, B], [150] * 4, settings={"look_ahead_periods": 0}, constraints=[limit])
    assert (base(result, "b"), slacks(result)) == (b_mw, [])


def test_slacks_give_way_in_the_order_of_their_penalties():
    # It can fall only to 85, the constraint wants 60, and the balance 100.
    slow = member("slow", 200, 10, 5, schedule=100, initial=running(100), ramp_down_mw_per_min=2)
    day = real_time([slow], [100], constraints=[GenericConstraint("grid", {"slow": 1}, "max", 60, during(0))])
    assert slacks(cleared(day)) == [[0, "shortfall", "GR", 15], [0, "generic_constraint", "grid", 25]]
    assert slacks(cleared(day, balance_penalty=8000)) == [[0, "generic_constraint", "grid", 40]]
    assert slacks(cleared(day, ramp_penalty=100)) == [[0, "shortfall", "GR", 40], [0, "ramp_down", "slow", 25]]
