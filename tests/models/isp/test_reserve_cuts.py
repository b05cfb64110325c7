"""Small days that are short of room for reserve, sent through the stages that a site of Greek size goes through."""

import numpy as np
import pytest

from tests.support.market import market, member
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.solver import Problem, relaxation, search

PRODUCTS = ("afrr_up", "fcr_up")


def day_of(seed, **more_mw):
    rng = np.random.default_rng(seed)

    def unit(name):
        capacity = {product: (int(rng.integers(15, 70)), int(rng.integers(1, 9))) for product in PRODUCTS}
        most_mw, price, least_mw = rng.integers([100, 30, 30], [300, 120, 90]).tolist()
        return member(name, most_mw, price, pmin_mw=least_mw, min_up_h=0.5, capacity=capacity)

    members = [*map(unit, "abcde"), member("hydro", 600, 20, kind="hydro")]
    demand_mw = rng.integers(400, 600, 3)
    return market(members, demand_mw, afrr_up=int(rng.integers(30, 110)), fcr_up=int(rng.integers(20, 70)), **more_mw)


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


def test_a_short_day_s_brief_search_also_finds_the_cost_that_highs_alone_finds(monkeypatch):
    """Nobody offers mFRR, so its 10 MW give way in each of the three periods, whatever the commitment."""
    days = [day_of(seed, mfrr_up=10) for seed in range(12)]
    least_eur = [solve_isp(day, IspSettings(gap=1e-7)).solver.objective for day in days]
    monkeypatch.setattr(Problem, "is_very_large", True)
    for module, name in ((search, "LARGE"), (search, "WORTH_A_HEURISTIC"), (relaxation, "_WORTH_A_START")):
        monkeypatch.setattr(module, name, 0)
    for day, eur in zip(days, least_eur, strict=True):
        result = solve_isp(day, IspSettings(gap=0.005))
        assert result.relaxations["mw"].sum() == pytest.approx(3 * 10) and not result.least_is_proved
        assert result.solver.bound - 0.01 <= eur <= result.solver.objective + 0.01
        assert result.solver.objective <= 1.005 * eur
        assert result.solver.status == ("optimal" if result.solver.gap <= 0.005 else "node_limit")


def test_a_short_day_that_runs_out_of_time_still_has_a_bound(monkeypatch):
    """Its relaxation of the cost alone is never solved. The bound must still be true, and say something."""
    day = day_of(0, mfrr_up=10)
    least_eur = solve_isp(day, IspSettings(gap=1e-7)).solver.objective
    monkeypatch.setattr(Problem, "is_very_large", True)
    for name in ("LARGE", "WORTH_A_HEURISTIC"):
        monkeypatch.setattr(search, name, 0)
    result = solve_isp(day, IspSettings(time_limit_s=1e-9))
    assert result.solver.status == "time_limit" and result.relaxations["mw"].sum() == pytest.approx(3 * 10)
    assert least_eur / 2 < result.solver.bound <= least_eur + 0.01
