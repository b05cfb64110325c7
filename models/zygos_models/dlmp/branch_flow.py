"""The AC power flow of a radial feeder, by the branch-flow model, and how it answers to each injection.

The model is Baran and Wu's (1989). Each bus j is fed by one line, from its parent i. With P and Q the power that enters
that line, l the square of its current and v the square of a voltage:

    P[j] = load[j] + r[j] * l[j] + sum of P over j's children
    Q[j] = reactive load[j] + x[j] * l[j] + sum of Q over j's children
    v[j] = v[i] - 2 * (r[j] * P[j] + x[j] * Q[j]) + (r[j]² + x[j]²) * l[j]
    l[j] = (P[j]² + Q[j]²) / v[i]

On a radial feeder these are the exact AC equations. Arrays here are the feeder's buses by cases, and a line goes by
the bus that it feeds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from zygos_models.dlmp.network import AcBus, Mask, Network, Numbers, some_of
from zygos_models.market import Array

_BASE_MVA = 100.0
_MOST_SWEEPS = 200
_COLLAPSED = 0.3**2
"""A square of a voltage below which the sweeps are running away."""


class State(NamedTuple):
    """A solution of the equations; or, for `Feeder.gradient`, a function's derivatives by each of these."""

    p_mw: Array
    q_mvar: Array
    current_squared: Array
    voltage_squared: Array

    def at(self, cases: Numbers) -> "State":
        """Some of the cases."""
        return State._make(each[:, cases] for each in self)


class Feeder:
    """A radial feeder that hangs from the transmission bus `root`. Its `buses` come each after its parent."""

    def __init__(self, network: Network, root: int, lines: Numbers) -> None:
        ends = network.ends[lines]
        joined = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(network.buses),) * 2)
        order, parents = breadth_first_order(joined.tocsr(), root, directed=False)
        self.root, self.buses = root, order[1:].astype(int)
        place = np.full(len(network.buses), -1)
        place[self.buses] = np.arange(len(self.buses))
        self.parent = place[parents[self.buses]]
        """The place of each bus's parent; −1 for the root."""
        self.lines = lines[np.argsort(place[ends].max(axis=1))]
        self.outward = (network.ends[self.lines, 1] == self.buses)[:, None]
        """Whether a line is drawn from the parent."""
        self.name = network.buses[self.buses[0]]

        def of_lines(field: str) -> Array:
            return np.array([[getattr(network.lines[k], field)] for k in self.lines], float)

        def of_buses(field: str) -> Array:
            return np.array(
                [[getattr(network.ac_buses.get(network.buses[i], AcBus()), field)] for i in self.buses], float
            )

        tap = of_lines("tap_ratio")
        self.r, self.x = of_lines("resistance_pu") / _BASE_MVA, of_lines("reactance_pu") / tap / _BASE_MVA
        self.rating_mva = of_lines("limit_mw")
        self.root_pu = network.ac_buses.get(network.buses[root], AcBus()).voltage_pu or 1.0
        held_pu = of_buses("voltage_pu")
        free = np.isnan(held_pu)
        self.min_pu = np.where(free, of_buses("min_voltage_pu"), 0.0)
        self.max_pu = np.where(free, of_buses("max_voltage_pu"), np.inf)

        count, fed = len(self.buses), np.flatnonzero(self.parent >= 0)
        self._of_parent = sparse.csr_array((np.ones(len(fed)), (fed, self.parent[fed])), shape=(count, count))
        self._of_root = (self.parent < 0)[:, None] * self.root_pu**2
        # A tap sits at the line's `from_bus`: it scales the voltage before the impedance, or after it.
        self._before, self._after = np.where(self.outward, tap**-2, 1.0), np.where(self.outward, 1.0, tap**2)
        self._passed_on = free * self._after
        self._source = np.where(free, self._before * self._after * self._of_root, held_pu**2)
        self._half_charging = of_lines("charging_mvar") / 2
        charging = self._half_charging / self._after + self._of_parent.T @ (self._half_charging * self._before)
        self.shunt_mw, self._shunt_mvar = of_buses("shunt_mw"), of_buses("shunt_mvar") + charging
        identity, gain = sparse.eye_array(count), sparse.diags_array((self._before * self._passed_on)[:, 0])
        self._beyond = splu((identity - self._of_parent.T).tocsc(), permc_spec="NATURAL")
        self._along = splu((identity - gain @ self._of_parent).tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)

    def exports(self, injection: Array) -> Array:
        """What each line would carry towards the root without losses: the sum of all beyond it."""
        return self._beyond.solve(injection)

    def injections(self, exports: Array) -> Array:
        """The inverse of `exports`."""
        return exports - self._of_parent.T @ exports

    def only_through(self, lines: Mask, gradient: Array) -> Array:
        """The gradient by injections whose flows count only on these lines."""
        return self._beyond.solve(lines * (gradient - self._of_parent @ gradient), "T")

    def _sending(self, voltage_squared: Array) -> Array:
        return self._before * (self._of_parent @ voltage_squared + self._of_root)

    def solve(self, net_mw: Array, net_mvar: Array) -> tuple[State, Mask]:
        """The state at these net injections, by backward and forward sweeps, and the cases that have one.

        `net_mw` counts the shunts at 1 pu already, as the DC model does.
        """
        r, x = self.r, self.x
        current, voltage = np.zeros(net_mw.shape), np.ones(net_mw.shape)
        collapsed = np.zeros(net_mw.shape[1], bool)
        for _ in range(_MOST_SWEEPS):
            p = self._beyond.solve(r * current + self.shunt_mw * (voltage - 1) - net_mw)
            q = self._beyond.solve(x * current - self._shunt_mvar * voltage - net_mvar)
            current, before = (p * p + q * q) / self._sending(voltage), voltage
            drop = 2 * (r * p + x * q) - (r * r + x * x) * current
            voltage = self._along.solve(self._source - self._passed_on * drop)
            collapsed |= ~((voltage > _COLLAPSED) & (voltage < 1 / _COLLAPSED)).all(axis=0)
            current[:, collapsed], voltage[:, collapsed] = 0.0, 1.0
            settled = np.abs(voltage - before).max(axis=0) < 1e-9
            if (settled | collapsed).all():
                break
        return State(p, q, current, voltage), settled & ~collapsed

    def losses_mw(self, state: State) -> Array:
        """By case: what the lines lose, and what the shunts draw beyond their draw at 1 pu."""
        return (self.r * state.current_squared + self.shunt_mw * (state.voltage_squared - 1)).sum(axis=0)

    def terminals(self, state: State) -> tuple[Array, Array]:
        """Each line's complex power at its parent's end and at its own bus's, both away from the root."""
        entering = state.p_mw + 1j * state.q_mvar
        leaving = entering - (self.r + 1j * self.x) * state.current_squared
        return (
            entering - 1j * self._half_charging * self._sending(state.voltage_squared),
            leaving + 1j * self._half_charging * state.voltage_squared / self._after,
        )

    def gradient(self, state: State, direct: State) -> tuple[Array, Array]:
        """A function's derivatives by each bus's active and reactive injection, from its `direct` ones by the state.

        This is the sweep run backwards (the adjoint method), so one pass serves all buses.
        """
        r, x, sending = self.r, self.x, self._sending(state.voltage_squared)
        current_by_p, current_by_q = 2 * state.p_mw / sending, 2 * state.q_mvar / sending
        current_by_voltage = -self._before * state.current_squared / sending
        by_load = by_reactive_load = np.zeros(sending.shape)
        by_current = direct.current_squared
        for _ in range(_MOST_SWEEPS):
            by_voltage = direct.voltage_squared + self.shunt_mw * by_load - self._shunt_mvar * by_reactive_load
            by_voltage += self._of_parent.T @ (current_by_voltage * by_current)
            by_drop, before = -self._passed_on * self._along.solve(by_voltage, "T"), by_load
            by_load = self._beyond.solve(direct.p_mw + 2 * r * by_drop + current_by_p * by_current, "T")
            by_reactive_load = self._beyond.solve(direct.q_mvar + 2 * x * by_drop + current_by_q * by_current, "T")
            by_current = direct.current_squared + r * by_load + x * by_reactive_load - (r * r + x * x) * by_drop
            if (np.abs(by_load - before).max(axis=0) <= 1e-6 * np.abs(by_load).max(axis=0)).all():
                break
        return -by_load, -by_reactive_load


