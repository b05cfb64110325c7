"""What nobody instructed, what was not there, and what no penalty or ring may decide."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from tests.support.isp import in_zone
from tests.support.market import member, running
from tests.support.rtbm import base, cleared, during, real_time, rtbm, slacks
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.offers import EnergyOffer, Step
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.case import DirectActivation, Reading

BACKUP = member("backup", 500, 90, 1)
SLOW = {"ramp_up_mw_per_min": 4, "ramp_down_mw_per_min": 4}
"""30 MW a period."""


def coal(**fields):
    fixed = {"pmin_mw": 60, "starts": {"hot": StartProfile(0.25, (30, 60))}, "schedule": 150, "initial": running(150)}
    return member("coal", 200, 50, 30, **{**fixed, **SLOW, **fields})


def assert_never_activated(result, expected_mw):
    assert base(result, "coal") == expected_mw
    assert base(result, "coal", "uninstructed_mw") == [mw - 150 for mw in expected_mw]
    assert not any(base(result, "coal", "down_mw") + base(result, "coal", "as_bid_eur"))
    assert result.prices["down_price"].isna().all()
    assert slacks(result) == []


@pytest.mark.parametrize(
    ("outage", "expected_mw"),
    [
        (Outage("coal", during(1, 2)), [150, 0, 0, 30, 60, 90, 120, 150]),
        (Outage("coal", Span(3, 9, 3)), [150, 0, 30, 60, 90, 120, 150, 150]),
        (Outage("coal", during(1, 3), 70), [150, 70, 70, 100, 130, 150, 150, 150]),
        (Outage("coal", during(3, 4, known=0), 70), [150, 150, 150, 70, 100, 130, 150, 150]),
    ],
)
def test_an_outage_the_restart_and_the_climb_back_are_no_activation(outage, expected_mw):
    assert_never_activated(rtbm([coal(), BACKUP], [150] * 8, outages=[outage]), expected_mw)


def test_a_declared_unavailability_and_the_isp_s_restart_after_it_are_no_activation():
    result = rtbm([coal(available=[0, 0, 200, 200, 200, 200, 200, 200]), BACKUP], [150] * 8)
    assert_never_activated(result, base(result, "coal"))
    assert base(result, "coal")[-1] == 150


@pytest.mark.parametrize(
    ("reading", "expected_mw"),
    [
        (Reading(15, 80, max_mw=80), [150, 80, 110, 140]),
        (Reading(15, 80), [150, 110, 140, 150]),
        (Reading(15, 0), [150, 0, 0, 0]),
        (Reading(15, -3), [150, 0, 0, 0]),  # Its auxiliaries draw power.
    ],
)
def test_a_loss_that_only_scada_shows_is_no_activation(reading, expected_mw):
    assert_never_activated(rtbm([coal(), BACKUP], [150] * 4, readings={"coal": [reading]}), expected_mw)


def test_a_derated_unit_that_is_told_to_go_lower_is_activated_from_what_it_has_left():
    result = rtbm([coal()], [150] * 2, [100, 80], outages=[Outage("coal", during(0), 100)])
    assert (base(result, "coal", "uninstructed_mw"), base(result, "coal", "down_mw")) == ([-50, -50], [0, 20])
    assert result.prices["down_price"][1] == 30


def test_a_unit_that_the_isp_keeps_off_after_it_could_be_back_is_activated_downward():
    cheap = member("cheap", 500, 5, 1)
    result = rtbm([coal(available=[0] + [200] * 5, initial=InitialState(0, 1)), cheap], [150] * 6)
    # Unavailable for one period; a start-up would take the next three.
    assert base(result, "coal", "down_mw") == [0, 0, 0, 0, 150, 150]


def test_a_unit_found_off_at_midnight_goes_through_its_start_whatever_the_isp_assumed():
    day = real_time([coal(), BACKUP], [150] * 4)
    off = coal(initial=InitialState(0, 1))(4), day.market.participants[1]
    assert base(cleared(replace(day, market=replace(day.market, participants=off))), "coal") == [0, 30, 60, 90]


PRODUCTS = {"fcr_up": 5, "afrr_up": 20, "mfrr_up": 15, "afrr_down": 25}


@pytest.mark.parametrize(
    ("known", "available_mw"),
    [
        # At 72 MW it has no room upward, and 12 MW down to its minimum.
        ({"outages": [Outage("coal", during(0), 72)]}, dict.fromkeys(PRODUCTS, 0) | {"afrr_down": 12}),
        # For the last third, 160 MW leave 10 above the base point.
        ({"outages": [Outage("coal", Span(10, 60, 10), 160)]}, {"afrr_up": 15, "mfrr_up": 10}),
        ({"readings": {"coal": [Reading(0, 150, under_agc=False)]}}, {"afrr_up": 0, "afrr_down": 0}),
        ({"outages": [Outage("coal", during(0))]}, dict.fromkeys(PRODUCTS, 0)),
    ],
)
def test_each_award_is_there_only_as_far_as_there_is_room_for_it(known, available_mw):
    unit = coal(capacity={product: (mw, 1) for product, mw in PRODUCTS.items()}, ramp_up_mw_per_min=9)
    result = rtbm([unit, BACKUP], [150], required=PRODUCTS, **known)
    assert dict(result.reserve_losses[["product", "available_mw"]].to_numpy()) == pytest.approx(available_mw)


def test_an_award_of_mfrr_that_is_activated_was_there():
    unit = member("gas", 200, 50, 30, schedule=150, capacity={"mfrr_up": (50, 1)})
    result = rtbm([unit], [150], [200], required={"mfrr_up": 50})
    assert (base(result, "gas"), len(result.reserve_losses)) == ([200], 0)


def battery(stored_mwh, **fields):
    store = {"storage": Storage(20, 40, 0.8)}
    return member(
        "battery", 40, 20, 15, kind="battery", initial=InitialState(stored_mwh=stored_mwh), entity=store, **fields
    )


def test_mfrr_leaves_a_battery_the_energy_that_backs_its_afrr():
    # 10 MW for half an hour take 5 of its 12 MWh.
    result = rtbm([battery(12, capacity={"afrr_up": (10, 1)}), BACKUP], [0] * 4, [50] * 4, required={"afrr_up": 10})
    assert sum(base(result, "battery")) / 4 == pytest.approx(12 - 5)


def test_a_schedule_that_just_fills_a_battery_stands():
    gas = member("gas", 300, 90, 1, schedule=100)
    result = rtbm([battery(4, schedule=-40), gas], [60] * 2)
    assert (base(result, "battery"), base(result, "battery", "up_mw")) == ([-40, -40], [0, 0])


def test_neither_a_ramp_nor_a_direct_activation_takes_a_battery_beyond_empty():
    slow = battery(5, ramp_down_mw_per_min=1)
    result = rtbm([slow, BACKUP], [0], [50], readings={"battery": [Reading(0, 40, stored_mwh=2)]})
    assert (base(result, "battery"), slacks(result)) == ([8], [[0, "ramp_down", "battery", 40 - 7.5 - 8]])
    result = rtbm([battery(2), member("gas", 300, 90, 1)], [0], direct=[DirectActivation("battery", 7.5, 40)])
    assert (base(result, "battery", "direct_mw"), slacks(result)) == ([8], [[0, "direct_activation", "battery", 24]])


@pytest.mark.parametrize(("need_mw", "column", "price"), [(130, "up_price", 99_999), (70, "down_price", -99_999)])
def test_no_offer_is_too_dear_to_come_before_a_slack(need_mw, column, price):
    result = rtbm([member("gas", 200, 99_999, -99_999, schedule=100)], [100] * 2, [need_mw] * 2)
    assert (base(result, "gas"), slacks(result), result.prices[column][0]) == ([need_mw] * 2, [], price)


def test_a_reserve_gives_way_before_mandatory_water():
    hydro = member("hydro", 100, 50, 40, kind="hydro", schedule=70, mandatory=70, capacity={"fcr_up": (20, 1)})
    result = rtbm([hydro, BACKUP], [70], [50], required={"fcr_up": 20}, outages=[Outage("hydro", during(0), 80)])
    assert (base(result, "hydro"), slacks(result)) == ([70], [[0, "surplus", "GR", 20], [0, "max_output", "hydro", 10]])


def zones(members, demand_mw, limits_mw):
    corridors = {ends: np.array([float(mw)]) for ends, mw in limits_mw.items()}
    return rtbm(members, {zone: [mw] for zone, mw in demand_mw.items()}, fields={"corridors_mw": corridors})


@pytest.mark.parametrize(("limit_mw", "prices"), [(400, [70, 70, 70]), (25, [70, 70, 70]), (10, [20, 70, 70])])
def test_a_ring_splits_only_when_every_path_is_full_and_nothing_circulates(limit_mw, prices):
    members = [in_zone("A", "a", 40, 20), in_zone("B", "b", 200, 70)]
    result = zones(
        members, {"A": 0, "B": 90, "C": 0}, dict.fromkeys(permutations("ABC", 2), limit_mw) | {("C", "B"): 400}
    )
    assert result.prices["up_price"].tolist() == prices
    direct_mw = min(40, limit_mw)
    by_c_mw = min(40 - direct_mw, limit_mw)
    assert result.flows["flow_mw"].sum() == direct_mw + 2 * by_c_mw


@pytest.mark.parametrize(("south_price", "expected"), [(80, 50), (30, math.nan)])
def test_a_closed_direction_splits_zones_only_if_a_cheaper_offer_waits_behind_it(south_price, expected):
    members = [in_zone("N", "north", 100, 50, 1), in_zone("S", "south", 100, south_price, 1)]
    result = zones(members, {"N": 20, "S": 0}, {("N", "S"): 300})
    np.testing.assert_array_equal(result.prices["up_price"], [50, expected])


def test_ties_go_by_class_and_then_by_ramp_and_move_nobody_for_nothing():
    kinds = {"slow": "thermal", "fast": "thermal", "load": "load_portfolio", "hydro": "hydro", "wind": "res_portfolio"}
    members = [
        member(
            name,
            20,
            50,
            50,
            kind=kind,
            schedule=10,
            initial=running(10),
            ramp_up_mw_per_min=50 if name == "fast" else 9,
        )
        for name, kind in kinds.items()
    ]
    result = rtbm(members, [50] * 4, [50, 65, 85, 35])
    moved = result.dispatch.assign(mw=result.dispatch["dispatch_mw"] - 10).pivot(
        index="t", columns="entity", values="mw"
    )
    assert moved[["wind", "hydro", "load", "fast", "slow"]].to_numpy().tolist() == [
        [0, 0, 0, 0, 0], [10, 5, 0, 0, 0], [10, 10, 10, 5, 0], [-10, -5, 0, 0, 0]
    ]  # fmt: skip


def test_the_first_downward_step_is_the_dearest_and_may_be_indivisible():
    def gas(periods):
        offer = EnergyOffer((Step(0, 100, 90),), (Step(0, 70, 20), Step(70, 100, 60, 25)))
        return replace(member("gas", 100, 90, schedule=100)(periods), energy_offers={"gas": [offer] * periods})

    result = rtbm([gas, member("b", 50, 500, 30, schedule=10)], [110] * 2, [100, 60])
    assert base(result, "gas") == [100, 60]
    assert result.steps.query("entity == 'gas'")[["step", "price"]].to_numpy().tolist() == [[1, 60], [2, 20]]


@pytest.mark.parametrize("pmin_mw", [0, 8])
def test_a_load_s_downward_offer_is_to_consume_more(pmin_mw):
    load = member("load", 30, 170, [(20, 5), (30, 75)], kind="load_portfolio", pmin_mw=pmin_mw)
    result = rtbm([load, member("gas", 200, 100, 10, schedule=100)], [100] * 2, [94, 85])
    assert (base(result, "load"), result.prices["down_price"].tolist()) == ([-6, -10], [75, 10])


def test_limited_energy_that_saves_as_much_later_is_kept_until_then():
    assert base(rtbm([battery(15), BACKUP], [0] * 4, [70] * 4), "battery") == [0, 0, 20, 40]


def test_a_sliver_of_charge_does_not_stop_a_run():
    store = {"initial": InitialState(stored_mwh=1e-7), "entity": {"storage": Storage(20, 40)}}
    day = real_time([member("battery", 40, 80, 10, kind="battery", **store), BACKUP], [50] * 2)
    held = replace(day.market.participants[0], mandatory_mw=np.full(2, 10.0))
    result = cleared(replace(day, market=replace(day.market, participants=(held, day.market.participants[1]))))
    assert base(result, "battery") == [0, 0]


def test_a_portfolio_that_is_late_to_stop_goes_to_its_minimum_first():
    farm = member("farm", 100, 10, 5, kind="res_portfolio", pmin_mw=25, ramp_down_mw_per_min=3, available=[100, 30])
    day = real_time([farm, BACKUP], [0, 0], readings={"farm": [Reading(15, 60)]})
    assert base(cleared(day), "farm", "phase") == ["off", "stopping"]
    assert base(cleared(day), "farm") == [0, 25]


@pytest.mark.parametrize("initial", [InitialState(0, 9), InitialState(10, 0.25, "start_up", "hot")])
def test_after_a_soak_that_ends_below_the_minimum_a_unit_is_in_the_market_at_once(initial):
    # Its ramp of 30 MW would not take it from 10 to 60.
    unit = coal(starts={"hot": StartProfile(0, (10,))}, initial=initial)
    result, first = rtbm([unit, BACKUP], [150] * 3), int(not initial.output_mw)
    assert (base(result, "coal", "phase")[first], base(result, "coal")[first], slacks(result)) == ("on", 60, [])


def test_a_trip_that_scada_shows_without_an_on_line_flag_takes_the_award():
    unit = coal(capacity={"mfrr_up": (30, 1)})
    result = rtbm([unit, BACKUP], [150], required={"mfrr_up": 30}, readings={"coal": [Reading(5, 0)]})
    assert result.reserve_losses["available_mw"].tolist() == [30 * 5 / 15]


def test_the_descent_into_an_announced_outage_is_no_activation():
    unit = coal(desync_h=0.5, ramp_down_mw_per_min=8, available=[200, 200, 200, 0])
    assert_never_activated(rtbm([unit, BACKUP], [150] * 4), [150, 60, 30, 0])
