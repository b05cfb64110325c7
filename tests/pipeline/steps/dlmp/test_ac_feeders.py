"""AC feeders against pandapower's power flow, and their prices against its finite differences."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize

from tests.support.nodal_files import priced
from tests.support.power_flow import PowerFlow
from zygos_models.dlmp.worst_bus import PARTS

UNITS = "entity,kind,bus,pmax_mw,marginal_cost_eur_per_mwh,must_run,min_mvar,max_mvar,mfrr_up_mw,mfrr_down_mw,draw_mw\n"
# The substation trades both ways at 20, whatever the file says. Its output counts from −100 MW.
SUBSTATION = "G1,thermal,,200,20,true,,,,,100\n"
# A transformer drawn towards the root, another away from it, line charging, and both kinds of shunt.
SMALL = """function mpc = small
mpc.baseMVA = 10;
mpc.bus = [
    1 3 0   0   0    0   1 1 0 20 1 1    1
    2 1 1.0 0.4 0    0   1 1 0 20 1 1.05 0.9
    3 1 1.5 0.5 0.05 0.3 1 1 0 20 1 1.05 0.9
    4 1 0.8 0.3 0    0   1 1 0 20 1 1.05 0.9
    5 1 0.6 0.2 0    0   1 1 0 20 1 1.05 0.9
];
mpc.gen = [1 0 0 10 -10 1.02 10 1 10 0];
mpc.branch = [
    1 2 0.02 0.06 0    0 0 0 0.99 0 1
    2 3 0.10 0.08 0.01 0 0 0 0    0 1
    4 3 0.15 0.10 0.02 0 0 0 0.99 0 1
    2 5 0.20 0.10 0    0 0 0 0    0 1
];
mpc.gencost = [2 0 0 2 20 0];
"""


class Solved:
    """A feeder's file with some more units, priced by Zygos, beside pandapower's view of the same file."""

    def __init__(self, folder, units="", settings=None, **files):
        (path,) = folder.glob("*.m")
        self.flow = PowerFlow(path)
        units = SUBSTATION.replace(",,", f",{self.flow.names[self.flow.root]},", 1) + units
        self.priced = priced(folder, {"feeders": "ac"} | (settings or {}), entities_csv=UNITS + units, **files)
        self.buses = self.priced.result.prices.set_index("bus").loc[self.flow.names]
        self.units = self.priced.result.dispatch.set_index("entity")
        load = self.flow.load_mva
        served = 1 - self.buses["unserved_mw"].to_numpy() / np.where(load.real > 0, load.real, 1)
        self.injection = -load * served
        for name, _, bus, *_ in (row.split(",") for row in units.splitlines()[1:]):
            self.injection += self.at(bus) * (
                self.units["output_mw"][name] + 1j * self.units["output_mvar"].fillna(0)[name]
            )

    def at(self, bus):
        return np.array(self.flow.names) == bus

    def voltage(self, bus):
        return lambda injection: np.abs(self.flow.voltages(injection))[self.at(bus)].item()

    def check(self, limit=None, marginal=None):
        """Voltages, the balance and the prices. With a binding `limit`, `marginal` is the bus and cost that holds it."""
        flow, injection = self.flow, self.injection
        assert self.buses["voltage_pu"].to_numpy() == pytest.approx(np.abs(flow.voltages(injection)), abs=1e-5)
        assert self.units["output_mw"]["G1"] == pytest.approx(flow.import_mw(injection), abs=1e-4)
        assert self.buses[list(PARTS)].sum(axis=1).to_numpy() == pytest.approx(self.buses["energy_price"], abs=1e-5)
        for bus in {
            *flow.names[:: len(flow.names) // 3],
            self.buses["voltage_pu"].idxmin(),
            self.buses["voltage_pu"].idxmax(),
        }:
            expected = 20 * flow.slope(flow.import_mw, injection, bus)
            assert self.buses["loss_part"][bus] == pytest.approx(expected - 20, abs=0.04)
            if limit:  # The marginal unit answers one more MW by just as much as keeps the limit.
                answer_mw = flow.slope(limit, injection, bus) / flow.slope(limit, injection, marginal[0])
                expected += answer_mw * (marginal[1] - 20 * flow.slope(flow.import_mw, injection, marginal[0]))
            assert self.buses["energy_price"][bus] == pytest.approx(expected, rel=0.002, abs=0.01)


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.m").write_text(SMALL)
    return tmp_path


def limits(names, low, high):
    return "bus,level,min_voltage_pu,max_voltage_pu\n" + "".join(f"{bus},transmission,{low},{high}\n" for bus in names)


@pytest.mark.parametrize("name", ["case18", "case22", "case33bw", "case85", "case141", "case533mt_hi"])
def test_real_feeders_as_they_are_with_pv_and_against_a_voltage_limit(sample_data, tmp_path, name):
    flow = PowerFlow(shutil.copy(sample_data / f"matpower-feeders/{name}.m", tmp_path) and tmp_path / f"{name}.m")
    wide, load_mw = limits(flow.names, 0.8, 1.3), flow.load_mva.real.sum()
    plain = Solved(tmp_path, buses_csv=wide)
    plain.check()
    weakest, lowest_pu = plain.buses["voltage_pu"].idxmin(), plain.buses["voltage_pu"].min()

    loaded = [(bus, mw) for bus, mw in zip(flow.names, flow.load_mva.real, strict=True) if mw > 0]
    pv = "".join(f"PV{bus},thermal,{bus},{1.3 * mw},0,true,,,,,\n" for bus, mw in loaded)
    sunny = Solved(tmp_path, pv, buses_csv=wide)
    assert sunny.units["output_mw"]["G1"] < -0.2 * load_mw
    sunny.check()

    tight = (
        limits([weakest], lowest_pu + 0.003, 1.3)
        + wide.replace(f"\n{weakest},transmission,0.8,1.3", "").partition("\n")[2]
    )
    held = Solved(tmp_path, f"engine,thermal,{weakest},{load_mw},90,true,,,,,\n", buses_csv=tight)
    assert held.buses["voltage_pu"][weakest] == pytest.approx(lowest_pu + 0.003, abs=1e-5)
    assert held.buses["voltage_part"][weakest] > 50
    held.check(held.voltage(weakest), (weakest, 90))


def test_taps_charging_and_shunts(small):
    solved = Solved(small)
    solved.check()
    flows = solved.priced.result.flows
    shunt_mw = 0.05 * solved.buses["voltage_pu"]["3"] ** 2
    assert flows["loss_mw"].sum() == pytest.approx(solved.flow.import_mw(solved.injection) - 3.9 - shunt_mw, abs=1e-5)
    assert flows["flow_mw"][2] == pytest.approx(-0.8)  # Drawn from bus 4, which takes 0.8 MW.
    assert solved.priced.notes == []


def test_pv_is_curtailed_at_the_upper_limit_and_not_burnt_in_invented_losses(small):
    solved = Solved(small, "pv,thermal,4,9,0,true,,,,,\n")
    without_pv = -solved.flow.load_mva
    most_mw = brentq(lambda mw: solved.voltage("4")(without_pv + mw * solved.at("4")) - 1.05, 0, 9)
    assert solved.units["output_mw"]["pv"] == pytest.approx(most_mw, abs=1e-3)
    solved.check(solved.voltage("4"), ("4", 0))
    assert "relaxation is not exact in 1 of 1 periods" in solved.priced.notes[0]


def test_a_negative_price_invents_no_losses(small):
    result = priced(small, {"feeders": "ac"}, entities_csv=UNITS + "G1,thermal,1,,-30,true,,,,,\n")
    flow = PowerFlow(small / "small.m")
    assert result.result.dispatch["output_mw"].item() == pytest.approx(flow.import_mw(-flow.load_mva), abs=1e-5)
    expected = [-30 * flow.slope(flow.import_mw, -flow.load_mva, bus) for bus in flow.names]
    assert result.result.prices["energy_price"].tolist() == pytest.approx(expected, rel=1e-3)
    assert "not exact" in result.notes[0]


def test_a_rating_is_on_apparent_power(small):
    solved = Solved(
        small,
        "engine,thermal,4,5,70,true,,,,,\n",
        lines_csv="line,from_bus,to_bus,reactance_pu,limit_mw\nL2,2,3,0.8,2\n",
    )
    assert solved.flow.line_mva(solved.injection)[1] == pytest.approx(2, abs=1e-4)
    assert solved.priced.result.flows["use"][1] == 1
    solved.check(lambda injection: solved.flow.line_mva(injection)[1], ("4", 70))


def test_output_and_reactive_power_are_those_that_a_general_optimiser_finds(small):
    solved = Solved(small, "a,thermal,4,3,20.3,true,-1,1,,,\nb,thermal,5,3,20.2,true,-1,1,,,\n")

    def cost(x):
        injection = -solved.flow.load_mva + solved.at("4") * (x[0] + 1j * x[1]) + solved.at("5") * (x[2] + 1j * x[3])
        return 20 * solved.flow.import_mw(injection) + 20.3 * x[0] + 20.2 * x[2]

    best = minimize(cost, [1, 0, 1, 0], bounds=[(0, 3), (-1, 1)] * 2, options={"eps": 1e-5})
    assert 0.1 < best.x[0] < 2.9  # It is the losses alone that stop it.
    assert 4 * solved.priced.result.solver.objective - 100 * 20 == pytest.approx(best.fun, abs=1e-3)
    solved.check()


def test_a_load_beyond_voltage_collapse_is_shed_down_to_the_limit(small):
    (small / "small.m").write_text(SMALL.replace("0.8 0.3", "30 10"))
    solved = Solved(small)
    assert solved.buses["voltage_pu"].min() == pytest.approx(0.9, abs=1e-5)
    assert np.abs(solved.flow.voltages(solved.injection)).min() == pytest.approx(0.9, abs=1e-4)
    assert "load is shed" in solved.priced.notes[0]


@pytest.mark.parametrize(("way", "limit_pu"), [(1, 1.05), (-1, 0.99)])
def test_deliverable_reserve_stops_at_a_voltage_limit(small, way, limit_pu):
    """Upward, an idle engine offers it; downward, one that runs flat out."""
    curve = {"mean_mw": way * 1e4, "sigma_mw": 1, "blocks": 1, "voll": 3000, "marginal_cost": 2990, "surplus_cost": 10}
    engine = "engine,thermal,4,9,500,true,,,9,,\n" if way > 0 else "engine,thermal,4,2,1,true,,,,2,\n"
    column = "reserve_mw" if way > 0 else "reserve_down_mw"
    held = {}
    for design in ("scarcity", "deliverability"):
        settings = {"design": design, "downward": way < 0, "ordc": curve}
        solved = Solved(small, engine, settings, buses_csv=limits(["4"], 0.9 if way > 0 else limit_pu, 1.05))
        held[design] = solved.voltage("4")(solved.injection + way * solved.units[column]["engine"] * solved.at("4"))
    assert way * (held["scarcity"] - limit_pu) > 0.005
    assert held["deliverability"] == pytest.approx(limit_pu, abs=1e-5)
    assert solved.buses[column.replace("_mw", "_price")][["1", "4"]].tolist() == pytest.approx([10, 0], abs=1e-3)


def test_a_copy_keeps_its_voltages_at_any_scale_and_a_meshed_one_stays_dc(small):
    (small / "ring.m").write_text(SMALL.replace("    2 5 0.20", "    4 5 0.1 0.1 0 0 0 0 0 0 1\n    2 5 0.20"))
    flow = PowerFlow(small / "small.m")
    result = priced(
        small,
        {"feeders": "ac"},
        buses_csv="bus,level,load_share\nA,transmission,39\nB,transmission,5\n",
        lines_csv="line,from_bus,to_bus,reactance_pu\nAB,A,B,0.1\n",
        entities_csv="entity,kind,bus,pmax_mw,marginal_cost_eur_per_mwh\nG,thermal,B,99,20\n",
        feeders_csv="feeder,network,bus\nF,small,A\nM,ring,B\n",
    )
    buses = result.result.prices.set_index("bus")
    assert buses["voltage_pu"][[f"F/{bus}" for bus in flow.names]].tolist() == pytest.approx(
        np.abs(flow.voltages(-flow.load_mva)), abs=1e-5
    )
    assert result.result.flows.set_index("line")["flow_mw"]["AB"] == pytest.approx(
        -10 * flow.import_mw(-flow.load_mva), abs=1e-4
    )
    assert pd.isna(buses["voltage_pu"]["M/4"]) and buses["energy_price"]["M/4"] == 20
    assert "a feeder that is meshed stays DC, without losses or voltages: that of bus M/1" in result.notes


def test_the_default_is_dc(small):
    buses = priced(small).result.prices
    assert (buses["energy_price"] == 20).all() and buses["voltage_pu"].isna().all()
