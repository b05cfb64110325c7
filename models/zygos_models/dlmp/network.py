"""The DC network, and how a transfer along one line loads the others."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from zygos_models.errors import InputError


@dataclass(frozen=True)
class Line:
    name: str
    from_bus: str
    to_bus: str
    reactance_pu: float
    limit_mw: float = math.inf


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
        _, island = connected_components(abs(self._incidence.T) @ abs(self._incidence), directed=False)
        if cut_off := [bus for bus, part in zip(self.buses, island, strict=True) if part != island[0]]:
            raise InputError(f"no line connects {', '.join(cut_off[:10])} to bus {self.buses[0]}")

    @cached_property
    def index(self) -> dict[str, int]:
        return {bus: i for i, bus in enumerate(self.buses)}

    def is_distribution(self, line: Line) -> bool:
        return line.from_bus in self.distribution_buses or line.to_bus in self.distribution_buses

    @cached_property
    def _incidence(self) -> sparse.csc_array:
        ends = [self.index[bus] for line in self.lines for bus in (line.from_bus, line.to_bus)]
        rows = np.repeat(np.arange(len(self.lines)), 2)
        signs = np.tile([1.0, -1.0], len(self.lines))
        return sparse.csc_array((signs, (rows, ends)), shape=(len(self.lines), len(self.buses)))

    def transfer_factors(self, watched: list[int]) -> dict[int, dict[int, float]]:
        """A(k, j) for each watched line k: its flow per MW sent between the ends of line j. Zeros are left out."""
        if not watched:
            return {}
        reduced = self._incidence[:, 1:].tocsr()
        susceptance = np.array([1 / line.reactance_pu for line in self.lines])
        laplacian = splu((reduced.T @ sparse.diags_array(susceptance) @ reduced).tocsc())
        factors = {}
        for k in watched:
            row = reduced @ laplacian.solve(susceptance[k] * reduced[[k]].toarray()[0])
            factors[k] = {int(j): float(row[j]) for j in np.flatnonzero(abs(row) > 1e-9)}
        return factors
