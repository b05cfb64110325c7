"""Days that cannot be met: article 59 §4d, §4e and §5."""

import numpy as np
import pytest

from tests.support.isp import in_zone, solved
from tests.support.market import column, market, member, running
from zygos_models.isp.audit import audit
from zygos_models.isp.settings import IspSettings

ALL_UP = dict.fromkeys(("fcr_up", "afrr_up", "mfrr_up"), (50, 1))
UNIT = member("unit", 100, 10, capacity=ALL_UP)
CONTRACTED = member("standby", 15, 1, entity={"contracted": True})


def gave_way(members, demand, fcr=10, **settings):
    result = solved(market(members, [demand], fcr_up=fcr, afrr_up=10, mfrr_up=10), **settings)
    return dict(zip(result.relaxations["kind"], result.relaxations["mw"], strict=True)), result


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        (70, {}),
        (76, {"mfrr_up": 6}),
        (84, {"mfrr_up": 10, "fcr_up": 4}),
        (97, {"mfrr_up": 10, "fcr_up": 10, "afrr_up": 7}),
        (105, {"mfrr_up": 10, "fcr_up": 10, "afrr_up": 10, "shortfall": 5}),
    ],
)
def test_constraints_give_way_in_order_and_only_as_far_as_needed(demand, expected):
    assert gave_way([UNIT], demand)[0] == pytest.approx(expected)


def test_the_order_holds_where_a_little_of_a_later_one_would_spare_a_lot_of_an_earlier():
    # Without the block, demand is 0.5 MW short. With it, there is no room for the downward reserve.
    block = member("block", 100, 10, pmin_mw=100)
    flexible = member("flexible", 99.5, 20, capacity={"mfrr_down": (99, 0.01)})
    result = solved(market([block, flexible], [100], mfrr_down=99))
    assert result.relaxations.to_numpy().tolist() == [[0, "system", "mfrr_down", 99, 99]]


@pytest.mark.parametrize("product", ["mfrr_down", "fcr_down", "afrr_down"])
def test_no_surplus_is_made_in_order_to_hold_downward_reserve(product):
    unit = member("unit", 100, 10, pmin_mw=40, capacity={product: (50, 1)})
    result = solved(market([unit], [52], **{product: 30}))
    assert result.relaxations[["kind", "mw"]].to_numpy().tolist() == [[product, 30 - (52 - 40)]]


def test_no_valid_price_is_too_high_to_pay_before_load_is_shed_or_energy_spilled():
    extreme = member("extreme", 100, 99_999, -99_999, schedule=50, capacity={"fcr_up": (5, 99_999)})
    result = solved(market([extreme], [95, 3], fcr_up=5))
    assert (column(result.schedule, "extreme"), len(result.relaxations)) == ([95, 3], 0)


def test_a_running_contracted_unit_winds_down_as_its_declarations_allow():
    limits = {"pmin_mw": 40, "ramp_down_mw_per_min": 2, "min_up_h": 2, "desync_h": 0.5, "initial": running(100, 0.75)}
    standby = member("standby", 100, 1, entity={"contracted": True}, capacity=ALL_UP, **limits)
    result = solved(market([member("unit", 200, 10, capacity={"fcr_up": (50, 9)}), standby], [120] * 7, fcr_up=5))
    # It is the cheapest, but not offered. Down by 30 MW a period, and 5 periods make up its 2 h.
    assert (column(result.schedule, "standby"), result.contracted) == ([70, 40, 40, 40, 20, 0, 0], False)
    assert not any(column(result.schedule, "standby", "fcr_up_mw"))


def test_nothing_circulates_round_a_ring_of_zones():
    ring = {(a, b): np.array([400.0]) for a in "NSW" for b in "NSW" if a != b}
    members = [in_zone("N", "north", 200, 10), in_zone("W", "west", 200, 90)]
    flows = solved(market(members, {"N": [20], "S": [70], "W": [0]}, fields={"corridors_mw": ring})).flows
    assert flows.loc[flows["flow_mw"] > 0, ["from_zone", "to_zone", "flow_mw"]].to_numpy().tolist() == [["N", "S", 70]]


def test_no_price_is_too_high_to_pay_before_a_requirement_is_cut():
    lumpy = member("lumpy", 500, 9000, pmin_mw=60, capacity={"mfrr_up": (50, 900)})
    result = solved(market([member("unit", 100, 10), lumpy], [100], mfrr_up=0.1), max_cut_mw={"mfrr_up": 5})
    assert result.relaxations.empty


def test_a_surplus_is_shown_where_output_cannot_come_down():
    result = solved(market([member("hydro", 100, 10, kind="hydro", mandatory=60), CONTRACTED], [45]))
    assert result.relaxations.to_numpy().tolist() == [[0, "GR", "surplus", 15, 0]]
    assert not result.contracted


def test_an_allowed_cut_comes_before_contracted_units_even_of_a_higher_product():
    cuts, result = gave_way([UNIT, CONTRACTED], 76, max_cut_mw={"afrr_up": 4, "mfrr_up": 3})
    assert cuts == pytest.approx({"mfrr_up": 3, "afrr_up": 3})
    assert (result.contracted, column(result.schedule, "standby"), result.relaxations["relaxed_mw"].max()) == (
        False,
        [0],
        0,
    )


def test_contracted_units_come_before_any_relaxation():
    cuts, result = gave_way([UNIT, CONTRACTED], 78, max_cut_mw={"mfrr_up": 3})
    assert (cuts, result.contracted, column(result.schedule, "standby")) == ({}, True, [15])
    cuts, result = gave_way([UNIT, CONTRACTED], 92, max_cut_mw={"mfrr_up": 3})
    assert result.relaxations.to_numpy().tolist() == [[0, "system", "mfrr_up", 7, 4]]


def test_the_audit_catches_a_cut_that_is_passed_off_as_allowed():
    day = market([UNIT], [95], mfrr_up=10)
    result = solved(day, max_cut_mw={"mfrr_up": 5})
    assert [breach.constraint for breach in audit(day, IspSettings(), result)] == ["relaxation"]


def test_a_time_limit_returns_a_sound_schedule_with_its_proven_gap():
    rng = np.random.default_rng(1)
    members = [
        member(f"u{i}", mw, 20 + i, pmin_mw=0.8 * mw, min_up_h=1, min_down_h=1)
        for i, mw in enumerate(rng.integers(40, 160, 4).tolist())
    ]
    day = market([*members, member("peaker", 900, 400)], rng.integers(100, 350, 8).tolist())
    hurried, best = solved(day, time_limit_s=0), solved(day)
    assert hurried.solver.status == "time_limit"
    assert 0 < hurried.solver.bound <= best.cost_eur <= hurried.cost_eur
    assert hurried.solver.gap == pytest.approx(1 - hurried.solver.bound / hurried.cost_eur)
