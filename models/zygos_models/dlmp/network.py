"""The grid: its islands, feeders and meshes, and the flows of the DC model on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from zygos_models.errors import InputError
from zygos_models.market import Array

Numbers = NDArray[np.int64]
"""Of buses, lines, periods, rows or columns."""
Mask = NDArray[np.bool_]
_NEXT_TO_NO_REACTANCE = 1e-9
"""Of a typical line's. It stands for zero, so that couplers in a loop share a flow equally."""


@dataclass(frozen=True)
class Line:
    """A line or transformer. Its flow counts from `from_bus` to `to_bus`."""

    name: str
    from_bus: str
    to_bus: str
    reactance_pu: float
    """Times the tap ratio, as the DC model needs it."""
    limit_mw: float = math.inf
    shift_mw: float = 0.0
    """What a phase shifter sends along it when the angles at its ends are equal."""
    min_flow_mw: float = -math.inf
    max_flow_mw: float = math.inf
    """Further bounds on its flow, such as a limit on the angle across it gives."""
    emergency_mw: float | None = None
    """Its rating after another line's outage, if that is not `limit_mw`."""
    resistance_pu: float = 0.0
    charging_mvar: float = 0.0
    tap_ratio: float = 1.0


@dataclass(frozen=True)
class Link:
    """A DC line, whose flow is chosen. Of what leaves `from_bus`, all but `loss_mw + loss_share * flow` arrives."""

    name: str
    from_bus: str
    to_bus: str
    min_flow_mw: float
    max_flow_mw: float
    loss_mw: float = 0.0
    loss_share: float = 0.0
    cost_eur_per_mwh: float = 0.0


@dataclass(frozen=True)
class AcBus:
    """What only the AC model needs of a bus. The shunts draw `shunt_mw` and give `shunt_mvar` at 1 pu."""

    min_voltage_pu: float = 0.9
    max_voltage_pu: float = 1.1
    voltage_pu: float | None = None
    """Where a tap changer, or the transmission grid, holds it."""
    shunt_mw: float = 0.0
    shunt_mvar: float = 0.0


