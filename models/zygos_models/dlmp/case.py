"""What the nodal model is solved for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from zygos_models.dlmp.network import Network
from zygos_models.dlmp.ordc import Ordc
from zygos_models.market import Array, Participant


@dataclass(frozen=True)
class DlmpCase:
    """A grid with its entities, and the demand for energy and reserve at its buses. Arrays are by period."""

    network: Network
    participants: tuple[Participant, ...]
    """Their upward offers are their marginal costs."""
    demand_mw: Mapping[str, Array]
    """Per bus, net of imports and fixed injections."""
    res_mw: Mapping[str, Array] = field(default_factory=dict)
    """Per bus, the output of renewables that make no offers. It can be spilled for free."""
    ordc_shares: Mapping[str, float] = field(default_factory=dict)
    """The part of the reserve demand curve that sits at each bus."""
    curves: Sequence[Ordc] = ()
    """By period. Without them, the curve of the settings holds throughout."""

    @property
    def periods(self) -> int:
        """The number of quarter-hours."""
        return len(next(iter(self.demand_mw.values())))

    def demand_by_bus(self) -> Array:
        """The demand as buses by periods, in the network's order."""
        return np.array([self.demand_mw.get(bus, np.zeros(self.periods)) for bus in self.network.buses], dtype=float)
