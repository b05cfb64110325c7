"""The lines' limits, each added for a period only once a solution has broken it.

Reserve must fit beside the energy, whatever part of it is activated. Across a radial line its flow is simply the net
reserve beyond. In a mesh it travels on flows of its own, each of which counts on a line only where it adds load.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.network import Network
from zygos_models.dlmp.rows import SYSTEM, BusRows, Row, Slack
from zygos_models.dlmp.settings import ENERGY, WAYS
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

_TOLERANCE_MW = 1e-6
_PRICE_TOLERANCE = 1e-5
_AT_A_TIME = 6
"""Per round, period, and feeder or transmission network. Lines in series are mostly relieved by the worst of them."""


@dataclass
class _Mesh:
    """Lines among which a transfer spreads, so that reserve needs flows of its own on them."""

    network: Network
    lines: NDArray[np.int64]
    watched: list[int]
    """Those of them on which reserve must be deliverable."""
    flows: dict[tuple[str, int], int] = field(default_factory=dict)
    """By reserve and period: the first column of its forward flows, which the backward ones follow."""

    @cached_property
    def factors(self) -> Array:
        """A(k, j), for the watched lines k: the flow per MW sent between the ends of line j."""
        ends = self.network.ends[self.lines]
        return np.array([self.network.ptdf(k)[ends] @ [1, -1] for k in self.watched])

    @cached_property
    def loading(self) -> tuple[Array, Array]:
        """What the forward and backward flows add to each watched line, along it and against it."""
        along, against = self.factors.clip(min=0), (-self.factors).clip(min=0)
        return np.hstack([along, against]), np.hstack([against, along])


class Limits:
    """Finds the limits that the LP's solution breaks, adds them, and solves again."""

    def __init__(self, model: NodalModel, lp: GrowingLp) -> None:
        self._lp, self._settings, self._network = lp, model.settings, model.case.network
        network, settings = self._network, model.settings
        self.rows = BusRows(model, lp)
        self.limit_mw = np.array([line.limit_mw for line in network.lines], dtype=float)
        self.is_distribution = network.is_feeder_bus[network.ends].any(axis=1)
        self._reserves = settings.reserves if settings.design == "deliverability" else ()
        self._watched = np.isfinite(self.limit_mw) & (self.is_distribution | (settings.deliverable_on == "all"))
        meshes = (
            [_Mesh(network, lines, lines[self._watched[lines]].tolist()) for lines in network.meshes]
            if self._reserves
            else []
        )
        self._meshes = [mesh for mesh in meshes if mesh.watched]
        self._mesh_of = {k: mesh for mesh in self._meshes for k in mesh.watched}
        self._added: set[tuple[str, int, int]] = set()

    def prices(self) -> dict[str, Array]:
        """The prices of the last solve, by product, as buses by periods."""
        return {product: self.rows.prices(product) for product in (ENERGY, *self._settings.reserves)}

    def flow_mw(self) -> Array:
        """The energy flows of the last solve, as lines by periods."""
        return self._network.transfers_mw(self.rows.net_mw(ENERGY)) + self._network.circulating_mw[:, None]

    def use_mw(self, flow_mw: Array) -> dict[str, Array]:
        """The larger of each line's loads either way: with energy alone, and with each deliverable reserve."""
        found = {ENERGY: np.abs(flow_mw)}
        for direction in self._reserves:
            # Until a mesh has flows of its own, any routing that fits will do. This is the one that physics takes.
            sent_mw = self._network.transfers_mw(WAYS[direction] * self.rows.net_mw(direction))
            along_mw, against_mw = sent_mw.clip(min=0), (-sent_mw).clip(min=0)
            for mesh in self._meshes:
                both_mw = np.vstack([along_mw[mesh.lines], against_mw[mesh.lines]])
                for (of, t), first in mesh.flows.items():
                    if of == direction:
                        both_mw[:, t] = self._lp.values[first : first + len(both_mw)]
                along_mw[mesh.watched], against_mw[mesh.watched] = (factors @ both_mw for factors in mesh.loading)
            found[direction] = np.where(
                self._watched[:, None], np.maximum(flow_mw + along_mw, against_mw - flow_mw), found[ENERGY]
            )
        return found

    def settle(self, *, priced: bool = True) -> None:
        """Solve until no limit is broken and no slack would pay, which gives the whole model's optimum and duals."""
        self.rows.add_slacks(Slack(t, ENERGY, 0, sign) for t in range(self.rows.demand_mw.shape[1]) for sign in (1, -1))
        self._lp.solve()
        while self._add_broken() or (priced and self._add_paying_slacks()):
            self._lp.solve()

    def add_every_slack(self) -> None:
        """A MILP has no duals that could show the others to be useless."""
        self.rows.add_slacks(Slack(t, ENERGY, bus, sign) for t, bus in self.rows.distinct_buses() for sign in (1, -1))

    def _broken(self) -> list[tuple[str, int, int]]:
        """The worst of the broken limits, each as its product, line and period."""
        use_mw, limit_mw, found = self.use_mw(self.flow_mw()), self.limit_mw[:, None], []
        fits = use_mw[ENERGY] <= limit_mw + _TOLERANCE_MW
        for product, mw in use_mw.items():
            lines, periods = np.nonzero(~fits if product == ENERGY else fits & (mw > limit_mw + _TOLERANCE_MW))
            shares = mw[lines, periods] / np.maximum(self.limit_mw[lines], 1e-9)
            found += [(product, *each) for each in zip(lines.tolist(), periods.tolist(), shares.tolist(), strict=True)]
        broken = pd.DataFrame(
            [each for each in found if each[:3] not in self._added], columns=["product", "line", "t", "share"]
        )
        broken["feeder"] = self._network.feeder_of[self._network.ends].max(axis=1)[broken["line"].to_numpy(int)]
        worst = broken.sort_values("share", ascending=False, kind="stable").groupby(["t", "feeder"]).head(_AT_A_TIME)
        return list(worst[["product", "line", "t"]].itertuples(index=False, name=None))

    def _add_broken(self) -> bool:
        if not (broken := self._broken()):
            return False
        self._added.update(broken)
        meshed = [
            (self._mesh_of[k], product, t) for product, k, t in broken if product != ENERGY and k in self._mesh_of
        ]
        first, rows = self._lp.shape[1], list[Row]()
        columns = first
        for mesh, direction, t in meshed:
            if (direction, t) not in mesh.flows:
                mesh.flows[direction, t], columns = columns, columns + 2 * len(mesh.lines)
                rows += self._routing(mesh, direction, t)
        if columns > first:
            self._lp.add_columns(np.zeros(columns - first), sparse.csc_array((self._lp.shape[0], columns - first)))
        self.rows.add_rows(rows + [row for each in broken for row in self._limiting(*each)])
        # With slacks at both ends of every limited line, the LP cannot become infeasible.
        ends = self._network.ends.tolist()
        slacks = [Slack(t, ENERGY, bus, sign) for _, k, t in broken for bus in ends[k] for sign in (1, -1)]
        # Reserve that a line strands would be found to need these, but only after many steps that change nothing.
        self.rows.add_slacks(
            slacks + [Slack(t, way, bus, -1) for way, k, t in broken for bus in ends[k] if way != ENERGY]
        )
        return True

    def _limiting(self, product: str, k: int, t: int) -> Iterator[Row]:
        """The rows that keep line k within its rating: with energy alone, or with a reserve activated."""
        ptdf = self.rows.find(k) or self.rows.register(k, self._network.ptdf(k))
        low_mw, high_mw = np.array([-1, 1]) * self.limit_mw[k] - self._network.circulating_mw[k]
        energy = _energy_limit(t, k, ptdf, low_mw, high_mw)
        if product == ENERGY:
            yield energy
        elif (mesh := self._mesh_of.get(k)) is None:
            yield _radial_reserve_limit(energy, product)
        else:
            yield from _meshed_reserve_limits(energy, product, mesh)

    def _routing(self, mesh: _Mesh, direction: str, t: int) -> Iterator[Row]:
        """The thesis's reserve balance, at each bus of the mesh but one.

        net reserve of all that hangs from the bus = outflow - inflow of (forward[j] - backward[j])
        """
        ends, parts = self._network.ends[mesh.lines], None
        for bus in np.unique(ends)[1:].tolist():
            if (behind := self.rows.find((id(mesh), bus))) is None:
                parts = self._network.parts_without(mesh.lines) if parts is None else parts
                behind = self.rows.register((id(mesh), bus), (parts == parts[bus]).astype(float))
            inward = (ends == bus) @ np.array([-1.0, 1.0])
            at = np.flatnonzero(inward)
            flows = mesh.flows[direction, t] + np.append(at, at + len(ends)), np.append(inward[at], -inward[at])
            yield Row(t, SYSTEM, {direction: (behind, WAYS[direction])}, others=flows)

    def _add_paying_slacks(self) -> bool:
        """Add a slack wherever a price is beyond the value of lost load, or reserve costs less than nothing."""
        energy_price, voll = self.rows.prices(ENERGY), self._settings.ordc.voll
        gains = {(ENERGY, 1): energy_price - voll, (ENERGY, -1): -energy_price - voll}
        gains |= {(direction, -1): -self.rows.prices(direction) for direction in self._reserves}
        slacks = []
        for (product, sign), gain in gains.items():
            for t in np.flatnonzero(gain.max(axis=0) > _PRICE_TOLERANCE).tolist():
                values, buses = np.unique(gain[:, t].round(7), return_index=True)
                slacks += [Slack(t, product, bus, sign) for bus in buses[values > _PRICE_TOLERANCE][-50:].tolist()]
        return self.rows.add_slacks(slacks)


