"""What the gap proves, and where load can be shed or a surplus dumped."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.nodal import CURVE, Generator, System, full_model_cost, random_system
from zygos_models.dlmp import commit
from zygos_models.dlmp.case import Extras
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import solve_dlmp

ENERGY_ONLY = DlmpSettings(design="energy_only")
ONE_BUS = Network(("a",))


def unit(bus, pmax, cost, pmin=0, no_load=0, start=0):
    return Generator(bus, pmin, pmax, cost, no_load, start, np.inf)


def by_bus(result, name):
    return result.prices.groupby("bus")[name].sum().to_dict()


def test_a_large_cost_hides_no_shedding_that_a_unit_could_avoid():
    # 2 MW short for one period cost 1,500, which is far within 1% of the 3.6 million that the base unit costs.
    units = [unit("a", 20_000, 90), unit("a", 400, 120, pmin=30, start=300)]
    demand = np.array([[19_000] * 4 + [20_002] + [19_000] * 3], float)
    result = solve_dlmp(System(ONE_BUS, units, demand, {}).case(), ENERGY_ONLY)
    assert by_bus(result, "unserved_mw") == {"a": 0}
    assert result.dispatch.query("entity == 'G1' and t == 4")["output_mw"].item() == 30


def test_load_is_shed_where_a_start_costs_more_than_it_is_worth():
    units = [unit("a", 100, 10), unit("a", 400, 20, pmin=30, start=5_000)]
    result = solve_dlmp(System(ONE_BUS, units, np.array([[102.0]]), {}).case(), ENERGY_ONLY)
    assert by_bus(result, "unserved_mw") == {"a": 2}


def test_no_constant_changes_the_gap_or_the_commitment():
    system, rough = random_system(5, periods=4, committed=6), DlmpSettings(design="energy_only", gap=0.2)
    plain = solve_dlmp(system.case(), rough)
    assert plain.solver.gap > 0
    with_fixed_cost = solve_dlmp(replace(system.case(), extras={"G0": Extras(fixed_cost_eur_per_h=1e7)}), rough)
    slow = [replace(each, ramp=np.inf) for each in system.units]
    with_reserve_that_nobody_has = solve_dlmp(replace(system, units=slow).case(), replace(rough, design="scarcity"))
    for result in (with_fixed_cost, with_reserve_that_nobody_has):
        assert result.solver.objective > 100 * plain.solver.objective
        assert result.solver.gap == pytest.approx(plain.solver.gap, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_every_bound_on_the_way_is_one_of_the_full_model(seed, monkeypatch):
    """Each is proved while the LP has only some of the limits and slacks."""
    system, bounds = random_system(seed, transmission=4, periods=3, committed=5), []
    system.demand *= 1 + seed % 3  # From no shedding to much.
    settings = DlmpSettings(gap=0, ordc=CURVE, deliverable_on="all", n_minus_1=seed >= 4)
    proven = commit.Committing._proven
    monkeypatch.setattr(commit.Committing, "_proven", lambda self: bounds.append(self._bound_eur) or proven(self))
    result, cost = solve_dlmp(system.case(), settings), full_model_cost(system, settings)
    assert max(bounds) <= cost + 1e-3
    assert result.solver.bound == pytest.approx(cost, rel=1e-6) == result.solver.objective
    assert seed or bounds[0] < cost - 1


def triangle(limit_mw):
    return Network(
        ("a", "b", "c"), (Line("ab", "a", "b", 1, limit_mw), Line("bc", "b", "c", 1), Line("ac", "a", "c", 1))
    )


def test_a_bus_sheds_no_more_than_its_load():
    # ab carries ⅔ of what goes to b and ⅓ of what goes to c. So b's 6 MW go first, and then 90 − 3 × 10 at c.
    result = solve_dlmp(
        System(triangle(10), [unit("a", 500, 10)], np.array([[0.0], [6], [90]]), {}).case(), ENERGY_ONLY
    )
    assert by_bus(result, "unserved_mw") == {"a": 0, "b": 6, "c": 60}
    assert by_bus(result, "energy_price")["c"] == 3000


def test_a_bus_dumps_only_what_is_injected_there():
    # b's fixed 60 MW go to c, a third of them through a. Dumping at a would relieve ac as well, but a's unit is idle.
    lines = (Line("ab", "a", "b", 1), Line("bc", "b", "c", 1), Line("ac", "a", "c", 1, 5))
    system = System(
        Network(("a", "b", "c"), lines), [unit("a", 50, 10), unit("c", 99, 10)], np.array([[0.0], [-60], [60]]), {}
    )
    assert by_bus(solve_dlmp(system.case(), ENERGY_ONLY), "unserved_mw") == {"a": 0, "b": -45, "c": 0}


def test_a_load_that_is_shed_whole_has_the_value_of_lost_load():
    network = Network(("a", "b"), (Line("ab", "a", "b", 1, 0),))
    result = solve_dlmp(System(network, [unit("a", 50, 10)], np.array([[5.0], [7]]), {}).case(), ENERGY_ONLY)
    assert by_bus(result, "energy_price") == {"a": 10, "b": 3000}


def test_a_limit_that_nothing_can_keep_is_named():
    lines = (Line("shifter", "a", "b", 1, 10, shift_mw=100), Line("back", "a", "b", 1))
    result = solve_dlmp(
        System(Network(("a", "b"), lines), [unit("a", 50, 10)], np.array([[5.0], [0]]), {}).case(), ENERGY_ONLY
    )
    assert result.flows["flow_mw"].tolist() == [50, -50]
    assert by_bus(result, "unserved_mw") == {"a": 0, "b": 0}
    assert "no dispatch keeps line shifter within its limit" in result.notes[0]
