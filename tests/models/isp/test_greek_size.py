"""The way in which a very large site gives way, tried on small ones whose answers can be worked out."""

import pytest

from tests.support.isp import solved
from tests.support.market import column, market, member, running
from zygos_models.solver import Problem


@pytest.fixture(autouse=True)
def _every_site_is_very_large(monkeypatch):
    monkeypatch.setattr(Problem, "is_very_large", True)


def gave_way(result):
    return result.relaxations.groupby("kind")["mw"].sum().to_dict()


def test_a_reserve_is_cut_before_a_surplus_is_made_for_it():
    """Only gas holds reserve, and at its minimum of 100 MW it would leave 1 MW over."""
    gas = member("gas", 300, 50, pmin_mw=100, initial=running(100), capacity={"afrr_up": (200, 5)})
    result = solved(market([gas, member("water", 100, 80, kind="hydro")], [99, 150], afrr_up=150))
    assert column(result.schedule, "gas") == [0, 150]
    assert gave_way(result) == {"afrr_up": 150}
    assert not result.least_is_proved


@pytest.mark.parametrize(("demand_mw", "called_mw"), [(100, 0), (130, 30)])
def test_contracted_units_are_called_only_for_what_the_others_cannot_meet(demand_mw, called_mw):
    reserve = member("reserve", 50, 1, pmin_mw=10, entity={"contracted": True})
    result = solved(market([member("gas", 100, 50, pmin_mw=100), reserve], [demand_mw]))
    assert (column(result.schedule, "reserve"), result.contracted) == ([called_mw], bool(called_mw))
    assert gave_way(result) == {}


def test_a_dear_start_is_made_for_a_shortfall_that_the_penalty_would_accept():
    """The peaker's 100 MW replace cheap energy for hours, to cover 0.01 MW once."""
    peaker = member("peaker", 100, 900, pmin_mw=100, min_up_h=1)
    result = solved(market([member("coal", 200, 10), peaker], [200.01, 200, 200, 200]))
    assert column(result.schedule, "peaker") == [100] * 4
    assert gave_way(result) == {}
