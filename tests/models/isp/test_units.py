"""One unit's characteristics, each in a market small enough to solve by hand. A period is a quarter-hour."""

import pytest

from tests.support.isp import plant, solved
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.isp.state import rest_of_day
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.case import Reading

DEAR = member("dear", 1000, 100)


def unit_schedule(demand, price=10, period_h=0.25, **unit):
    result = solved(market([member("unit", 200, price, **unit), DEAR], demand, period_h))
    assert result.relaxations.empty
    return column(result.schedule, "unit")


def test_steps_clear_in_merit_order_from_the_market_schedule():
    a = member("a", 200, [(120, 50), (200, 80)], 30, schedule=100)
    b = member("b", 100, 60, 40, schedule=50)
    result = solved(market([a, b], [230, 120]))
    # Up 80: a's 20 at 50, b's 50 at 60, a's 10 at 80. Down 30: b pays most for it.
    assert (column(result.schedule, "a"), column(result.schedule, "b")) == ([130, 100], [100, 20])
    assert result.cost_eur == pytest.approx((20 * 50 + 50 * 60 + 10 * 80 - 30 * 40) / 4)


def test_an_entity_cannot_clear_both_ways_when_its_downward_price_is_the_higher():
    result = solved(market([member("a", 200, 50, 70, schedule=100)], [100]))
    assert result.cost_eur == 0  # Up and down by 100 MW at once would earn 100 × 20 ÷ 4.


def test_a_unit_stays_off_where_demand_is_below_its_minimum():
    assert unit_schedule([40, 120], pmin_mw=50) == [0, 120]


def test_minimum_up_time_keeps_a_unit_out_of_a_short_peak():
    assert unit_schedule([0, 100, 100, 0, 0], pmin_mw=50, min_up_h=0.5) == [0, 100, 100, 0, 0]
    assert unit_schedule([0, 100, 100, 0, 0], pmin_mw=50, min_up_h=0.75) == [0] * 5


def test_minimum_up_time_counts_the_hours_already_run():
    # Too dear to run, but 0.5 h of its 1 h are left.
    assert unit_schedule([100] * 4, 500, pmin_mw=50, min_up_h=1, initial=running(50, 0.5)) == [50, 50, 0, 0]


def test_minimum_down_time_delays_the_restart():
    assert unit_schedule([100, 0, 90, 90, 90], pmin_mw=50, min_down_h=0.75, initial=running(100)) == [100, 0, 0, 0, 90]
    assert unit_schedule([90] * 4, pmin_mw=50, min_down_h=1, initial=InitialState(0, 0.5)) == [0, 0, 90, 90]


def test_ramps_bind_in_both_directions():
    ramps = {"ramp_up_mw_per_min": 2, "ramp_down_mw_per_min": 4, "initial": running(50)}
    # Up 30 a period from 50, and down 60 a period to reach the last period's 20.
    assert unit_schedule([200, 200, 200, 200, 20], **ramps) == [80, 110, 140, 80, 20]


def test_half_hour_periods_double_the_ramp():
    assert unit_schedule([200, 200], period_h=0.5, ramp_up_mw_per_min=2, initial=running(50)) == [110, 170]


def test_a_start_follows_the_profile_of_the_thermal_state():
    starts = {
        "hot": StartProfile(0.25, (60,)),
        "warm": StartProfile(0.25, (30, 60)),
        "cold": StartProfile(0.5, (20, 40, 60)),
    }
    unit = {"pmin_mw": 60, "starts": starts, "hot_to_warm_h": 5, "hot_to_cold_h": 20}
    assert unit_schedule([200] * 6, **unit, initial=InitialState(0, 1)) == [0, 60, 200, 200, 200, 200]
    assert unit_schedule([200] * 6, **unit, initial=InitialState(0, 5)) == [0, 30, 60, 200, 200, 200]
    assert unit_schedule([200] * 6, **unit, initial=InitialState(0, 20)) == [0, 0, 20, 40, 60, 200]


def test_a_start_under_way_at_midnight_is_finished():
    starts = {"cold": StartProfile(0.5, (20, 40, 60))}
    assert unit_schedule([200] * 4, 500, pmin_mw=60, starts=starts, initial=InitialState(20, 0.75)) == [40, 60, 0, 0]


def test_a_stop_descends_from_the_minimum():
    assert unit_schedule([200] * 5, 500, pmin_mw=60, desync_h=0.75, initial=running(100)) == [60, 40, 20, 0, 0]
    assert unit_schedule([200] * 3, 500, pmin_mw=60, desync_h=0.75, initial=running(40)) == [20, 0, 0]


def test_availability_caps_output():
    assert unit_schedule([200] * 3, available=[200, 120, 200]) == [200, 120, 200]


def test_maximum_up_time_and_activations_leave_the_best_periods():
    demand = [10, 50, 60, 10, 10, 70, 80, 10]
    assert unit_schedule(demand, max_up_h=0.5, max_activations=2) == [0, 50, 60, 0, 0, 70, 80, 0]
    assert unit_schedule(demand, max_up_h=0.5, max_activations=1) == [0, 0, 0, 0, 0, 70, 80, 0]


def test_mandatory_output_runs_out_of_merit():
    assert unit_schedule([100, 100], 500, kind="hydro", mandatory=[0, 30]) == [0, 30]


def test_a_daily_limit_saves_energy_for_the_period_in_which_it_is_worth_most():
    members = [member("hydro", 100, 10, kind="hydro", max_mwh=10), member("other", 300, [(100, 50), (300, 90)])]
    assert column(solved(market(members, [100, 200])).schedule, "hydro") == [0, 40]