@dataclass(frozen=True)
class Network:
    """One or more islands, each a synchronous grid. The first bus of each is its reference."""

    buses: tuple[str, ...]
    lines: tuple[Line, ...] = ()
    distribution_buses: frozenset[str] = frozenset()
    links: tuple[Link, ...] = ()
    ac_buses: Mapping[str, AcBus] = field(default_factory=dict)

    def __post_init__(self) -> None:
        branches: tuple[Line | Link, ...] = (*self.lines, *self.links)
        for line in branches:
            for bus in (line.from_bus, line.to_bus):
                if bus not in self.index:
                    raise InputError(f"line {line.name} ends at the unknown bus {bus}")
            if line.from_bus == line.to_bus:
                raise InputError(f"line {line.name} starts and ends at bus {line.from_bus}")

    @cached_property
    def index(self) -> dict[str, int]:
        """Each bus's place in every array that is by bus."""
        return {bus: i for i, bus in enumerate(self.buses)}

    @cached_property
    def ends(self) -> Numbers:
        """Lines by their two buses."""
        pairs = [[self.index[line.from_bus], self.index[line.to_bus]] for line in self.lines]
        return np.array(pairs, int).reshape(-1, 2)

    def parts_without(self, lines: Numbers) -> Numbers:
        """A number for each bus, shared by those that stay connected without these lines."""
        kept = np.delete(self.ends, lines, axis=0)
        joined = sparse.coo_array((np.ones(len(kept)), tuple(kept.T)), shape=(len(self.buses),) * 2)
        return connected_components(joined, directed=False)[1].astype(int)

    @cached_property
    def island_of(self) -> Numbers:
        """A number for each bus, from 0."""
        return self.parts_without(np.zeros(0, int))

    @cached_property
    def references(self) -> Numbers:
        """The first bus of each island."""
        return np.unique(self.island_of, return_index=True)[1]

    def is_distribution(self, line: Line | Link) -> bool:
        """Whether the line touches a distribution bus."""
        return line.from_bus in self.distribution_buses or line.to_bus in self.distribution_buses

    @cached_property
    def is_feeder_bus(self) -> Mask:
        """By bus: whether it is of a distribution network."""
        return np.array([bus in self.distribution_buses for bus in self.buses])

    @cached_property
    def feeder_of(self) -> Numbers:
        """A number for each bus, shared by those of one feeder; −1 on the transmission network."""
        parts = self.parts_without(np.flatnonzero(~self.is_feeder_bus[self.ends].all(axis=1)))
        return np.where(self.is_feeder_bus, parts, -1)

    @cached_property
    def feeder_of_line(self) -> Numbers:
        """The same for each line. The line that joins a feeder to the transmission network is the feeder's."""
        return self.feeder_of[self.ends].max(axis=1)

    @cached_property
    def connections(self) -> dict[int, int]:
        """For each bus of a feeder, a transmission bus that the feeder hangs from."""
        feeders = self.feeder_of[self.ends]
        heads = {
            max(pair): ends[pair.index(-1)]
            for pair, ends in zip(feeders.tolist(), self.ends.tolist(), strict=True)
            if min(pair) < 0 <= max(pair)
        }
        return {bus: heads[feeder] for bus, feeder in enumerate(self.feeder_of.tolist()) if feeder in heads}

    @cached_property
    def meshes(self) -> list[Numbers]:
        """The lines of each part in which a transfer has several ways. Any other line carries all or none of it."""
        between: dict[frozenset[int], list[int]] = {}
        for k, ends in enumerate(self.ends.tolist()):
            between.setdefault(frozenset(ends), []).append(k)
        blocks = networkx.biconnected_component_edges(networkx.Graph(self.ends.tolist()))
        found = [sorted(k for ends in block for k in between[frozenset(ends)]) for block in blocks]
        return [np.array(lines) for lines in sorted(found) if len(lines) > 1]

    @cached_property
    def _reactance_pu(self) -> Array:
        given = np.array([line.reactance_pu for line in self.lines])
        typical = np.median(np.abs(given[given != 0])) if given.any() else 1.0
        return np.where(given == 0, _NEXT_TO_NO_REACTANCE, given / typical)

    @cached_property
    def _others(self) -> Numbers:
        return np.delete(np.arange(len(self.buses)), self.references)

    @cached_property
    def _kirchhoff(self) -> Any:
        """Both of Kirchhoff's laws, factorised. The flows are unknowns too, so no reactance is divided by.

        reactance * flow - (angle[from] - angle[to]) = phase shift      on each line
        inflow - outflow = -injection                                   at each bus but the references
        """
        count = len(self.lines)
        entries = np.tile([-1.0, 1.0], count), (np.repeat(np.arange(count), 2), self.ends.ravel())
        inward = sparse.csc_array(entries, shape=(count, len(self.buses)))[:, self._others]
        laws = sparse.block_array([[sparse.diags_array(self._reactance_pu), inward], [inward.T, None]], format="csc")
        try:
            return splu(laws)
        except RuntimeError:
            raise InputError("the lines' negative reactances cancel the others, so the flows are not defined") from None

    def transfers_mw(self, injection_mw: Array) -> Array:
        """The flows (lines by cases) that injections (buses by cases) cause. A reference takes up any difference."""
        no_shift = np.zeros((len(self.lines), injection_mw.shape[1]))
        if not self.lines:
            return no_shift
        return self._kirchhoff.solve(np.vstack([no_shift, -injection_mw[self._others]]))[: len(self.lines)]

    @cached_property
    def circulating_mw(self) -> Array:
        """The flows that the phase shifters cause by themselves."""
        shift_mw = np.array([line.shift_mw for line in self.lines])
        if not shift_mw.any():
            return shift_mw
        shifts = np.append(self._reactance_pu * shift_mw, np.zeros(len(self._others)))
        return self._kirchhoff.solve(shifts)[: len(self.lines)]

    def _after_unit_shifts(self, lines: Numbers) -> list[Array]:
        """The flows and the angles that a unit phase shift on each of these lines causes."""
        shifts = np.zeros((len(self.lines) + len(self._others), len(lines)))
        shifts[lines, np.arange(len(lines))] = 1.0
        return np.split(self._kirchhoff.solve(shifts), [len(self.lines)])

    def ptdf(self, lines: Numbers) -> Array:
        """Power transfer distribution factors, lines by buses: the flow per MW that a bus sends to its reference."""
        _, angles = self._after_unit_shifts(lines)  # By reciprocity.
        factors = np.zeros((len(lines), len(self.buses)))
        factors[:, self._others] = -angles.T
        # Rounding makes equal factors equal, so that the buses of a radial part cancel exactly.
        return factors.round(9) + 0.0

    def lodf(self, outages: Numbers) -> Array:
        """Line outage distribution factors, all lines by these: the share of its flow that a lost line passes on.

        To lose a line of a mesh is to shift its phase until it carries nothing. A radial line has no such factors.
        """
        flows, _ = self._after_unit_shifts(outages)
        return -flows / flows[outages, np.arange(len(outages))]


def some_of(names: list[str], most: int = 10) -> str:
    """Names for a message: the first few, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
