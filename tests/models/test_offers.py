import pytest

from tests.support.market import member, steps
from zygos_models.offer_rules import PriceLimits, energy_offer_problem
from zygos_models.offers import EnergyOffer, Step, capacity_cost_eur_per_h

OFFER = EnergyOffer(steps([(100, 50), (200, 60), (300, 90)], 0, 300), steps([(100, 20), (300, 40)], 0, 300))


@pytest.mark.parametrize(
    ("schedule", "output", "cost"),
    [
        (150, 250, 50 * 60 + 50 * 90),
        (150, 50, -(50 * 40 + 50 * 20)),
        (150, 150, 0),
        (0, 100, 100 * 50),
        (320, 290, -30 * 40),
    ],
)
def test_cost_is_the_area_under_the_steps_from_the_schedule(schedule, output, cost):
    assert OFFER.cost_eur_per_h(schedule, output) == cost


def test_segments_change_from_downward_to_upward_prices_at_the_schedule():
    assert OFFER.segments(150, 80, 220) == [(20, 20), (50, 40), (50, 60), (20, 90)]


def test_capacity_is_costed_step_by_step():
    assert capacity_cost_eur_per_h((Step(0, 10, 5), Step(10, 30, 8)), 15) == 10 * 5 + 5 * 8


def test_downward_steps_are_numbered_from_the_dearest():
    assert OFFER.taken(250, 60) == [(1, 150, 40), (2, 40, 20)]
    assert OFFER.taken(60, 250) == [(1, 40, 50), (2, 100, 60), (3, 50, 90)]


def test_only_the_first_step_taken_may_have_an_indivisible_minimum():
    low_first = (Step(0, 70, 20, 30), Step(70, 120, 45))
    high_first = (Step(0, 70, 20), Step(70, 120, 45, 30))

    def valid(offer, direction, kind="thermal"):
        return energy_offer_problem(offer, (0, 120), kind, PriceLimits(), direction) is None

    assert (valid(low_first, "up"), valid(high_first, "up")) == (True, False)
    assert (valid(low_first, "down"), valid(high_first, "down")) == (False, True)
    assert valid(low_first, "down", "load_portfolio")
    assert EnergyOffer((), high_first).gaps(120, steps=1) == [(90, 120)]


@pytest.mark.parametrize(("schedule", "available", "lowest"), [(0, 30, -30), (12, 30, -18), (0, 7, -7), (30, 30, 0)])
def test_a_load_s_downward_offer_runs_down_from_its_schedule(schedule, available, lowest):
    load = member("load", 30, 200, [(20, 15), (30, 70)], kind="load_portfolio", schedule=schedule, available=available)(
        1
    )
    assert load.lowest_mw(0) == lowest
    assert load.energy_offer("load", 0).cost_eur_per_h(schedule, schedule - 14) == -(10 * 70 + 4 * 15)
