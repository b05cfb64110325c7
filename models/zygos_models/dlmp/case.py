"""What the nodal model is solved for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zygos_models.dlmp.network import Network
from zygos_models.dlmp.ordc import Ordc
from zygos_models.market import Array, Participant


@dataclass(frozen=True)
class Extras:
    """What only the nodal model knows of an entity."""

    draw_mw: float = 0.0
    """What it takes from the grid at zero output. A dispatchable load is a unit whose output lessens that."""
    fixed_cost_eur_per_h: float = 0.0
    """Whatever it does, in every hour in which it is available."""
    min_mvar: float = 0.0
    max_mvar: float = 0.0
    """The reactive power that it can inject on an AC feeder, while it is on."""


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
    extras: Mapping[str, Extras] = field(default_factory=dict)
    """By entity."""
    demand_mvar: Mapping[str, Array] = field(default_factory=dict)
    """Per bus, the reactive load."""
    mvar_per_mw: Mapping[str, float] = field(default_factory=dict)
    """Per bus, the reactive load that goes with each MW that is shed."""

    @property
    def periods(self) -> int:
        """The number of quarter-hours."""
        return len(next(iter(self.demand_mw.values())))

    def by_bus(self, series: Mapping[str, Array]) -> Array:
        """One of the mappings as buses by periods, in the network's order."""
        nothing = np.zeros(self.periods)
        return np.array([series.get(bus, nothing) for bus in self.network.buses], dtype=float)

    def extras_of(self, name: str) -> Extras:
        """Those of an entity, which need not have any."""
        return self.extras.get(name, Extras())

    def first_period(self) -> "DlmpCase":
        """The case cut short after one period."""
        return replace(
            self,
            participants=tuple(member.resampled(stop=1) for member in self.participants),
            demand_mw={bus: mw[:1] for bus, mw in self.demand_mw.items()},
            demand_mvar={bus: mvar[:1] for bus, mvar in self.demand_mvar.items()},
            res_mw={bus: mw[:1] for bus, mw in self.res_mw.items()},
            curves=self.curves[:1],
        )
