import pytest

from tests.support.market import steps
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
