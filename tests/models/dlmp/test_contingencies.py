"""N-1, against arithmetic and against a model that has every outage's network written out."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.nodal import CURVE, Generator, System, full_model_cost, random_system
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import solve_dlmp

SECURE = DlmpSettings(design="energy_only", gap=0, n_minus_1=True, ordc=CURVE)


def solved(*lines):
    units = [Generator("a", 0, 500, 10, 0, 0, np.inf), Generator("b", 0, 500, 40, 0, 0, np.inf)]
    network = Network(("a", "b", "c"), (*lines, Line("spur", "b", "c", 1, 200)))
    return solve_dlmp(System(network, units, np.array([[0.0], [0], [150]]), {}).case(), SECURE)


def test_the_weaker_circuit_s_emergency_rating_limits_the_transfer():
    result = solved(Line("strong", "a", "b", 1, 100), Line("weak", "b", "a", 3, 60, emergency_mw=80))
    flows = result.flows.set_index("line")
    assert flows["flow_mw"].to_dict() == {"strong": 60, "weak": -20, "spur": 150}
    assert flows["contingency"].dropna().to_dict() == {"weak": "strong"}
    assert flows.loc["weak", ["contingency_flow_mw", "use", "shadow_price"]].tolist() == [-80, 1, 30]
    assert result.prices["tn_congestion"].tolist() == [0, 30, 30]
    assert result.notes == ("N-1 leaves out the radial lines, whose loss would split the grid: spur",)


@pytest.mark.parametrize("other", [Line("other", "a", "b", 0), Line("other", "a", "b", 1, shift_mw=30)])
def test_a_coupler_or_a_phase_shifter_can_be_lost_too(other):
    result = solved(other, Line("weak", "a", "b", 1, 70))
    assert result.dispatch["output_mw"].tolist() == pytest.approx([70, 80])


@pytest.mark.parametrize("seed", range(5))
def test_the_cost_is_that_of_every_outage_written_out(seed):
    system, rng = random_system(seed, transmission=6, committed=1), np.random.default_rng(seed)
    lines = (*system.network.lines, Line("chord", "t0", "t3", 0.5, 40))
    lines = [k if system.network.is_distribution(k) else replace(k, limit_mw=k.limit_mw / 3, emergency_mw=k.limit_mw / rng.uniform(2, 3)) for k in lines]  # fmt: skip
    system.network = replace(system.network, lines=tuple(lines))
    result, cost = solve_dlmp(system.case(), SECURE), full_model_cost(system, SECURE)
    assert result.solver.objective == pytest.approx(cost, rel=1e-7)
    assert cost > full_model_cost(system, replace(SECURE, n_minus_1=False)) + 1
    assert result.flows["contingency"].notna().any()
