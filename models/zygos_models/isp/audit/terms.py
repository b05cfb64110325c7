"""What the audit reads: a result's rows, and an entity's declarations in the rule's terms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from zygos_models.breach import Breach
from zygos_models.entities import Unit
from zygos_models.isp.settings import IspSettings
from zygos_models.market import Participant

RESERVES = ("fcr", "afrr", "mfrr")
PRODUCTS = tuple(f"{reserve}_{way}" for way in ("up", "down") for reserve in RESERVES)
THERMAL_STATES = ("hot", "warm", "cold")
STARTING = ("sync", "soak")
SMALLEST_RUN_MW = 0.1
"""Offers are in tenths of a MW, so this is the least that a unit with no minimum can be said to produce."""


class Row(NamedTuple):
    """One entity in one period."""

    t: int
    unit: Unit | None
    phase: str
    mw: float
    """In the entity's own direction."""
    awards: Mapping[str, float]
    stored_mwh: float = math.nan

    @property
    def running(self) -> bool:
        """Whether the period is part of an activation (annex 1, definition 2). To stand ready at 0 MW is not."""
        return self.phase != "off" and (self.phase != "on" or abs(self.mw) > 1e-9)

    def held_mw(self, way: str, reserves: Sequence[str] = RESERVES) -> float:
        """The sum of its awards in one direction."""
        return sum(self.awards.get(f"{reserve}_{way}", 0.0) for reserve in reserves)


class Priced(NamedTuple):
    """A stretch of net injection, or of an award, at one price. Less than `least_mw` of it cannot be taken."""

    low_mw: float
    high_mw: float
    price: float
    least_mw: float = 0.0