@pytest.mark.parametrize(("initial_mw", "expected"), [(60, [30, 0]), (60.04, [30, 0]), (60.1, [60, 30])])
def test_a_unit_at_its_minimum_at_midnight_may_already_be_stopping(initial_mw, expected):
    assert unit_schedule([200] * 2, 500, pmin_mw=60, desync_h=0.5, initial=running(initial_mw)) == expected


def test_a_soak_that_ends_below_the_minimum_is_followed_by_a_ramp():
    unit = {"pmin_mw": 60, "starts": {"cold": StartProfile(0.25, (20, 45))}, "ramp_up_mw_per_min": 2}
    assert unit_schedule([200] * 5, **unit) == [0, 20, 45, 75, 105]
    assert unit_schedule([200] * 3, **unit, initial=InitialState(20, 0.5)) == [45, 75, 105]


def test_a_stop_follows_the_declared_steps():
    assert unit_schedule([200] * 4, 500, pmin_mw=60, shut_down_mw=(60, 55, 8), initial=running(100)) == [60, 55, 8, 0]


def test_a_start_that_the_market_schedule_leaves_unfinished_at_midnight_is_followed():
    starts = {"cold": StartProfile(0.25, (20, 40, 60))}
    unit = member("unit", 200, 150, 5, pmin_mw=60, starts=starts, schedule=[0, 0, 20, 40])
    result = solved(market([unit, DEAR], [0, 0, 20, 40]))
    assert (column(result.schedule, "unit", "phase"), result.cost_eur) == (["off", "sync", "soak", "soak"], 0)


@pytest.mark.parametrize(("limits", "expected"), [({}, [-25, -10, -25]), ({"max_up_h": 0.25}, [-25, 0, -25])])
def test_a_load_consumes_more_on_its_downward_offer(limits, expected):
    load = member("load", 30, 400, [(20, 35), (30, 70)], kind="load_portfolio", available=25, **limits)
    gas = member("gas", 200, 90, [(80, 5), (200, 50)], schedule=100)
    # Its first 10 MW at 70 beat the generator's 50, and its others at 35 only the generator's 5.
    assert column(solved(market([load, gas], [50, 80, 50])).schedule, "load") == expected


def two_configurations(schedule, initial="small", **large):
    states = {name: running(schedule[0]) if name == initial else InitialState() for name in ("small", "large")}
    small = member("small", 100, 60, 20, pmin_mw=40, schedule=schedule, initial=states["small"])
    large = member("large", 200, 60, 20, pmin_mw=80, initial=states["large"], **large)
    both = plant("plant", small, large, transitions=[("small", "large", 0.5), ("large", "small", 0.5)])
    return market([both, member("other", 300, 100, 0, schedule=150)], [mw + 150 for mw in schedule])


@pytest.mark.parametrize(("min_up_h", "is_followed"), [(1, True), (1.25, False)])
def test_a_transition_is_up_time_of_its_target_and_not_of_its_source(min_up_h, is_followed):
    schedule = [100, 100, 150, 150, 80, 80, 50]  # Two periods on the way up, and two in the large configuration.
    assert (
        column(solved(two_configurations(schedule, min_up_h=min_up_h)).schedule, "plant") == schedule
    ) == is_followed


@pytest.mark.parametrize(("min_down_h", "is_followed"), [(0.75, True), (1, False)])
def test_a_transition_is_off_time_of_its_source(min_down_h, is_followed):
    schedule = [150, 80, 80, 50, 100, 100, 150]  # Two periods on the way down, and one in the small configuration.
    day = two_configurations(schedule, "large", min_down_h=min_down_h)
    assert (column(solved(day).schedule, "plant") == schedule) == is_followed


@pytest.mark.parametrize("first", range(1, 7))
def test_a_later_run_goes_on_with_a_transition_under_way(first):
    schedule = [100, 100, 150, 150, 80, 80, 50]
    day = two_configurations(schedule, min_up_h=1)
    later = solved(rest_of_day(day, solved(day).schedule, first))
    assert (column(later.schedule, "plant"), later.cost_eur) == (schedule[first:], 0)


def test_a_later_run_starts_from_what_an_outage_left():
    store = {"initial": InitialState(stored_mwh=20), "entity": {"storage": Storage(20, 40)}}
    battery = member("battery", 40, 300, 5, kind="battery", schedule=20, **store)
    gas = member("gas", 200, 80, 40, pmin_mw=30, schedule=50, initial=running(50))
    day = market([battery, gas], [70] * 4)
    outages = [Outage("battery", Span(15, 45)), Outage("gas", Span(30, 45), available_mw=10)]
    later = {p.name: p.initial[p.name] for p in rest_of_day(day, solved(day).schedule, 3, outages).participants}
    assert later["battery"].stored_mwh == 20 - 20 / 4
    assert later["gas"] == InitialState(0, 0.25, "off")


def test_a_later_run_takes_the_charge_and_the_energy_that_scada_shows():
    store = {"initial": InitialState(stored_mwh=20), "entity": {"storage": Storage(20, 40)}}
    battery = member("battery", 40, 300, 5, kind="battery", **store)
    day = market([battery, member("hydro", 90, 80, 40, kind="hydro", schedule=40, max_mwh=70)], [40] * 4)
    seen = {"battery": [Reading(15, 0, stored_mwh=3), None], "hydro": [None, Reading(30, 90, energy_mwh=45)]}
    battery, hydro = rest_of_day(day, solved(day).schedule, 2, seen=seen).participants
    assert (battery.initial_stored_mwh, hydro.max_mwh) == (3, 70 - 45)
