"""The nodal model against methods that share nothing with it, on seeded random grids."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.support.nodal import CURVE, Generator, System, full_model_cost, ptdf, random_system
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.settings import DESIGNS, DlmpSettings
from zygos_models.dlmp.solve import solve_dlmp

EXACT = DlmpSettings(gap=0, ordc=CURVE)
EVERYWHERE = replace(EXACT, deliverable_on="all")
VARIANTS = [*(replace(EXACT, design=design) for design in DESIGNS), EVERYWHERE, replace(EVERYWHERE, downward=True)]


def by_bus(result, name):
    return result.prices.pivot(index="bus", columns="t", values=name).loc[result.prices["bus"].unique()].to_numpy()


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_is_that_of_the_model_written_out_in_full(seed):
    system = random_system(seed, size=3 + seed % 3)
    system.demand *= 1 + 2 * (seed % 4 == 3)  # Then load is shed.
    for settings in VARIANTS:
        assert solve_dlmp(system.case(), settings).solver.objective == pytest.approx(
            full_model_cost(system, settings), rel=1e-7
        )


@pytest.mark.parametrize("seed", range(4))
def test_prices_are_finite_differences_of_the_cost(seed):
    system, step_mw, compared = random_system(seed, periods=1, committed=0), 1e-3, 0
    prices, cost = by_bus(solve_dlmp(system.case(), EXACT), "energy_price")[:, 0], full_model_cost(system, EXACT)
    for price, one in zip(prices, np.eye(len(prices)), strict=True):
        below, above = (
            4 * (full_model_cost(replace(system, demand=system.demand + mw * one[:, None]), EXACT) - cost) / mw
            for mw in (-step_mw, step_mw)
        )
        assert below - 1e-3 <= price <= above + 1e-3
        compared += above - below < 1e-3
    assert compared >= len(prices) // 2


def worst_overload_mw(system, result, corners):
    """Each corner says which buses' reserve is called. With one bus that buys reserve, that bus takes it all."""
    factors, (buyer,) = ptdf(system.network)[0], system.ordc
    limits = np.array([[line.limit_mw] for line in system.network.lines])
    injection = by_bus(result, "generation_mw") + by_bus(result, "unserved_mw") - system.demand
    worst = -np.inf
    for way, name in ((1, "reserve_mw"), (-1, "reserve_down_mw")):
        held = by_bus(result, name)
        for corner in corners:
            called = way * np.array(corner)[:, None] * held
            called[system.network.buses.index(buyer)] -= called.sum(axis=0)
            worst = max(worst, (np.abs(factors @ (injection + called)) - limits).max())
    return worst


@pytest.mark.parametrize("seed", range(10))
def test_no_activation_of_deliverable_reserve_overloads_a_line(seed):
    system = random_system(seed, ordc_buses=1)
    result = solve_dlmp(system.case(), replace(EVERYWHERE, downward=True))
    assert result.prices["reserve_mw"].sum() > 1
    assert worst_overload_mw(system, result, list(itertools.product((0, 1), repeat=9))) < 1e-4


def test_nor_do_sampled_activations_on_a_large_grid():
    system = random_system(1, transmission=12, feeders=8, size=25, periods=4, committed=10, ordc_buses=1)
    result = solve_dlmp(system.case(), replace(EVERYWHERE, gap=0.01, ordc=replace(CURVE, mean_mw=300, block_mw=80)))
    rng = np.random.default_rng(0)
    corners = rng.random((2_000, len(system.demand))) < rng.random((2_000, 1))
    assert (result.flows["use"] > 0.999).sum() > 20
    assert worst_overload_mw(system, result, corners) < 1e-4


def test_with_several_buyers_any_part_of_what_they_bought_can_be_delivered():
    for seed in range(5):
        system = random_system(seed, periods=1)
        result, factors = solve_dlmp(system.case(), EVERYWHERE), ptdf(system.network)[0]
        flow, limits = result.flows["flow_mw"].to_numpy(), result.flows["limit_mw"].to_numpy() + 1e-4
        sold, bought = (result.prices[name].to_numpy() for name in ("reserve_mw", "reserve_bought_mw"))
        for called in np.diag(bought)[bought > 0]:
            room = np.append(limits - flow + factors @ called, limits + flow - factors @ called)
            bounds = [(0, mw + 1e-5) for mw in sold]
            assert linprog(
                0 * sold, np.vstack([factors, -factors]), room, [np.ones(len(sold))], [called.sum()], bounds
            ).success


