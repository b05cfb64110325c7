from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from tests.support.market import member, running
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.ordc import Ordc, fit_curves
from zygos_models.dlmp.producer import Producer
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import solve_dlmp
from zygos_models.errors import InputError

TRIANGLE = Network(("a", "b", "c"), (Line("ab", "a", "b", 1), Line("bc", "b", "c", 1), Line("ac", "a", "c", 1, 80)))
# One block of 100 MW, over which the shortage is as good as certain: reserve is worth 90 − 50.
FLAT = DlmpSettings(gap=0, ordc=Ordc(voll=90, marginal_cost=50, mean_mw=1e4, sigma_mw=1, blocks=1, block_mw=100))
FAST = {"mfrr_up": (1, 0)}


def case(network, members, demand, ordc=None):
    return DlmpCase(
        network,
        tuple(on(1) for on in members),
        {bus: np.array([mw], float) for bus, mw in demand.items()},
        {},
        ordc or {},
    )


def at(bus, *args, **kwargs):
    return member(*args, entity={"bus": bus}, **kwargs)


def prices(result, name="energy_price"):
    return dict(zip(result.prices["bus"], result.prices[name], strict=True))


def test_the_curve_of_the_thesis_s_example():
    blocks = Ordc(1000, 50, 0, 1.5, 50, 0.1).segments()
    means = [950 * integrate.quad(stats.norm(0, 1.5).sf, i / 10, (i + 1) / 10)[0] / 0.1 for i in range(50)]
    assert [block.price for block in blocks] == pytest.approx(means)
    assert Ordc(1000, 50, 0, 1.5, 1, 1e-6).segments()[0].price == pytest.approx(475, abs=0.01)


def test_a_congested_loop_prices_a_bus_above_every_offer():
    members = [at("a", "cheap", 500, 10), at("b", "dear", 500, 30)]
    result = solve_dlmp(case(TRIANGLE, members, {"c": 150}), DlmpSettings(gap=0))
    # Line ac carries ⅔ of a's output and ⅓ of b's, so a = 90 and b = 60. One more MW at c takes 2 of b less 1 of a.
    assert prices(result, "generation_mw") == pytest.approx({"a": 90, "b": 60, "c": 0})
    assert prices(result) == pytest.approx({"a": 10, "b": 30, "c": 2 * 30 - 10})


def test_prices_come_from_the_lp_with_the_commitment_fixed():
    members = [at("a", "base", 100, 10), at("a", "block", 80, 70, pmin_mw=50, start_cost_eur=500)]
    result = solve_dlmp(case(Network(("a",)), members, {"a": 120}), DlmpSettings(gap=0))
    assert prices(result) == {"a": 10}  # The block sits at its minimum, and the base unit backs down to 70.
    assert result.solver.objective == pytest.approx((70 * 10 + 50 * 70) / 4 + 500)


@pytest.mark.parametrize(("limit_mw", "energy", "reserve"), [(50, 60, 40), (12, 5, 0)])
def test_a_feeder_has_its_connection_s_prices_until_its_line_is_full(limit_mw, energy, reserve):
    feeder = Network(("tn", "dn"), (Line("head", "tn", "dn", 1, limit_mw),), frozenset({"dn"}))
    big = at("tn", "big", 500, 60, ramp_up_mw_per_min=4, initial=running(200), capacity=FAST)
    members = [big, at("dn", "engine", 20, 5, ramp_up_mw_per_min=100, capacity=FAST)]
    result = solve_dlmp(case(feeder, members, {"tn": 200}, {"tn": 1}), FLAT)
    assert prices(result) == pytest.approx({"tn": 60, "dn": energy})
    assert prices(result, "reserve_price") == pytest.approx({"tn": 40, "dn": reserve})


def test_reserve_uses_the_room_that_energy_leaves_on_the_line():
    feeder = Network(("tn", "dn"), (Line("head", "tn", "dn", 1, 12),), frozenset({"dn"}))
    members = [at("tn", "big", 500, 60), at("dn", "engine", 20, 45, ramp_up_mw_per_min=100, capacity=FAST)]
    result = solve_dlmp(case(feeder, members, {"tn": 200, "dn": 3}, {"tn": 1}), FLAT)
    # Reserve earns 40 and energy 15, so the engine holds reserve: 12 MW of export on top of the 3 MW import it ends.
    assert prices(result, "reserve_mw")["dn"] == 15
    # The line strands its other 5 MW, so reserve there is free, and energy is cheaper by the reserve price.
    assert prices(result, "reserve_price") == pytest.approx({"tn": 40, "dn": 0})
    assert prices(result) == pytest.approx({"tn": 60, "dn": 60 - 40})


