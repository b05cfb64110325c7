"""Equally priced steps: article 59 §2 and §3."""

from itertools import permutations

import pytest

from tests.support.isp import plant, solved
from tests.support.market import column, market, member, running

IN_ORDER = ["res_portfolio", "hydro", "load_portfolio", "thermal"]


def taken(result, name="schedule_mw"):
    return {kind: column(result.schedule, kind, name)[0] for kind in IN_ORDER}


@pytest.mark.parametrize("gap", [0, 0.5, 100])
@pytest.mark.parametrize("listed", list(permutations(IN_ORDER))[::7])
def test_upward_steps_by_class_at_any_gap(listed, gap):
    # The limit on activations gives each a commitment, which the search is free to leave off.
    result = solved(market([member(kind, 10, 50, kind=kind, max_activations=3) for kind in listed], [25]), gap=gap)
    assert taken(result) == dict(zip(IN_ORDER, [10, 10, 5, 0], strict=True))
    assert result.cost_eur == pytest.approx(25 * 50 / 4)


def test_downward_steps_and_capacity_follow_the_same_order():
    down = solved(market([member(kind, 10, 90, 50, kind=kind, schedule=10) for kind in IN_ORDER[::-1]], [25]))
    assert taken(down) == dict(zip(IN_ORDER, [0, 5, 10, 10], strict=True))
    held = solved(
        market(
            [member(kind, 10, 90, kind=kind, capacity={"fcr_up": (10, 3)}) for kind in IN_ORDER[::-1]], [0], fcr_up=25
        )
    )
    assert taken(held, "fcr_up_mw") == dict(zip(IN_ORDER, [10, 10, 5, 0], strict=True))


def test_within_a_class_the_higher_ramp_rate_goes_first():
    members = [
        member(name, 10, 50, ramp_up_mw_per_min=rate, initial=running(5)) for name, rate in (("slow", 2), ("fast", 3))
    ]
    assert column(solved(market(members, [12])).schedule, "fast") == [10]


def test_a_cent_outweighs_the_order():
    members = [member("res", 10, 50.01, kind="res_portfolio"), member("gas", 10, 50), member("tie", 10, 50.01)]
    assert solved(market(members, [12])).schedule["schedule_mw"].tolist() == [2, 10, 0]


def test_the_draw_depends_on_the_seed_alone():
    def winner(seed, names):
        schedule = solved(market([member(name, 10, 50) for name in names], [10]), seed=seed).schedule
        return schedule.loc[schedule["schedule_mw"] == 10, "entity"].item()

    winners = [winner(seed, "abc") for seed in range(8)]
    assert winners == [winner(seed, "cba") for seed in range(8)]
    assert len(set(winners)) > 1


@pytest.mark.parametrize(("running_rate", "other_rate", "plant_mw"), [(4, 30, 60), (9, 1, 85)])
def test_a_plant_ranks_by_the_configuration_that_it_runs_in(running_rate, other_rate, plant_mw):
    small = member("small", 120, 50, 5, pmin_mw=30, schedule=60, initial=running(60), ramp_up_mw_per_min=running_rate)
    large = member("large", 250, 50, 5, pmin_mw=100, ramp_up_mw_per_min=other_rate)
    single = member("single", 120, 50, 5, schedule=60, initial=running(60), ramp_up_mw_per_min=7)
    result = solved(market([plant("plant", small, large, transitions=[("small", "large", 3)]), single], [145]))
    assert column(result.schedule, "plant") == [plant_mw]
