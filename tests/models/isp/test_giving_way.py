"""Days that cannot be met: article 59 §4d, §4e and §5."""

import numpy as np
import pytest

from tests.support.isp import solved
from tests.support.market import column, market, member, running
from zygos_models.entities import StartProfile
from zygos_models.errors import InputError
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
    # Without the block, demand is 0.5 MW short. With it, the downward reserve is all surplus.
    block = member("block", 100, 10, pmin_mw=100)
    flexible = member("flexible", 99.5, 20, capacity={"mfrr_down": (99, 0.01)})
    result = solved(market([block, flexible], [100], mfrr_down=99))
    assert set(result.relaxations["kind"]) == {"surplus"}
    assert result.relaxations["mw"].tolist() == [99]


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


@pytest.mark.parametrize(
    ("declared", "conflict"),
    [
        (
            {"mandatory": [0, 80], "available": 60},
            "its mandatory output of 80 MW in period 2 is above the 60 MW available",
        ),
        ({"mandatory": 80, "max_mwh": 30}, "its daily energy limit and its mandatory output cannot both be met"),
        ({"mandatory": 80, "ramp_up_mw_per_min": 1}, "its ramp rates and its mandatory output cannot both"),
        (
            {"pmin_mw": 50, "min_up_h": 9, "initial": running(60, 1), "max_mwh": 5},
            "its daily energy limit cannot be met, given its initial state",
        ),
        (
            {"mandatory": 80, "pmin_mw": 50, "starts": {"hot": StartProfile(1, (50,))}},
            "its mandatory output cannot be met",
        ),
    ],
)
def test_contradictory_declarations_name_the_entity_and_the_conflict(declared, conflict):
    with pytest.raises(InputError, match=f"^odd: {conflict}"):
        solved(market([UNIT, member("odd", 100, 10, **declared)], [90, 90]))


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
