"""The lines' limits in the DC model, each added for a period only once a solution has broken it.

Reserve must fit beside the energy, whatever part of it is activated. Across a radial line its flow is simply the net
reserve beyond. In a mesh it travels on flows of its own, each of which counts on a line only where it adds load.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.network import Network, Numbers
from zygos_models.dlmp.rows import BusRows, Cause, Entries, Rows, worst_of_each
from zygos_models.dlmp.settings import ENERGY, WAYS
from zygos_models.dlmp.slacks import Slacks
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

TOLERANCE_MW = 1e-6
AT_A_TIME = 12
"""New limits per round, period, and feeder or transmission network."""
SIDES = (1, -1)
"""Along a line, and against it."""
_FACTORS_AT_ONCE = 64


class _Broken(NamedTuple):
    """Limits, each of a line in a period, on one of the `SIDES`."""

    side: Numbers
    line: Numbers
    t: Numbers

    def at(self, places: Numbers) -> "_Broken":
        return _Broken(self.side[places], self.line[places], self.t[places])


@dataclass
class _Mesh:
    """Lines among which a transfer spreads, so that reserve needs flows of its own on them."""

    network: Network
    lines: Numbers
    watched: Numbers
    """Those of them on which reserve must be deliverable."""
    flows: dict[tuple[str, int], Numbers] = field(default_factory=dict)
    """By reserve and period: the columns of its forward flows, and then of its backward ones."""

    @cached_property
    def loading(self) -> dict[int, Array]:
        """By side: what the forward and backward flows add to each watched line."""
        # The thesis's A[k, j]: the flow on line k per MW sent between the ends of line j.
        factors = self.network.ptdf(self.watched)[:, self.network.ends[self.lines]] @ np.array([1, -1])
        along, against = factors.clip(min=0), (-factors).clip(min=0)
        return {1: np.hstack([along, against]), -1: np.hstack([against, along])}

    @cached_property
    def junctions(self) -> tuple[sparse.csr_array, Array]:
        """For each bus of the mesh but one: the buses that hang from it, and the inflow per MW of each flow."""
        ends, parts = self.network.ends[self.lines], self.network.parts_without(self.lines)
        buses = np.unique(ends)[1:]
        inflow = (ends == buses[:, None, None]) @ np.array([-1.0, 1.0])
        return sparse.csr_array(parts == parts[buses, None], dtype=float), np.hstack([inflow, -inflow])


class LineLimits:
    """Finds the line limits that a solution breaks, and adds the worst of them."""

    def __init__(self, model: NodalModel, lp: GrowingLp, rows: BusRows, slacks: Slacks) -> None:
        self._lp, self._rows, self._slacks = lp, rows, slacks
        self._network = network = model.case.network
        self._reserves, self._periods = model.settings.deliverable_reserves, model.case.periods
        is_distribution = network.feeder_of_line >= 0
        self.cause = np.where(is_distribution, Cause.DN_CONGESTION, Cause.TN_CONGESTION)
        is_ac = model.is_ac_bus[network.ends].any(axis=1)
        rating_mw = np.where(is_ac, np.inf, [line.limit_mw for line in network.lines])
        self.most_mw = {
            1: np.minimum(rating_mw, [line.max_flow_mw for line in network.lines]),
            -1: np.minimum(rating_mw, [-line.min_flow_mw for line in network.lines]),
        }
        """By side: the most that each line may carry."""
        limited = np.isfinite(self.most_mw[1]) | np.isfinite(self.most_mw[-1])
        self._watched = limited & ~is_ac & (is_distribution | (model.settings.deliverable_on == "all"))
        meshes = (_Mesh(network, lines, lines[self._watched[lines]]) for lines in network.meshes)
        self._meshes = [mesh for mesh in meshes if len(mesh.watched) and self._reserves]
        self._added = {
            (product, side): np.zeros((len(network.lines), self._periods), bool)
            for product in (ENERGY, *self._reserves)
            for side in SIDES
        }
        self._factors: dict[int, sparse.csr_array] = {}
        self.section = _sections(network, model.buses[ENERGY])

    def factors(self, lines: Numbers) -> sparse.csr_array:
        """The PTDFs of these lines, as local weights."""
        distinct, which = np.unique(lines, return_inverse=True)
        new = np.array([k for k in distinct.tolist() if k not in self._factors], int)
        for first in range(0, len(new), _FACTORS_AT_ONCE):
            some = new[first : first + _FACTORS_AT_ONCE]
            weights = self._rows.local(self._network.ptdf(some))
            self._factors |= {k: weights[i : i + 1] for i, k in enumerate(some.tolist())}
        return sparse.vstack([self._factors[k] for k in distinct.tolist()], format="csr")[which]

    def flow_mw(self, net: dict[str, Array]) -> Array:
        """The energy flows, as lines by periods."""
        return self._network.transfers_mw(net[ENERGY]) + self._network.circulating_mw[:, None]

    def loads_mw(self, net: dict[str, Array], flow_mw: Array) -> dict[tuple[str, int], Array]:
        """By product and side: each line's load with energy alone, and with each deliverable reserve."""
        found = {(ENERGY, side): side * flow_mw for side in SIDES}
        for direction in self._reserves:
            # Until a mesh has flows of its own, any routing that fits will do. This is the one that physics takes.
            sent_mw = self._network.transfers_mw(WAYS[direction] * net[direction])
            added_mw = {side: (side * sent_mw).clip(min=0) for side in SIDES}
            for mesh in self._meshes:
                both_mw = np.vstack([added_mw[side][mesh.lines] for side in SIDES])
                for (of, t), columns in mesh.flows.items():
                    if of == direction:
                        both_mw[:, t] = self._lp.values[columns]
                for side in SIDES:
                    added_mw[side][mesh.watched] = mesh.loading[side] @ both_mw
            found |= {(direction, side): side * flow_mw + self._watched[:, None] * added_mw[side] for side in SIDES}
        return found

    def add_broken(self, net: dict[str, Array], flow_mw: Array) -> None:
        """Add the limits that these injections break. Of lines in series, the worst relieves the others."""
        loads_mw = self.loads_mw(net, flow_mw)
        for product in (ENERGY, *self._reserves):
            broken = self._worst_broken(product, loads_mw)
            if not len(broken.line):
                continue
            for side in SIDES:
                on_side = broken.at(np.flatnonzero(broken.side == side))
                self._added[product, side][on_side.line, on_side.t] = True
            if product == ENERGY:
                self._rows.new_limits(self._energy_limits(broken))
            else:
                self._add_reserve_limits(product, broken)

    def _worst_broken(self, product: str, loads_mw: dict[tuple[str, int], Array]) -> _Broken:
        found = []
        for side in SIDES:
            most_mw = self.most_mw[side][:, None]
            new = (loads_mw[product, side] > most_mw + TOLERANCE_MW) & ~self._added[product, side]
            if product != ENERGY:
                new &= loads_mw[ENERGY, side] <= most_mw + TOLERANCE_MW
            line, t = np.nonzero(new)
            found.append((np.full(len(line), side), line, t, loads_mw[product, side][line, t] - most_mw[line, 0]))
        *where, excess_mw = map(np.concatenate, zip(*found, strict=True))
        broken = _Broken(*where)
        leading = worst_of_each([broken.t, broken.side * self.section[broken.line]], excess_mw)
        broken, excess_mw = broken.at(leading), excess_mw[leading]
        share = excess_mw / np.maximum(np.abs(self._limit_mw(broken)), TOLERANCE_MW)
        return broken.at(worst_of_each([broken.t, self._network.feeder_of_line[broken.line]], share, AT_A_TIME))

    def _limit_mw(self, broken: _Broken) -> Array:
        return np.where(broken.side > 0, self.most_mw[1][broken.line], self.most_mw[-1][broken.line])

    def _energy_limits(self, broken: _Broken) -> Rows:
        """The thesis's line limit, without reserve.

        ±flow = ±(sum of PTDF[k, bus] * net energy[bus] + what phase shifters cause) <= rating
        """
        weights = sparse.diags_array(broken.side.astype(float)) @ self.factors(broken.line)
        room_mw = self._limit_mw(broken) - broken.side * self._network.circulating_mw[broken.line]
        return Rows(broken.t, {ENERGY: weights}, room_mw, self.cause[broken.line], line=broken.line)

    def _add_reserve_limits(self, direction: str, broken: _Broken) -> None:
        radial = np.ones(len(broken.line), bool)
        for mesh in self._meshes:
            if len(within := np.flatnonzero(np.isin(broken.line, mesh.watched))):
                radial[within] = False
                self._add_reserve_flows(direction, mesh, np.unique(broken.t[within]))
                self._rows.new_limits(self._meshed_reserve_limits(direction, mesh, broken.at(within)))
        if radial.any():
            self._rows.new_limits(self._radial_reserve_limits(direction, broken.at(np.flatnonzero(radial))))
        # Reserve that a line strands would be found to need these, but only after many steps that change nothing.
        self._slacks.add_unused(direction, self._network.ends[broken.line].ravel(), broken.t.repeat(2))

    def _radial_reserve_limits(self, direction: str, broken: _Broken) -> Rows:
        """The thesis's line limit on a radial line, whose reserve flow can only be the net reserve beyond it.

        ±(flow + sum of PTDF[k, bus] * activated net reserve[bus]) <= rating
        """
        energy = self._energy_limits(broken)
        return replace(energy, weights={**energy.weights, direction: WAYS[direction] * energy.weights[ENERGY]})

    def _meshed_reserve_limits(self, direction: str, mesh: _Mesh, broken: _Broken) -> Rows:
        """The thesis's line limits in a mesh: each reserve flow counts only where it adds load.

        +flow + sum of max(A[k, j], 0) * forward[j] + max(-A[k, j], 0) * backward[j] <= rating
        -flow + sum of max(A[k, j], 0) * backward[j] + max(-A[k, j], 0) * forward[j] <= rating
        """
        k = np.searchsorted(mesh.watched, broken.line)
        loading = np.where(broken.side[:, None] > 0, mesh.loading[1][k], mesh.loading[-1][k])
        return replace(self._energy_limits(broken), others=_on_flows(mesh, direction, broken.t, loading))

    def _add_reserve_flows(self, direction: str, mesh: _Mesh, periods: Numbers) -> None:
        """The thesis's reserve balance, at each bus of the mesh but one, in the periods that lack it.

        net reserve of all that hangs from the bus = outflow - inflow of (forward[j] - backward[j])
        """
        new = [t for t in periods.tolist() if (direction, t) not in mesh.flows]
        if not new:
            return
        columns = self._rows.new_columns(np.zeros(2 * len(mesh.lines) * len(new))).reshape(len(new), -1)
        mesh.flows |= {(direction, t): flows for t, flows in zip(new, columns, strict=True)}
        hanging, inflow = mesh.junctions
        t, junction = np.repeat(new, len(inflow)), np.tile(np.arange(len(inflow)), len(new))
        weights = {direction: WAYS[direction] * self._rows.local(hanging)[junction]}
        flows = _on_flows(mesh, direction, t, sparse.csr_array(inflow)[junction])
        self._rows.new_rows(Rows(t, weights, low=0.0, high=0.0, cause=Cause.SYSTEM, others=flows))


def _on_flows(mesh: _Mesh, direction: str, t: Numbers, coefficients: Array | sparse.csr_array) -> Entries:
    """`coefficients` has a row for each of `t`, over the mesh's reserve flows in that period."""
    block = sparse.coo_array(coefficients)
    periods, which = np.unique(t, return_inverse=True)
    columns = np.array([mesh.flows[direction, each] for each in periods.tolist()])
    return Entries(block.row, columns[which[block.row], block.col], block.data)


def _sections(network: Network, deciding: list[int]) -> Numbers:
    """A number for each line, shared by lines in series with nothing to decide between them.

    Whatever the entities do moves the flows of a section alike. The sign is the line's direction within it.
    """
    trial_mw = np.zeros((len(network.buses), 1))
    trial_mw[deciding] = 1 + np.random.default_rng(0).random((len(deciding), 1))
    moved_mw = network.transfers_mw(trial_mw)[:, 0].round(7)
    alone = -np.arange(1.0, len(moved_mw) + 1)
    section = np.unique(np.where(moved_mw == 0, alone, np.abs(moved_mw)), return_inverse=True)[1] + 1
    return np.where(moved_mw < 0, -section, section)
