from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support.market import member, running
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.model import solve_dlmp
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.ordc import Ordc
from zygos_models.dlmp.settings import DlmpSettings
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


def test_transfer_factors_are_the_identity_on_a_radial_feeder():
    radial = Network(("a", "b", "c"), (Line("ab", "a", "b", 0.3), Line("bc", "b", "c", 0.7)))
    assert radial.transfer_factors([0, 1]) == {0: {0: pytest.approx(1)}, 1: {1: pytest.approx(1)}}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (Line("l", "a", "x", 1), "unknown bus x"),
        (Line("l", "a", "b", 0), "zero reactance"),
        (Line("l", "a", "b", 1), "connects c"),
    ],
)
def test_a_broken_network_says_what_is_wrong(line, cause):
    with pytest.raises(InputError, match=cause):
        Network(("a", "b", "c"), (line,))