@dataclass(frozen=True)
class Subject:
    """An entity under audit: what it declared, what the result shows, and what the result says gave way for it."""

    declared: Participant
    rows: Sequence[Row]
    conceded_mw: Mapping[tuple[str, int], float]
    """By kind and period."""
    units: tuple[Unit, ...]
    """Those that the day permits (§6)."""
    in_market: bool
    """False for a contracted unit whose offers were not included (§5)."""
    period_h: float
    settings: IspSettings
    minimum_award_mw: float = 0.0

    @property
    def name(self) -> str:
        """The entity's name."""
        return self.declared.entity.name

    @property
    def kind(self) -> str:
        """The entity's kind."""
        return self.declared.entity.kind

    @property
    def direction(self) -> int:
        """Injection per MW of its own output."""
        return -1 if self.kind == "pumping" else 1

    @property
    def raising(self) -> str:
        """The direction of the reserve that raises its own output."""
        return "up" if self.direction > 0 else "down"

    @property
    def lowering(self) -> str:
        """The direction of the reserve that lowers it."""
        return "down" if self.direction > 0 else "up"

    @cached_property
    def opening_charge_mwh(self) -> float:
        """A battery's charge before the first period: as declared, or half its capacity."""
        storage, declared = self.declared.entity.storage, self.declared.initial[self.units[0].name].stored_mwh
        return declared if declared is not None else storage.capacity_mwh / 2 if storage else 0.0

    def breach(self, constraint: str, t: int | None, cause: str) -> Breach:
        """A finding about this entity."""
        return Breach(constraint, self.name, t, cause)

    def conceded(self, t: int, *kinds: str) -> float:
        """The MW by which these kinds of declaration are said to have given way."""
        return sum(self.conceded_mw.get((kind, t), 0.0) for kind in kinds)

    def dropped(self, t: int) -> bool:
        """Whether it is said to have gone straight to zero."""
        return ("trip", t) in self.conceded_mw or ("stop", t) in self.conceded_mw

    def periods_in(self, hours: float) -> int:
        """The whole periods that cover a declared time."""
        return math.ceil(hours / self.period_h - 1e-9)

    def maximum_mw(self, unit: Unit, t: int) -> float:
        """The maximum available power."""
        return float(self.declared.available_mw[unit.name][t])

    def minimum_mw(self, unit: Unit, t: int) -> float:
        """The minimum available power."""
        return float(self.declared.available_min_mw[unit.name][t])

    def available(self, unit: Unit, t: int) -> bool:
        """Whether it can run at all."""
        return self.maximum_mw(unit, t) >= max(self.minimum_mw(unit, t), SMALLEST_RUN_MW)

    def deepest_mw(self, unit: Unit, t: int) -> float:
        """How far below zero it can go: a battery by charging, a load portfolio by its downward offer."""
        storage, maximum_mw = self.declared.entity.storage, self.maximum_mw(unit, t)
        if storage is not None:
            return -storage.charge_mw * maximum_mw / unit.pmax_mw if unit.pmax_mw else 0.0
        if self.kind == "load_portfolio":
            return -max(min(unit.pmax_mw - self.declared.schedule_mw[t], maximum_mw), 0.0)
        return 0.0

    def mandatory_mw(self, t: int) -> float:
        """What is left of its mandatory output after any concession; -inf where it has none."""
        declared_mw = self.declared.mandatory_mw[t] if self.in_market else 0.0
        return declared_mw - self.conceded(t, "mandatory") if declared_mw > 0 else -math.inf

    @cached_property
    def limited_mwh(self) -> float:
        """The energy that counts against a daily limit: what it injects, on its primary fuel (§7 and §8)."""
        return self.period_h * sum(
            max(row.mw, 0.0) for row in self.rows if not (row.unit and row.unit.alternative_fuel)
        )

    def start_up_mw(self, unit: Unit, state: str) -> list[float]:
        """Section 2.1.1: 0 MW for the sync time, then the soak steps. A half-hour has the step that ends it.

        A thermal state with no start-up of its own has that of the nearest, the colder first.
        """
        own = THERMAL_STATES.index(state)
        declared = [each for each in THERMAL_STATES if each in unit.starts]
        if not declared:
            return []
        colder = [each for each in declared if THERMAL_STATES.index(each) >= own]
        start, quarters = unit.starts[colder[0] if colder else declared[-1]], max(round(self.period_h * 4), 1)
        soak_mw = [mw for number, mw in enumerate(start.soak_mw, 1) if (len(start.soak_mw) - number) % quarters == 0]
        return [0.0] * self.periods_in(start.sync_h) + soak_mw

    def shut_down_mw(self, unit: Unit) -> list[float]:
        """Section 2.1.5: the declared steps, or else equal ones from Pmin. A half-hour has the step that begins it."""
        quarters, steps = max(round(self.period_h * 4), 1), self.periods_in(unit.desync_h)
        if unit.shut_down_mw:
            return [mw for done, mw in enumerate(unit.shut_down_mw) if done % quarters == 0]
        return [unit.pmin_mw * left / steps for left in range(steps, 0, -1)]

    def energy_steps(self, unit: Unit, t: int, way: str) -> list[Priced]:
        """Manual, section 3.2.3: the part of an offer above the market schedule, or below it, in net injection."""
        scheduled_mw, offer = self.direction * self.declared.schedule_mw[t], self.declared.energy_offers[unit.name][t]
        if way == "up":
            steps = [Priced(max(s.from_mw, scheduled_mw), s.to_mw, s.price, s.min_mw) for s in offer.up]
        else:
            # A load's downward steps are to consume more, so the dearest begins at its schedule.
            shift_mw = scheduled_mw - unit.pmax_mw if self.kind == "load_portfolio" else 0.0
            steps = [
                Priced(s.from_mw + shift_mw, min(s.to_mw + shift_mw, scheduled_mw), s.price, s.min_mw)
                for s in offer.down
            ]
        return [step for step in steps if step.high_mw > step.low_mw + 1e-6]

    def capacity_steps(self, unit: Unit, t: int, product: str) -> list[Priced]:
        """Its offer of one product; empty if it has none."""
        offers = self.declared.capacity_offers.get((unit.name, product)) if self.in_market else None
        return [Priced(step.from_mw, step.to_mw, step.price) for step in offers[t]] if offers else []


def thermal_state_after(unit: Unit, off_h: float) -> str:
    """Hot, warm or cold, after so long off."""
    if off_h >= unit.hot_to_cold_h - 1e-9:
        return "cold"
    return "warm" if off_h >= unit.hot_to_warm_h - 1e-9 else "hot"


def ends_at_pmin(unit: Unit, start_up_mw: Sequence[float]) -> bool:
    """Whether a start-up's last step is already a committed period (annex 1, definition 3)."""
    return bool(start_up_mw) and start_up_mw[-1] > 0 and start_up_mw[-1] >= unit.pmin_mw - 1e-6
