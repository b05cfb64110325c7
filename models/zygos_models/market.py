"""One dispatch day's inputs, in the shape that the ISP, the RTBM and the nodal model share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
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
    earlier_activations: int | None = None
    """For a horizon that begins within the day: the activations so far, including any under way."""
    allowance: Mapping[str, float] = field(default_factory=dict)
    """Where its declarations contradict each other: how far each kind may give way. See `commitment.reconcile`."""

    @property
    def name(self) -> str:
        """The entity's name."""
        return self.entity.name

    @property
    def periods(self) -> int:
        """The length of the horizon."""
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

    def lowest_mw(self, t: int) -> float:
        """The lowest output that it offers. Below zero, a battery charges and a load portfolio consumes more.

        A portfolio offers Pmax downward from its market schedule. Its availability limits it both ways.
        """
        if self.entity.kind != "load_portfolio":
            return -self.charge_limit_mw(t)
        available_mw = max(mw[t] for mw in self.available_mw.values())
        return min(float(max(self.schedule_mw[t] - self.entity.pmax_mw, -available_mw)), 0.0)

    def in_injection(self, offer: EnergyOffer, t: int) -> EnergyOffer:
        """An offer as it was submitted, with its steps where they lie in net injection.

        Only a load portfolio's differs. Its downward offer is to consume more than its reference load (manual, section
        3.2.3), so the steps, written from 0 to Pmax, are moved down until the first begins at the market schedule.
        """
        if self.entity.kind != "load_portfolio":
            return offer
        shift_mw = float(self.schedule_mw[t]) - self.entity.pmax_mw
        down = (step._replace(from_mw=step.from_mw + shift_mw, to_mw=step.to_mw + shift_mw) for step in offer.down)
        return EnergyOffer(offer.up, tuple(down))

    def energy_offer(self, unit: str, t: int) -> EnergyOffer:
        """A unit's ISP offer for a period, in net injection."""
        return self.in_injection(self.energy_offers[unit][t], t)

    def scheduled_unit(self, t: int) -> str:
        """The smallest configuration that reaches the market schedule. Its offer prices a plant that is kept off."""
        units = sorted((unit for unit in self.entity.units if not unit.alternative_fuel), key=lambda unit: unit.pmax_mw)
        return next((unit for unit in units if self.schedule_mw[t] <= unit.pmax_mw), units[-1]).name

    def activation_price(self, unit: str, product: str, t: int) -> float:
        """The cost per MWh of the first energy step from the market schedule, in a reserve product's direction."""
        scheduled_mw, way = self.entity.sign * self.schedule_mw[t], 1 if product.endswith("_up") else -1
        return way * self.energy_offer(unit, t).price_at(scheduled_mw, scheduled_mw + way * 1e-6)

    def withdrawn(self) -> "Participant":
        """Unavailable throughout, as a contracted unit is until it is needed."""
        nothing = np.zeros(self.periods)
        return replace(self, available_mw=dict.fromkeys(self.available_mw, nothing), mandatory_mw=nothing)

    def on_primary_fuel(self) -> "Participant":
        """Without its alternative fuel. A unit that is burning it changes over at once."""
        if not self.entity.dual_fuel:
            return self
        primary, other = sorted(self.entity.units, key=lambda unit: unit.alternative_fuel)
        # The fuel that is burning, or else the one that burnt last, has the state of the plant.
        state = min(
            (self.initial[primary.name], self.initial[other.name]),
            key=lambda state: (state.output_mw <= 0 and state.phase in (None, "off"), state.hours_in_state),
        )
        if state is not self.initial[primary.name] and state.output_mw > 0:
            state = InitialState(max(state.output_mw, primary.pmin_mw), state.hours_in_state)
        return replace(
            self,
            entity=replace(self.entity, units=(primary,)),
            available_mw={primary.name: self.available_mw[primary.name]},
            available_min_mw={primary.name: self.available_min_mw[primary.name]},
            initial={primary.name: state},
        )

    def resampled(self, first: int = 0, factor: int = 1, stop: int | None = None) -> "Participant":
        """From period `first` on, in periods `factor` times as long, with the tighter of each limit."""

        def grouped(mw: Array, reduce: Callable[..., Array]) -> Array:
            return _grouped(mw[:stop], first, factor, reduce)

        return replace(
            self,
            schedule_mw=grouped(self.schedule_mw, np.mean),
            available_mw={unit: grouped(mw, np.min) for unit, mw in self.available_mw.items()},
            available_min_mw={unit: grouped(mw, np.max) for unit, mw in self.available_min_mw.items()},
            mandatory_mw=grouped(self.mandatory_mw, np.max),
            fixed=self.fixed and replace(self.fixed, mw=grouped(self.fixed.mw, np.mean)),
            energy_offers={unit: offers[first:stop:factor] for unit, offers in self.energy_offers.items()},
            capacity_offers={key: offers[first:stop:factor] for key, offers in self.capacity_offers.items()},
        )


