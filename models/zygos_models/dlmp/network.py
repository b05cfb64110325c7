"""The DC network: its flows, its feeders, and the meshes within which a transfer spreads."""

import math
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Line:
    """A line or transformer. Its flow counts from `from_bus` to `to_bus`."""

    name: str
    from_bus: str
    to_bus: str
    reactance_pu: float
    limit_mw: float = math.inf
    shift_mw: float = 0.0
    """What a phase shifter sends along it when the angles at its ends are equal."""


@dataclass(frozen=True)
class Network:
    """One synchronous grid. The first bus is the angle reference."""

    buses: tuple[str, ...]
    lines: tuple[Line, ...] = ()
    distribution_buses: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for line in self.lines:
            for bus in (line.from_bus, line.to_bus):
                if bus not in self.index:
                    raise InputError(f"line {line.name} ends at the unknown bus {bus}")
            if line.from_bus == line.to_bus:
                raise InputError(f"line {line.name} starts and ends at bus {line.from_bus}")
            if line.reactance_pu == 0:
                raise InputError(f"line {line.name} has zero reactance; merge its two buses")
        island = self.parts_without(np.zeros(0, int))
        if cut_off := [bus for bus, part in zip(self.buses, island, strict=True) if part != island[0]]:
            more = f" and {len(cut_off) - 10} more" * (len(cut_off) > 10)
            raise InputError(
                f"there is an island: no line connects {', '.join(cut_off[:10])}{more} to bus {self.buses[0]}"
            )

    @cached_property
    def index(self) -> dict[str, int]:
        """Each bus's place in every array that is by bus."""
        return {bus: i for i, bus in enumerate(self.buses)}

    def is_distribution(self, line: Line) -> bool:
        """Whether the line touches a distribution bus."""
        return line.from_bus in self.distribution_buses or line.to_bus in self.distribution_buses

    @cached_property
    def _incidence(self) -> sparse.csc_array:
        ends = self.ends.ravel()
        rows = np.repeat(np.arange(len(self.lines)), 2)
        signs = np.tile([1.0, -1.0], len(self.lines))
        return sparse.csc_array((signs, (rows, ends)), shape=(len(self.lines), len(self.buses)))

    @cached_property
    def ends(self) -> NDArray[np.int64]:
        """Lines by their two buses."""
        return np.array([[self.index[line.from_bus], self.index[line.to_bus]] for line in self.lines], int).reshape(
            -1, 2
        )

    @cached_property
    def _susceptance(self) -> Array:
        return np.array([1 / line.reactance_pu for line in self.lines])

    @cached_property
    def _factorised(self) -> Any:
        reduced = self._incidence[:, 1:]
        try:
            return splu((reduced.T @ sparse.diags_array(self._susceptance) @ reduced).tocsc())
        except RuntimeError:
            raise InputError("the lines' negative reactances cancel the others, so the flows are not defined") from None

    def transfers_mw(self, injection_mw: Array) -> Array:
        """The flows (lines by cases) that injections (buses by cases) cause. The first bus takes up any difference."""
        if not self.lines:
            return np.zeros((0, injection_mw.shape[1]))
        return self._susceptance[:, None] * (self._incidence[:, 1:] @ self._factorised.solve(injection_mw[1:]))

    @cached_property
    def circulating_mw(self) -> Array:
        """The flows that the phase shifters cause by themselves."""
        shift_mw = np.array([line.shift_mw for line in self.lines])
        return shift_mw - self.transfers_mw((self._incidence.T @ shift_mw)[:, None])[:, 0]

    def ptdf(self, line: int) -> Array:
        """Power transfer distribution factors: the line's flow per MW that each bus sends to the first."""
        ends = np.zeros(len(self.buses))
        ends[self.ends[line]] = self._susceptance[line], -self._susceptance[line]
        factors = np.concatenate(([0.0], self._factorised.solve(ends[1:])))
        # Rounding makes equal factors equal, so that the buses of a radial part cancel exactly.
        return factors.round(9) + 0.0

    def parts_without(self, lines: NDArray[np.int64]) -> NDArray[np.int32]:
        """A number for each bus, shared by those that stay connected without these lines."""
        kept = np.delete(self.ends, lines, axis=0)
        links = sparse.coo_array((np.ones(len(kept)), tuple(kept.T)), shape=(len(self.buses),) * 2)
        return connected_components(links, directed=False)[1]

    @cached_property
    def is_feeder_bus(self) -> NDArray[np.bool_]:
        """By bus: whether it is of a distribution network."""
        return np.array([bus in self.distribution_buses for bus in self.buses])

    @cached_property
    def feeder_of(self) -> NDArray[np.int32]:
        """A number for each bus, shared by those of one feeder; −1 on the transmission network."""
        parts = self.parts_without(np.flatnonzero(~self.is_feeder_bus[self.ends].all(axis=1)))
        return np.where(self.is_feeder_bus, parts, -1)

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
    def meshes(self) -> list[NDArray[np.int64]]:
        """The lines of each part in which a transfer has several ways. Any other line carries all or none of it."""
        between: dict[frozenset[int], list[int]] = {}
        for k, ends in enumerate(self.ends.tolist()):
            between.setdefault(frozenset(ends), []).append(k)
        blocks = networkx.biconnected_component_edges(networkx.Graph(self.ends.tolist()))
        found = [sorted(k for ends in block for k in between[frozenset(ends)]) for block in blocks]
        return [np.array(lines) for lines in sorted(found) if len(lines) > 1]
