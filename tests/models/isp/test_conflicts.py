"""An entity whose own declarations contradict each other still gets a schedule, and the result says what gave way."""

import pytest

from tests.support.isp import in_blocks, solved, under_test
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile, Storage
from zygos_models.exchange import clear_exchange
from zygos_models.initial import InitialState

OTHER = member("other", 500, 50)
SLOW = {"ramp_up_mw_per_min": 2, "ramp_down_mw_per_min": 2}  # 30 MW a period.
SOAK = {"pmin_mw": 50, "starts": {"cold": StartProfile(0.25, (20, 35, 50))}}
BATTERY = {"kind": "battery", "entity": {"storage": Storage(20, 100)}}

# The entity is dearer than the other, so it produces no more than it must. Its output, and (t, kind, MW).
CASES = {
    "mandatory above availability": ({"mandatory": 80, "available": [100, 60]}, [80, 60], [(1, "mandatory", 20)]),
    "mandatory beyond the ramp": ({"mandatory": 70, **SLOW}, [30, 60, 70], [(0, "mandatory", 40), (1, "mandatory", 10)]),
    "mandatory before a start can end": ({"mandatory": [0, 0, 50, 50], **SOAK}, [0, 20, 35, 50], [(2, "mandatory", 15)]),
    "mandatory in the minimum down time": (
        {"mandatory": 60, "pmin_mw": 50, "min_down_h": 0.5, "initial": InitialState(0, 0.25)}, [0, 60], [(0, "mandatory", 60)],
    ),
    "mandatory beyond the daily limit": ({"mandatory": [80], "max_mwh": 15}, [60], [(0, "mandatory", 20)]),
    "mandatory until an outage": (
        {"mandatory": 90, "pmin_mw": 10, "available": [100, 100, 0], "initial": running(90), **SLOW},
        [90, 90, 0], [(2, "mandatory", 90), (2, "trip", 90)],
    ),
    "an outage that can be met in time": (
        {"pmin_mw": 10, "available": [100, 100, 0], "initial": running(90), **SLOW}, [60, 30, 0], [],
    ),
    "a derating beyond the ramp": ({"available": [100, 20], "initial": running(100), **SLOW}, [70, 20], [(1, "derating", 20)]),
    "an outage in the minimum up time": (
        {"pmin_mw": 50, "min_up_h": 8, "available": [100, 0], "initial": running(50, 1)}, [50, 0], [(1, "trip", 50)],
    ),
    "an outage at the start": ({"pmin_mw": 50, "desync_h": 1, "available": 0, "initial": running(80)}, [0], [(0, "trip", 80)]),
    "an outage in a start under way": (
        {"available": [100, 0], "initial": InitialState(20, 0.5), **SOAK}, [35, 0], [(1, "trip", 35)],
    ),
    "a daily limit in the minimum up time": (
        {"pmin_mw": 50, "min_up_h": 9, "initial": running(60, 1), "max_mwh": 20}, [50, 50], [(1, "daily_energy", 20)],
    ),
    "a maximum up time beyond the ramp": (
        {"max_up_h": 1, "initial": running(80, 0.75), **SLOW}, [50, 20, 0], [(1, "max_up_time", 20)],
    ),
    "a battery that runs empty": ({"initial": InitialState(80, stored_mwh=5), **BATTERY, **SLOW}, [20], [(0, "ramp", 30)]),
}  # fmt: skip


def conceded(result, name="odd"):
    rows = result.relaxations[result.relaxations["area"] == name]
    return [(t, kind, round(mw, 3)) for t, kind, mw in rows[["t", "kind", "mw"]].itertuples(index=False)]


@pytest.mark.parametrize(("declared", "output_mw", "concessions"), CASES.values(), ids=CASES)
def test_the_least_gives_way_and_is_shown(declared, output_mw, concessions):
    result = solved(market([member("odd", 100, 90, 0, **declared), OTHER], [200] * len(output_mw)))
    assert column(result.schedule, "odd") == pytest.approx(output_mw, abs=1e-4)
    assert conceded(result) == concessions


def test_a_test_programme_is_cut_to_availability_and_to_the_daily_limit():
    odd = under_test(member("odd", 100, 90, available=[100, 30, 100], max_mwh=30), "trial", [70] * 3)
    result = solved(market([odd, OTHER], [200] * 3))
    assert column(result.schedule, "odd") == [70, 30, 4 * 30 - 70 - 30]
    assert conceded(result) == [(1, "programme", 40), (2, "programme", 50)]


def test_a_pump_stays_off_while_its_turbine_is_under_test():
    turbine = under_test(member("turbine", 100, 90, kind="hydro"), "trial", [40, 0])
    pump = member("odd", 50, 90, 10, kind="pumping", mandatory=20, entity={"pumps_for": "turbine"})
    result = solved(market([turbine, pump, OTHER], [200] * 2))
    assert (column(result.schedule, "odd"), conceded(result)) == ([0, -20], [(0, "mandatory", 20)])


def test_the_stand_in_exchange_clears_such_a_day_too():
    schedules, _ = clear_exchange(market([member("odd", 100, 90, mandatory=80, available=[100, 60]), OTHER], [200] * 2))
    assert schedules["odd"] == pytest.approx([80, 60])


def test_a_load_that_a_derating_leaves_no_block_to_give_gets_a_schedule():
    limits = {"ramp_down_mw_per_min": 1, "min_up_h": 1, "initial": running(50), "available": [100, 20, 20]}
    load = in_blocks(member("load", 100, 50, kind="load_portfolio", **limits), [(50, 50), (100, 60)])
    assert column(solved(market([load], [50] * 3)).schedule, "load") == pytest.approx([50, 0, 0], abs=0.11)