@dataclass(frozen=True)
class MarketDay:
    """Everything that is known about a day, or the rest of one, before it is scheduled. Arrays are by period."""

    participants: tuple[Participant, ...]
    net_demand_mw: Mapping[str, Array]
    """Per zone, the forecast that participants must meet: load and losses, less every other injection."""
    requirements_mw: Mapping[tuple[str, str], Array] = field(default_factory=dict)
    """By area (a zone, or `SYSTEM`) and product, or one of `AFRR_RAMPS`."""
    period_h: float = 0.25
    corridors_mw: Mapping[tuple[str, str], Array] = field(default_factory=dict)
    """The limit on the flow from one zone to another."""
    gas_alert_level: int = 0
    minimum_award_mw: Mapping[str, float] = field(default_factory=dict)
    """By entity: the least that it can be awarded of a reserve, up and down together, other than nothing."""

    @property
    def periods(self) -> int:
        """The length of the horizon."""
        return len(next(iter(self.net_demand_mw.values())))

    def required(self, zone: str, product: str, t: int) -> bool:
        """Whether an entity in `zone` can help to meet a requirement."""
        keys = ((area, product) for area in (SYSTEM, zone))
        return any(self.requirements_mw[key][t] > 0 for key in keys if key in self.requirements_mw)

    def widest_energy_price(self) -> float:
        """How far from zero any energy step is priced, in €/MWh."""
        offers = {offer for p in self.participants for own in p.energy_offers.values() for offer in own}
        return max((abs(step.price) for offer in offers for step in offer.up + offer.down), default=0.0)

    def resampled(self, first: int = 0, factor: int = 1) -> "MarketDay":
        """From period `first` on, in periods `factor` times as long: the mean demand, and the tighter limit."""
        return replace(
            self,
            participants=tuple(participant.resampled(first, factor) for participant in self.participants),
            net_demand_mw={zone: _grouped(mw, first, factor, np.mean) for zone, mw in self.net_demand_mw.items()},
            requirements_mw={key: _grouped(mw, first, factor, np.max) for key, mw in self.requirements_mw.items()},
            corridors_mw={key: _grouped(mw, first, factor, np.min) for key, mw in self.corridors_mw.items()},
            period_h=self.period_h * factor,
        )


def on_permitted_fuels(participants: Iterable[Participant], gas_alert_level: int) -> tuple[Participant, ...]:
    """The alternative fuel is for days on which the gas system is at alert level 2 or 3 (article 59 §6)."""
    return tuple(p if gas_alert_level >= 2 else p.on_primary_fuel() for p in participants)


def without_contracted(participants: Iterable[Participant]) -> tuple[Participant, ...]:
    """Contracted units stay out of the market until the ISP cannot be met without them (article 59 §5)."""
    return tuple(p.withdrawn() if p.entity.contracted else p for p in participants)


def _grouped(values: Array, first: int, factor: int, reduce: Callable[..., Array]) -> Array:
    return reduce(values[first:].reshape(-1, factor), axis=1)
