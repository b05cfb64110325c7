"""Random nodal cases, and the thesis's model of them written out in full with dense matrices, apart from Zygos's."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import integrate, stats

from tests.support.market import member, running
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.network import Line, Network
from zygos_models.dlmp.ordc import Ordc

CURVE = Ordc(voll=1000, marginal_cost=800, mean_mw=20, sigma_mw=30, blocks=6, block_mw=15, surplus_cost=120)


@dataclass
class Generator:
    bus: str
    pmin: float
    pmax: float
    cost: float
    no_load: float
    start: float
    ramp: float
    """MW a minute, for a fast unit; otherwise infinite."""


@dataclass
class System:
    network: Network
    units: list[Generator]
    demand: np.ndarray
    ordc: dict[str, float]

    def case(self):
        members = []
        for i, unit in enumerate(self.units):
            fast = {"mfrr_up": (1, 0), "mfrr_down": (1, 0)} if np.isfinite(unit.ramp) else {}
            costs = {"pmin_mw": unit.pmin, "no_load_cost_eur_per_h": unit.no_load, "start_cost_eur": unit.start}
            ramps = {"ramp_up_mw_per_min": unit.ramp, "ramp_down_mw_per_min": unit.ramp}
            initial = None if unit.pmin else running(unit.pmax / 2)
            members.append(
                member(
                    f"G{i}",
                    unit.pmax,
                    unit.cost,
                    capacity=fast,
                    entity={"bus": unit.bus},
                    initial=initial,
                    **costs,
                    **ramps,
                )
            )
        demand = dict(zip(self.network.buses, self.demand, strict=True))
        return DlmpCase(self.network, tuple(on(self.demand.shape[1]) for on in members), demand, {}, self.ordc)


def random_system(seed, transmission=3, feeders=2, size=3, periods=2, committed=2, ordc_buses=2):
    """A ring with feeders, every other one of them meshed."""
    rng = np.random.default_rng(seed)
    ring = [f"t{i}" for i in range(transmission)]
    ends, buses = [(a, b, 60) for a, b in zip(ring, ring[1:] + ring[:1], strict=True)], list(ring)
    for f in range(feeders):
        own = [f"f{f}.{i}" for i in range(size)]
        ends += [(str(rng.choice(ring)), own[0], 30)] + [(own[rng.integers(i)], own[i], 15) for i in range(1, size)]
        ends += [(*map(str, rng.choice(own, 2, replace=False)), 15) for _ in range((f + 1) % 2 * (1 + size // 8))]
        buses += own
    lines = tuple(
        Line(f"l{k}", a, b, rng.uniform(0.1, 1), mw * rng.uniform(0.5, 1.5)) for k, (a, b, mw) in enumerate(ends)
    )
    units = [Generator(bus, 0, rng.uniform(30, 60), rng.uniform(60, 120), 0, 0, np.inf) for bus in ring]
    units += [
        Generator(bus, 0, rng.uniform(10, 30), rng.uniform(5, 150), 0, 0, rng.uniform(2, 3))
        for bus in buses[transmission:]
        if rng.random() < 0.7
    ]
    units += [
        Generator(
            str(rng.choice(ring)),
            rng.uniform(5, 15),
            40,
            rng.uniform(10, 60),
            rng.uniform(0, 400),
            rng.uniform(0, 200),
            np.inf,
        )
        for _ in range(committed)
    ]
    demand = rng.uniform(0.3, 1, (len(buses), periods)) * np.array([[40 if bus in ring else 6] for bus in buses])
    ordc = dict(zip(ring[:ordc_buses], rng.dirichlet(np.ones(ordc_buses)).tolist(), strict=True))
    return System(Network(tuple(buses), lines, frozenset(buses[transmission:])), units, demand, ordc)


def ptdf(network):
    incidence = np.array(
        [[(line.from_bus == bus) - (line.to_bus == bus) for bus in network.buses] for line in network.lines]
    )
    weighted = incidence / np.array([[line.reactance_pu] for line in network.lines])
    return weighted @ np.linalg.pinv(incidence.T @ weighted), incidence


def _ptdf_without(lost, network):
    return ptdf(replace(network, lines=network.lines[:lost] + network.lines[lost + 1 :]))[0]


def _secure_against(lost, network, solver, flows):
    """Every transmission line of these systems is in the ring, so none is radial."""
    if not network.is_distribution(network.lines[lost]):
        for line, flow in zip(network.lines[:lost] + network.lines[lost + 1 :], flows, strict=True):
            rating_mw = line.emergency_mw or line.limit_mw
            solver.addConstrs(flow <= rating_mw, flow >= -rating_mw)


def _block_prices(curve, way):
    value, imbalance = (
        curve.voll - curve.marginal_cost if way > 0 else curve.surplus_cost,
        stats.norm(way * curve.mean_mw, curve.sigma_mw),
    )
    edges = curve.block_mw * np.arange(curve.blocks + 1)
    return [value * integrate.quad(imbalance.sf, a, a + curve.block_mw)[0] / curve.block_mw for a in edges[:-1]]


def full_model_cost(system, settings):
    """Cost, with the value of the reserve that is not bought. No ramp binds in these systems."""
    network, curve, solver = system.network, settings.ordc, highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    factors, incidence = ptdf(network)
    transfer, nothing = (factors @ incidence.T).round(10), 0 * solver.addVariable(0, 0)
    ways = {
        way: _block_prices(curve, way)
        for way in ([] if settings.design == "energy_only" else [1, -1][: 1 + settings.downward])
    }

    def new(high=np.inf, cost=0.0):
        return solver.addVariable(0, high, cost)

    def weighted(weights, terms):
        return sum((float(w) * term for w, term in zip(weights, terms, strict=True) if abs(w) > 1e-9), nothing)

    was_on, offset = [0.0] * len(system.units), 0.0
    for demand in system.demand.T:
        made = [nothing] * len(demand)
        reserve = {way: [nothing] * len(demand) for way in ways}
        for i, unit in enumerate(system.units):
            on = solver.addBinary(obj=unit.no_load / 4) if unit.pmin else nothing + 1
            mw, bus = new(cost=unit.cost / 4), network.buses.index(unit.bus)
            held = {way: new(7.5 * unit.ramp if np.isfinite(unit.ramp) and way in ways else 0) for way in (1, -1)}
            solver.addConstrs(
                mw + held[1] <= unit.pmax * on, mw - held[-1] >= unit.pmin * on, new(cost=unit.start) >= on - was_on[i]
            )
            was_on[i], made[bus] = on, made[bus] + mw
            for way in ways:
                reserve[way][bus] = reserve[way][bus] + held[way]
        energy = []
        for made_mw, load_mw in zip(made, demand.tolist(), strict=True):
            shed, dumped = new(max(load_mw, 0), curve.voll / 4), new(cost=curve.voll / 4)
            solver.addConstr(dumped <= made_mw + max(-load_mw, 0))
            energy.append(made_mw + shed - dumped - load_mw)
        solver.addConstr(sum(energy, nothing) == 0)
        flows = [weighted(row, energy) for row in factors]
        for line, flow in zip(network.lines, flows, strict=True):
            solver.addConstrs(flow <= line.limit_mw, flow >= -line.limit_mw)
        for lost in range(len(network.lines)) if settings.n_minus_1 else ():
            _secure_against(lost, network, solver, [weighted(row, energy) for row in _ptdf_without(lost, network)])
        for way, prices in ways.items():
            for name, share in system.ordc.items():
                bus, offset = network.buses.index(name), offset + share * curve.block_mw * sum(prices) / 4
                reserve[way][bus] = reserve[way][bus] - sum(new(share * curve.block_mw, -price / 4) for price in prices)
            forward, backward = ([new() for _ in network.lines] for _ in range(2))
            for net, leaving in zip(reserve[way], incidence.T, strict=True):
                solver.addConstr(way * net == weighted(leaving, forward) - weighted(leaving, backward))
            for line, flow, row in zip(network.lines, flows, transfer, strict=True):
                if settings.design == "deliverability" and (
                    settings.deliverable_on == "all" or network.is_distribution(line)
                ):
                    along, against = row.clip(min=0), (-row).clip(min=0)
                    solver.addConstr(flow + weighted(along, forward) + weighted(against, backward) <= line.limit_mw)
                    solver.addConstr(weighted(along, backward) + weighted(against, forward) - flow <= line.limit_mw)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() + offset
