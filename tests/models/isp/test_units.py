"""One unit's characteristics, each in a market small enough to solve by hand. A period is a quarter-hour."""

import pytest

from tests.support.isp import solved
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile
from zygos_models.initial import InitialState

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


def test_availability_caps_output_and_an_immediate_outage_trips_the_unit():
    assert unit_schedule([200] * 3, available=[200, 120, 200]) == [200, 120, 200]
    assert unit_schedule([200] * 2, pmin_mw=60, desync_h=1, min_up_h=8, available=0, initial=running(150, 1)) == [0, 0]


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