def with_radial_islands_as_feeders(network: Network) -> Network:
    """In a grid without distribution buses, each radial island with resistances is a feeder from its reference bus."""
    if network.distribution_buses:
        return network
    island_of_line, islands = network.island_of[network.ends[:, 0]], len(network.references)
    resistive = np.bincount(island_of_line, [bool(line.resistance_pu) for line in network.lines], islands) > 0
    radial = np.bincount(island_of_line, minlength=islands) < np.bincount(network.island_of)
    buses = np.setdiff1d(np.flatnonzero((radial & resistive)[network.island_of]), network.references)
    return replace(network, distribution_buses=frozenset(network.buses[i] for i in buses))


def radial_feeders(network: Network) -> tuple[list[Feeder], list[str]]:
    """The feeders that the model can take, and notes on those that it cannot."""
    feeders: list[Feeder] = []
    left: dict[str, list[str]] = {}
    for number in np.unique(network.feeder_of[network.is_feeder_bus]):
        buses, lines = np.flatnonzero(network.feeder_of == number), np.flatnonzero(network.feeder_of_line == number)
        if (root := network.connections.get(int(buses[0]))) is None:
            reason = "hangs from no transmission bus"
        elif len(lines) > len(buses):
            reason = "is meshed"
        elif not any(network.lines[k].resistance_pu for k in lines):
            reason = "has no resistance_pu"
        else:
            feeders.append(Feeder(network, root, lines))
            continue
        left.setdefault(reason, []).append(network.buses[buses[0]])
    notes = [
        f"a feeder that {reason} stays DC, without losses or voltages: that of bus {some_of(names)}"
        for reason, names in left.items()
    ]
    if not network.distribution_buses:
        notes.append("the grid is meshed or has no resistances, and has no distribution bus, so all of it stays DC")
    return feeders, notes
