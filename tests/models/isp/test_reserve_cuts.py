"""Small days that are short of room for reserve, sent through the stages that a site of Greek size goes through."""

import numpy as np
import pytest

from tests.support.market import market, member
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.solver import relaxation, search

PRODUCTS = ("afrr_up", "fcr_up")


def day_of(seed):
    rng = np.random.default_rng(seed)

    def unit(name):
        capacity = {product: (int(rng.integers(15, 70)), int(rng.integers(1, 9))) for product in PRODUCTS}
        most_mw, price, least_mw = rng.integers([100, 30, 30], [300, 120, 90]).tolist()
        return member(name, most_mw, price, pmin_mw=least_mw, min_up_h=0.5, capacity=capacity)

    members = [*map(unit, "abcde"), member("hydro", 600, 20, kind="hydro")]
    return market(
        members, rng.integers(400, 600, 3), afrr_up=int(rng.integers(30, 110)), fcr_up=int(rng.integers(20, 70))
    )


def test_with_cuts_on_its_reserves_a_day_costs_what_highs_alone_finds(monkeypatch):
    days, exact, gains = [day_of(seed) for seed in range(6)], IspSettings(gap=1e-7), []
    least_eur = [solve_isp(day, exact).solver.objective for day in days]

    def tightened(matrix, before, *rest, original=search.tightened):
        after = original(matrix, before, *rest)
        gains.append(after.relaxation.bound - before.bound)
        return after

    monkeypatch.setattr(search, "tightened", tightened)
    for module, name in ((search, "LARGE"), (search, "WORTH_A_HEURISTIC"), (relaxation, "_WORTH_A_START")):
        monkeypatch.setattr(module, name, 0)
    assert [solve_isp(day, exact).solver.objective for day in days] == pytest.approx(least_eur, abs=0.01)
    assert sum(gain > 1 for gain in gains) >= 3