def test_scarcity_buys_reserve_that_would_overload_a_line():
    network = Network(("tn", "dn"), (Line("head", "tn", "dn", 1, 12),), frozenset({"dn"}))
    units = [Generator("tn", 0, 200, 50, 0, 0, np.inf), Generator("dn", 0, 20, 90, 0, 0, 3)]
    system = System(network, units, np.array([[100.0], [3.0]]), {"tn": 1})
    overload_mw = {
        d: worst_overload_mw(system, solve_dlmp(system.case(), replace(EXACT, design=d)), [(0, 1)]) for d in DESIGNS[1:]
    }
    assert overload_mw == pytest.approx({"scarcity": 20 - 3 - 12, "deliverability": 0}, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_the_thesis_s_regularities_hold(seed):
    system = random_system(seed, ordc_buses=1)
    values = [np.inf, *(block.price for block in CURVE.segments()), 0]
    for design in DESIGNS[1:]:
        result = solve_dlmp(system.case(), replace(EXACT, design=design))
        energy, reserve = by_bus(result, "energy_price"), by_bus(result, "reserve_price")
        for t, blocks in enumerate((by_bus(result, "reserve_bought_mw")[0] / CURVE.block_mw).round(6)):
            assert values[int(blocks) + 1] - 1e-5 <= reserve[0, t] <= values[int(np.ceil(blocks))] + 1e-5
        assert design != "scarcity" or np.ptp(reserve, axis=0).max() < 1e-6
        use = result.flows.pivot(index="line", columns="t", values="use")
        for feeder in ("f0.", "f1."):
            lines = [line for line in system.network.lines if line.to_bus.startswith(feeder)]
            free, head = (
                use.loc[[line.name for line in lines]].max().to_numpy() < 1 - 1e-5,
                system.network.index[lines[0].from_bus],
            )
            inside = [i for i, bus in enumerate(system.network.buses) if bus.startswith(feeder)]
            for price in (energy, reserve):
                assert np.abs(price[inside] - price[head])[:, free].max(initial=0) < 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_congestion_rent_is_what_buyers_pay_beyond_what_sellers_get(seed):
    for settings in VARIANTS:
        result = solve_dlmp(random_system(seed).case(), settings)
        buses, lines = result.prices.fillna(0), result.flows
        paid = (buses["energy_price"] * (buses["demand_mw"] - buses["unserved_mw"])).sum()
        paid += sum((buses[f"{name}_price"] * buses[f"{name}_bought_mw"]).sum() for name in ("reserve", "reserve_down"))
        earned_eur = result.payments.query("rule == 'ip'")["revenue_eur"].sum()
        assert paid / 4 - earned_eur == pytest.approx((lines["shadow_price"] * lines["limit_mw"]).sum() / 4, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_a_rehearsal_on_a_guessed_commitment_changes_nothing(seed, monkeypatch):
    system = random_system(seed, periods=4, committed=6)
    whole = solve_dlmp(system.case(), EXACT)
    monkeypatch.setattr("zygos_models.dlmp.relaxation.REHEARSED_FROM", 0)
    held, cost = solve_dlmp(system.case(), EXACT), full_model_cost(system, EXACT)
    assert held.solver.objective == pytest.approx(cost, rel=1e-7)
    assert by_bus(held, "hull_energy_price") == pytest.approx(by_bus(whole, "hull_energy_price"), abs=1e-4)
    rough = solve_dlmp(system.case(), replace(EXACT, gap=0.5)).solver
    assert rough.bound - 1e-6 <= cost <= rough.objective + 1e-6


def test_decisions_held_on_a_guess_leave_the_bound_valid(monkeypatch):
    for name in ("REHEARSED_FROM", "HELD_FROM", "DOUBT"):  # With no doubt, what is held is often wrong.
        monkeypatch.setattr(f"zygos_models.dlmp.relaxation.{name}", 0)
    for name in ("_LARGE_ROWS", "_MANY_ADDED_ROWS"):
        monkeypatch.setattr(f"zygos_models.solver.growing.{name}", 0)
    inexact = 0
    for seed in range(8):
        system = random_system(seed, periods=4, committed=6)
        system.demand *= 1 + 2 * (seed % 4 == 3)  # Then load is shed.
        for unit in system.units:
            unit.start *= 5 * bool(unit.pmin)
        cost = full_model_cost(system, EXACT)
        for gap in (0.5, 1e-6):
            result = solve_dlmp(system.case(), replace(EXACT, gap=gap))
            assert result.solver.bound - 1e-6 <= cost <= result.solver.objective + 1e-6 and result.solver.gap <= gap
            inexact += any("relaxation solved to within" in note for note in result.notes)
    assert inexact >= 2