def test_on_a_meshed_feeder_the_tightest_line_limits_the_reserve():
    meshed = replace(TRIANGLE, distribution_buses=frozenset({"a", "b"}))
    members = [at("a", "engine", 500, 999, ramp_up_mw_per_min=100, capacity=FAST), at("c", "big", 500, 60)]
    wide = replace(FLAT, ordc=replace(FLAT.ordc, block_mw=400))
    result = solve_dlmp(case(meshed, members, {"c": 100}, {"c": 1}), wide)
    assert prices(result, "reserve_mw")["a"] == pytest.approx(80 / (2 / 3))


def test_downward_reserve_is_limited_by_the_import_that_it_would_cause():
    feeder = Network(("tn", "dn"), (Line("head", "tn", "dn", 1, 12),), frozenset({"dn"}))
    members = [at("tn", "big", 500, 60), at("dn", "engine", 20, 5, capacity={"mfrr_down": (1, 0)})]
    curve = replace(FLAT.ordc, mean_mw=-1e4, surplus_cost=25)
    result = solve_dlmp(
        case(feeder, members, {"tn": 200, "dn": 25}, {"tn": 1}), replace(FLAT, ordc=curve, downward=True)
    )
    # The engine makes 20 of the feeder's 25 MW. Backing it down by 7 takes the import from 5 to the line's 12.
    assert prices(result, "reserve_down_mw")["dn"] == 7
    assert prices(result, "reserve_down_price") == pytest.approx({"tn": 25, "dn": 0})
    assert prices(result) == pytest.approx({"tn": 60, "dn": 60 + 25})


def test_both_pricing_rules_leave_something_to_pay():
    members = [at("a", "base", 100, 10), at("a", "block", 80, 70, pmin_mw=50, start_cost_eur=500)]
    result = solve_dlmp(case(Network(("a",)), members, {"a": 120}), DlmpSettings(gap=0))
    # Relaxed, a quarter of the block runs flat out, at 70 + 500 ÷ 20 MWh.
    assert prices(result, "hull_energy_price") == {"a": 95}
    paid = result.payments.set_index(["rule", "entity"])[["make_whole_eur", "lost_opportunity_eur"]]
    assert paid.loc["ip", "block"].tolist() == [500 + 50 * (70 - 10) / 4] * 2
    assert paid.loc["ip", "base"].tolist() == [0, 0]
    assert paid.loc["convex_hull", "block"].tolist() == [500 - 50 * (95 - 70) / 4] * 2
    assert paid.loc["convex_hull", "base"].tolist() == [0, 30 * (95 - 10) / 4]


def test_a_price_splits_into_system_and_both_congestions():
    lines = (Line("tie", "a", "b", 1, 30), Line("head", "b", "dn", 1, 5))
    members = [at("a", "cheap", 500, 10), at("b", "middle", 500, 30), at("dn", "dear", 500, 75)]
    result = solve_dlmp(case(Network(("a", "b", "dn"), lines, frozenset({"dn"})), members, {"b": 50, "dn": 8}), FLAT)
    parts = result.prices.set_index("bus")[["system_price", "tn_congestion", "dn_congestion"]]
    assert parts.T.to_dict("list") == {"a": [10, 0, 0], "b": [10, 20, 0], "dn": [10, 20, 45]}
    assert result.flows[["flow_mw", "use", "shadow_price"]].to_numpy().tolist() == [[30, 1, 20], [5, 1, 45]]


def test_each_season_and_block_gets_its_own_fit():
    starts = pd.date_range("2025-01-01", "2026-01-01", freq="15min", tz="CET", inclusive="left")
    mean_mw = 100 * (starts.month % 12 // 3) + 10 * (starts.hour // 4)
    curves = fit_curves(pd.Series(mean_mw + np.resize([-30, 30], len(starts)), starts.tz_convert("UTC")))
    assert curves["season"].unique().tolist() == ["winter", "spring", "summer", "autumn"]
    assert curves["mean_mw"].tolist() == [100 * season + 10 * block for season in range(4) for block in range(6)]
    assert curves["sigma_mw"].tolist() == pytest.approx([30] * 24, rel=1e-3)


@pytest.mark.parametrize(
    ("energy", "reserve", "limit_mw", "profit"),
    [(59.5, 58.5, 0.1, 0.1 * 58.5 + 0.9 * 9.5), (33, 58, 0.75, 0.75 * 58), (1, 0, 0.75, 0), (120, 30, 0.75, 70)],
)
def test_the_producer_sells_what_earns_most(energy, reserve, limit_mw, profit):
    assert Producer().profit_eur_per_h(np.array([energy]), np.array([reserve]), limit_mw) == pytest.approx(profit)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (Line("l", "a", "x", 1), "unknown bus x"),
        (Line("l", "a", "a", 1), "starts and ends at bus a"),
    ],
)
def test_a_broken_network_says_what_is_wrong(line, cause):
    with pytest.raises(InputError, match=cause):
        Network(("a", "b", "c"), (line,))
