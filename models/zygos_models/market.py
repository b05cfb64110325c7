"""One dispatch day's inputs, in the shape that the ISP, the RTBM and the nodal model share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from zygos_models.entities import Entity
from zygos_models.initial import InitialState
from zygos_models.offers import CapacityOffer, EnergyOffer

Array = NDArray[np.float64]
SYSTEM = "system"
"""The area of a requirement that all zones meet together."""


@dataclass(frozen=True, eq=False)
class FixedSchedule:
    """The programme of a unit under test, which takes no instructions."""

    operation: str
    """`trial` or `commissioning`."""
    mw: Array


@dataclass(frozen=True, eq=False)
class Participant:
    """A dispatchable entity with its declarations and offers. Mappings are by unit name; sequences by period."""

    entity: Entity
    schedule_mw: Array
    available_mw: Mapping[str, Array]
    available_min_mw: Mapping[str, Array]
    mandatory_mw: Array
    initial: Mapping[str, InitialState]
    max_mwh: float = math.inf
    energy_offers: Mapping[str, Sequence[EnergyOffer]] = field(default_factory=dict)
    capacity_offers: Mapping[tuple[str, str], Sequence[CapacityOffer]] = field(default_factory=dict)
    """By unit and product."""
    fixed: FixedSchedule | None = None

    @property
    def name(self) -> str:
        return self.entity.name

    @property
    def periods(self) -> int:
        return len(self.schedule_mw)

    @property
    def initial_stored_mwh(self) -> float:
        """A battery's charge at the day's start: as declared, or half full."""
        assert self.entity.storage is not None
        declared = self.initial[self.entity.units[0].name].stored_mwh
        return self.entity.storage.capacity_mwh / 2 if declared is None else declared

    def charge_limit_mw(self, t: int) -> float:
        """How fast a battery can charge, derated like its output. 0 for any other entity."""
        storage, unit = self.entity.storage, self.entity.units[0]
        if storage is None or unit.pmax_mw == 0:
            return 0.0
        return storage.charge_mw * float(self.available_mw[unit.name][t]) / unit.pmax_mw

    def scheduled_unit(self, t: int) -> str:
        """The smallest configuration that reaches the market schedule. Its offer prices a plant that is kept off."""
        units = sorted(self.entity.units, key=lambda unit: unit.pmax_mw)
        return next((unit for unit in units if self.schedule_mw[t] <= unit.pmax_mw), units[-1]).name

    def coarsened(self, factor: int) -> "Participant":
        """The same on periods `factor` times as long, keeping the tighter of each limit."""
        return replace(
            self,
            schedule_mw=_grouped(self.schedule_mw, factor, np.mean),
            available_mw={unit: _grouped(mw, factor, np.min) for unit, mw in self.available_mw.items()},
            available_min_mw={unit: _grouped(mw, factor, np.max) for unit, mw in self.available_min_mw.items()},
            mandatory_mw=_grouped(self.mandatory_mw, factor, np.max),
            fixed=self.fixed and replace(self.fixed, mw=_grouped(self.fixed.mw, factor, np.mean)),
            energy_offers={unit: offers[::factor] for unit, offers in self.energy_offers.items()},
            capacity_offers={key: offers[::factor] for key, offers in self.capacity_offers.items()},
        )


@dataclass(frozen=True)
class MarketDay:
    participants: tuple[Participant, ...]
    net_demand_mw: Mapping[str, Array]
    """Per zone, the forecast that participants must meet: load and losses, less every other injection."""
    requirements_mw: Mapping[tuple[str, str], Array] = field(default_factory=dict)
    """By area (a zone, or `SYSTEM`) and product."""
    period_h: float = 0.25

    @property
    def periods(self) -> int:
        return len(next(iter(self.net_demand_mw.values())))

    def coarsened(self, factor: int) -> "MarketDay":
        return replace(
            self,
            participants=tuple(participant.coarsened(factor) for participant in self.participants),
            net_demand_mw={zone: _grouped(mw, factor, np.mean) for zone, mw in self.net_demand_mw.items()},
            requirements_mw={key: _grouped(mw, factor, np.max) for key, mw in self.requirements_mw.items()},
            period_h=self.period_h * factor,
        )


def _grouped(values: Array, factor: int, reduce: Callable[..., Array]) -> Array:
    return reduce(values.reshape(-1, factor), axis=1)
