"""The way in which a very large site gives way, tried on small ones whose answers can be worked out."""

import numpy as np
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


def standby(**fields):
    return member("standby", 50, 5, entity={"contracted": True}, **fields)


def test_no_contracted_unit_is_called_where_a_dear_start_would_hold_the_reserve():
    """Two hours of gas at its minimum cost 20,000 € more, and the penalty on 10 MW of FCR for a period is 15,000."""
    gas = member("gas", 300, 150, pmin_mw=100, min_up_h=2, capacity={"fcr_up": (10, 5)})
    members = [member("coal", 200, 50, initial=running(150)), gas, standby(capacity={"fcr_up": (10, 5)})]
    result = solved(market(members, [150] * 8, fcr_up=[10] + [0] * 7))
    assert (column(result.schedule, "gas"), result.contracted, gave_way(result)) == ([100] * 8, False, {})


def test_an_allowed_cut_that_counts_in_two_areas_still_comes_before_contracted_units():
    """15 MW of room hold 10 of mFRR and 5 of aFRR. The other 5 of aFRR may be cut, for the zone and for the system."""
    unit = member("unit", 100, 10, capacity={"afrr_up": (50, 1), "mfrr_up": (50, 1)})
    zonal = {"requirements_mw": {("GR", "afrr_up"): np.array([10.0])}}
    result = solved(market([unit, standby()], [85], afrr_up=10, mfrr_up=10, fields=zonal), max_cut_mw={"afrr_up": 5})
    assert (result.contracted, gave_way(result)) == (False, {"afrr_up": 5 + 5})


@pytest.mark.parametrize("finds_the_start", [True, False])
def test_a_call_that_rests_on_a_failed_search_is_not_proved(monkeypatch, finds_the_start):
    """Coal lacks room for 0.01 MW of its reserve, once. Only an hour of the peaker makes room without the standby."""
    if not finds_the_start:
        monkeypatch.setattr(Problem, "solve_within", lambda *_: None)
    coal = member("coal", 200, 10, initial=running(150), capacity={"mfrr_up": (50, 1)})
    peaker = member("peaker", 100, 900, pmin_mw=100, min_up_h=1)
    result = solved(market([coal, peaker, standby()], [190.01, 150, 150, 150], mfrr_up=10))
    assert (result.contracted, result.least_is_proved) == (not finds_the_start, finds_the_start)
    assert column(result.schedule, "peaker") == [100 * finds_the_start] * 4