def _energy_limit(t: int, k: int, ptdf: int, low_mw: float, high_mw: float) -> Row:
    """The thesis's line limit, without reserve.

    -rating <= flow = sum of PTDF[k, bus] * net energy[bus] <= rating
    """
    return Row(t, k, {ENERGY: (ptdf, 1)}, low_mw, high_mw)


def _radial_reserve_limit(energy: Row, direction: str) -> Row:
    """The thesis's line limit on a radial line, whose reserve flow can only be the net reserve beyond it.

    -rating <= flow + sum of PTDF[k, bus] * activated net reserve[bus] <= rating
    """
    ptdf, _ = energy.weights[ENERGY]
    return energy._replace(weights={**energy.weights, direction: (ptdf, WAYS[direction])})


def _meshed_reserve_limits(energy: Row, direction: str, mesh: _Mesh) -> Iterator[Row]:
    """The thesis's line limits in a mesh: each reserve flow counts only where it adds load.

     flow + sum of max(A[k, j], 0) * forward[j] + max(-A[k, j], 0) * backward[j] <= rating
    -flow + sum of max(A[k, j], 0) * backward[j] + max(-A[k, j], 0) * forward[j] <= rating
    """
    along, against = (factors[mesh.watched.index(energy.line)] for factors in mesh.loading)
    columns = mesh.flows[direction, energy.t] + np.arange(len(along))
    yield energy._replace(low=-np.inf, others=(columns, along))
    yield energy._replace(high=np.inf, others=(columns, -against))
