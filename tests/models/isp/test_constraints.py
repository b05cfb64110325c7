"""The 16 constraints of article 59 §4c.

Each case is a market with the constraint, the same market without it, and the optimal cost of both in € an hour,
worked out by hand. The optimum without the constraint is then the planted violation that the audit must catch.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.isp import changed, in_blocks, in_zone, plant, solved, under_test
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.isp.audit import audit
from zygos_models.isp.settings import IspSettings

CHEAP, DEAR = member("cheap", 100, 10), member("dear", 500, 50)


def zonal(limit_mw=None, **fields):
    members = [
        in_zone("N", "north", 200, 10, capacity={"fcr_up": (50, 1)}),
        in_zone("S", "south", 200, 50, capacity={"fcr_up": (50, 7)}),
    ]
    return market(
        members, {"N": [20], "S": [100]}, fields={"corridors_mw": {("N", "S"): np.array([limit_mw or 999.0])}, **fields}
    )


def reserve(product, mw):
    return market([member("cheap", 100, 10, capacity={product: (50, 2)}), DEAR], [100], **{product: mw})


def afrr_ramp(required):
    slow = member("slow", 100, 10, capacity={"afrr_up": (50, 1)}, agc_ramp_mw_per_min=4)
    fast = member("fast", 100, 50, capacity={"afrr_up": (50, 9)}, agc_ramp_mw_per_min=10)
    return market([slow, fast], [50], afrr_up=20, afrr_ramp_up=required)


def unit(demand, price=10, **declared):
    return market([member("unit", 100, price, **declared), DEAR], demand)


def agc(**limits):
    return market([member("unit", 100, 10, capacity={"afrr_up": (50, 0.0)}, **limits), DEAR], [100], afrr_up=10)


def pumped(**link):
    return market(
        [
            member("turbine", 50, 10, kind="hydro"),
            member("pump", 50, 70, 60, kind="pumping", entity=link),
            member("gas", 200, 40),
        ],
        [100],
    )


def dual_fuel(level, **limit):
    gas = member("gas", 100, 40, pmin_mw=20, initial=running(100), **limit)
    oil = member("oil", 80, 30, pmin_mw=20)
    return market([plant("plant", gas, oil, dual_fuel=True), DEAR], [90], fields={"gas_alert_level": level})


def multi_shaft(hours):
    small, large = (
        member("small", 100, 10, pmin_mw=40, initial=running(100)),
        member("large", 200, 10, pmin_mw=80, min_down_h=5),
    )
    return market([plant("plant", small, large, transitions=[("small", "large", hours)]), DEAR], [200] * 4)


def portfolio(kind):
    both = member("p", 100, 99, 0, kind=kind, capacity={"afrr_up": (50, 1), "mfrr_up": (50, 1), "fcr_up": (50, 1)})
    other = member("other", 500, 10, capacity={"afrr_up": (50, 8), "mfrr_up": (50, 5), "fcr_up": (50, 9)})
    return market([both, other], [100], afrr_up=10, mfrr_up=10, fcr_up=10)


def battery(stored_mwh):
    store = member(
        "store", 40, 0, kind="battery", initial=InitialState(stored_mwh=0), entity={"storage": Storage(stored_mwh, 40)}
    )
    return market([store, member("gas", 300, [(150, 10), (300, 50)])], [100, 250])


def blocks(indivisible):
    load = member("load", 30, [(20, 5), (30, 6)], kind="load_portfolio")
    return market([in_blocks(load, [(20, 5), (30, 6)]) if indivisible else load, DEAR], [25])


SOAK = {"hot": StartProfile(0.25, (20, 40))}
OFF = InitialState(0, 0.25)

# Constraint, what it is, market with and without it, and the two costs.
CASES = [
    ("1", "balance", market([CHEAP], [60]), market([CHEAP], [0]), 60 * 10, 0),
    ("2", "corridor", zonal(30), zonal(), 50 * 10 + 70 * 50, 120 * 10),
    ("3", "fcr", reserve("fcr_up", 30), reserve("fcr_up", 0), 70 * 10 + 30 * 50 + 30 * 2, 1000),
    ("3", "zonal fcr", zonal(requirements_mw={("S", "fcr_up"): np.array([10.0])}), zonal(requirements_mw={("system", "fcr_up"): np.array([10.0])}), 1200 + 70, 1200 + 10),
    ("4", "afrr", reserve("afrr_down", 30), reserve("afrr_down", 0), 1000 + 30 * 2, 1000),
    # The fast unit needs the smallest award, 1 MW, for its rate to count.
    ("5", "afrr ramp", afrr_ramp(12), afrr_ramp(0), 500 + 19 * 1 + 1 * 9, 500 + 20),
    ("6", "mfrr", reserve("mfrr_up", 30), reserve("mfrr_up", 0), 70 * 10 + 30 * 50 + 30 * 2, 1000),
    ("7", "commissioning", market([under_test(CHEAP, "commissioning", [30]), DEAR], [100]), market([CHEAP, DEAR], [100]), 70 * 50, 1000),
    ("8", "trial", market([under_test(CHEAP, "trial", [30]), DEAR], [100]), market([CHEAP, DEAR], [100]), 70 * 50, 1000),
    ("9", "mandatory hydro", unit([100], 80, kind="hydro", mandatory=30), unit([100], 80, kind="hydro"), 30 * 80 + 70 * 50, 5000),
    ("10", "pmin", unit([30], pmin_mw=40), unit([30]), 30 * 50, 300),
    ("10", "availability", unit([100], available=60), unit([100]), 600 + 40 * 50, 1000),
    ("10", "capability", market([member("a", 200, 10, capacity={"fcr_up": (5, 1)}), member("b", 50, 50, capacity={"fcr_up": (50, 3)})], [100], fcr_up=20),
     market([member("a", 200, 10, capacity={"fcr_up": (50, 1)}), member("b", 50, 50, capacity={"fcr_up": (50, 3)})], [100], fcr_up=20), 1000 + 5 + 45, 1000 + 20),
    ("10", "agc maximum", agc(agc_max_mw=80), agc(), 70 * 10 + 30 * 50, 90 * 10 + 10 * 50),
    ("10", "agc minimum", market([member("u", 100, 80, capacity={"afrr_down": (50, 0.0)}, agc_min_mw=30), DEAR], [100], afrr_down=10),
     market([member("u", 100, 80, capacity={"afrr_down": (50, 0.0)}), DEAR], [100], afrr_down=10), 40 * 80 + 60 * 50, 10 * 80 + 90 * 50),
    ("10", "sync and soak", unit([100] * 4, pmin_mw=40, starts=SOAK), unit([100] * 4, pmin_mw=40), 160 * 10 + 240 * 50, 4000),
    ("10", "desync", unit([100] * 3, 80, pmin_mw=40, desync_h=0.5, initial=running(60)), unit([100] * 3, 80, pmin_mw=40, initial=running(60)), 60 * 80 + 240 * 50, 15000),
    ("10", "min up", unit([50, 10], pmin_mw=40, min_up_h=0.5), unit([50, 10], pmin_mw=40), 60 * 50, 500 + 500),
    ("10", "min down", unit([50] * 2, pmin_mw=40, min_down_h=0.5, initial=OFF), unit([50] * 2, pmin_mw=40, initial=OFF), 2500 + 500, 1000),
    ("10", "ramp", unit([100], ramp_up_mw_per_min=2, initial=running(40)), unit([100], initial=running(40)), 700 + 30 * 50, 1000),
    ("10", "reserve ramp", market([member("u", 200, 10, ramp_up_mw_per_min=2, initial=running(100), capacity={"mfrr_up": (50, 1)}), member("b", 50, 50, capacity={"mfrr_up": (50, 3)})], [100], mfrr_up=20),
     market([member("u", 200, 10, initial=running(100), capacity={"mfrr_up": (50, 1)}), member("b", 50, 50, capacity={"mfrr_up": (50, 3)})], [100], mfrr_up=20), 1000 + 15 + 5 * 3, 1020),
    ("10", "max up", unit([50, 20, 50], max_up_h=0.5), unit([50, 20, 50]), 1000 + 20 * 50, 1200),
    ("10", "activations", unit([50, 0, 60], pmin_mw=40, max_activations=1), unit([50, 0, 60], pmin_mw=40), 2500 + 600, 1100),
    ("11", "gas", unit([100], max_mwh=10), unit([100]), 400 + 60 * 50, 1000),
    ("12", "water", unit([100], kind="hydro", max_mwh=10), unit([100], kind="hydro"), 400 + 60 * 50, 1000),
    ("13", "pump or generate", pumped(pumps_for="turbine"), pumped(), 500 + 50 * 40, 500 + 100 * 40 - 50 * 60),
    ("14", "no gas alert", dual_fuel(1), dual_fuel(2), 90 * 40, 80 * 30 + 10 * 50),
    # Holding 100 MW for the transition's three periods, or for one.
    ("15", "transition", multi_shaft(0.75), multi_shaft(0.25), 500 * 10 + 300 * 50, 700 * 10 + 100 * 50),
    ("16", "mfrr or afrr", portfolio("res_portfolio"), portfolio("hydro"), 1000 + 10 + 10 + 50, 1000 + 30),
    ("16", "the same for loads", portfolio("load_portfolio"), portfolio("hydro"), 1000 + 10 + 10 + 50, 1000 + 30),
    ("storage", "state of charge", battery(5), battery(50), 120 * 10 + 1500 + 80 * 50, 140 * 10 + 1500 + 60 * 50),
    ("indivisible", "load blocks", blocks(True), blocks(False), 20 * 5 + 5 * 50, 20 * 5 + 5 * 6),
]  # fmt: skip
each_case = pytest.mark.parametrize(
    ("number", "bound", "free", "cost", "free_cost"),
    [pytest.param(n, *case, id=f"{n} {name}") for n, name, *case in CASES],
)


@each_case
def test_the_optimum_changes_with_the_constraint(number, bound, free, cost, free_cost):
    assert (4 * solved(bound).cost_eur, 4 * solved(free).cost_eur) == pytest.approx((cost, free_cost))
    assert cost != free_cost


@each_case
def test_the_audit_catches_a_schedule_that_ignores_the_constraint(number, bound, free, cost, free_cost):
    assert number in {breach.constraint for breach in audit(bound, IspSettings(), solved(free))}


def test_all_sixteen_have_a_case():
    assert {number for number, *_ in CASES} >= {str(number) for number in range(1, 17)}


def test_a_dual_fuel_unit_burns_one_fuel_and_its_daily_limit_is_on_gas():
    day = dual_fuel(2)
    assert solved(day).schedule.iloc[0][["configuration", "schedule_mw"]].tolist() == ["oil", 80]
    gas, oil = (
        member("gas", 100, 10, pmin_mw=20, initial=running(100), max_mwh=25),
        member("oil", 80, 30, pmin_mw=20),
    )
    schedule = solved(
        market([plant("plant", gas, oil, dual_fuel=True), DEAR], [100, 80], fields={"gas_alert_level": 3})
    ).schedule
    assert (column(schedule, "plant", "configuration"), column(schedule, "plant")) == (["gas", "oil"], [100, 80])


def test_a_change_of_fuel_neither_ends_the_run_nor_escapes_the_ramp():
    times = {"pmin_mw": 20, "min_up_h": 5, "min_down_h": 5, "ramp_up_mw_per_min": 1}
    gas, oil = (
        member("gas", 100, 45, initial=running(40, 1), **times),
        member("oil", 100, 10, initial=InitialState(0, 0.5), **times),
    )
    assert column(
        solved(
            market([plant("plant", gas, oil, dual_fuel=True), DEAR], [100] * 2, fields={"gas_alert_level": 2})
        ).schedule,
        "plant",
    ) == [55, 70]


@pytest.mark.parametrize(("day", "number"), [(dual_fuel(2), "14"), (multi_shaft(0.25), "15")])
def test_the_audit_catches_two_fuels_or_configurations_at_once(day, number):
    result = solved(day)
    doubled = replace(result, schedule=pd.concat([result.schedule, result.schedule.head(1)]))
    assert [breach.constraint for breach in audit(day, IspSettings(), doubled)] == [number]


def test_the_audit_adds_up_the_cost_itself():
    day = reserve("fcr_up", 30)
    result = solved(day)
    assert [
        breach.constraint for breach in audit(day, IspSettings(), replace(result, cost_eur=result.cost_eur - 1))
    ] == ["cost"]


def test_expected_activation_favours_reserve_whose_energy_is_cheap():
    a = member("a", 100, 200, 5, capacity={"mfrr_up": (50, 1)})
    b = member("b", 100, 60, 5, capacity={"mfrr_up": (50, 8)})
    day = market([a, b], [0], mfrr_up=10)
    assert 4 * solved(day).cost_eur == pytest.approx(10 * 1)
    assert 4 * solved(day, expected_activation={"mfrr_up": 0.1}).cost_eur == pytest.approx(10 * (8 + 0.1 * 60))


def test_reserve_that_is_expected_to_earn_is_not_bought_beyond_the_requirement():
    day = market([member("a", 100, 60, 50, schedule=100, capacity={"mfrr_down": (80, 1)})], [100], mfrr_down=10)
    assert column(solved(day, expected_activation={"mfrr_down": 0.5}).schedule, "a", "mfrr_down_mw") == [10]


def test_a_later_run_counts_the_activations_so_far():
    day = market([changed(member("unit", 100, 10, pmin_mw=40, max_activations=2), earlier_activations=2), DEAR], [50])
    assert column(solved(day).schedule, "unit") == [0]
