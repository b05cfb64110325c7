"""Rows that only tighten the relaxation: the optimum is the one worked out by hand, and the relaxation reaches it."""

import pytest

from tests.support.isp import solved
from tests.support.market import market, member
from zygos_models.isp import agc
from zygos_models.isp.model import IspModel
from zygos_models.isp.settings import IspSettings
from zygos_models.solver.matrix import Matrix

# To give 10 MW of downward aFRR, the hydro plant must stand at its AGC minimum of 60 MW, plus those 10.
UNDER_AGC = market(
    [
        member("cheap", 200, 10),
        member("water", 100, [(30, 20), (100, 60)], kind="hydro", agc_min_mw=60, capacity={"afrr_down": (10, 2)}),
    ],
    [150],
    afrr_down=10,
)
UNDER_AGC_EUR = (80 * 10 + 30 * 20 + 40 * 60 + 10 * 2) / 4
# Only the first 10 MW of either side are worth taking: the turbine's save 30 €/MWh on gas, and the pump's earn 20.
PUMPED = market(
    [
        member("turbine", 50, [(10, 10), (50, 90)], kind="hydro"),
        member("pump", 50, 70, [(-10, 5), (0, 60)], kind="pumping", entity={"pumps_for": "turbine"}),
        member("gas", 200, 40),
    ],
    [100],
)
PUMPED_EUR = (10 * 10 + 90 * 40) / 4


def relaxation_eur(day):
    model = IspModel(day, IspSettings()).model
    matrix = Matrix(model)
    matrix.held = {id(level): 0.0 for level in model.gave_way.values()}
    (solver := matrix.highs(relaxed=True)).run()
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize(("day", "eur"), [(UNDER_AGC, UNDER_AGC_EUR), (PUMPED, PUMPED_EUR)])
def test_the_relaxation_reaches_the_optimum(day, eur):
    assert solved(day).cost_eur == pytest.approx(eur)
    assert relaxation_eur(day) == pytest.approx(eur)


def test_the_agc_minimum_by_steps_prices_a_unit_that_is_partly_under_agc(monkeypatch):
    """Asked for half of its offer, the relaxation puts the plant half under AGC, at (60 + 10) / 2 = 35 MW."""
    half = market([lambda _, own=own: own for own in UNDER_AGC.participants], [150], afrr_down=5)
    others_eur = (115 * 10 + 5 * 2) / 4
    assert relaxation_eur(half) == pytest.approx(others_eur + (15 * 20 + 20 * 60) / 4)
    monkeypatch.setattr(agc, "steps_up_to_agc_minimum", lambda *_: None)
    assert relaxation_eur(half) == pytest.approx(others_eur + (30 * 20 + 5 * 60) / 4)
