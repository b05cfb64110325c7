"""What the inputs say about one entity in one period, for all that a run knew. Power is net injection."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from zygos_models.entities import Unit
from zygos_models.market import Participant
from zygos_models.outages import Span
from zygos_models.rtbm.case import Order, Reading, RealTimeDay
from zygos_models.rtbm.settings import RtbmSettings

UP, DOWN = 1, -1
DIRECTIONS = {UP: "up", DOWN: "down"}


def in_force(span: Span, t: int, run: int) -> bool:
    """Whether it reaches into period `t`, and was announced by the start of period `run`."""
    return span.known_min <= 15 * run and max(span.start_min, 15 * t) < min(span.end_min, 15 * t + 15)


def clipped(mw: float, low_mw: float, high_mw: float) -> float:
    """`mw`, brought within two limits."""
    return min(max(mw, low_mw), high_mw)


class Rung(NamedTuple):
    """An offer step where it lies in net injection, with its number in the order of section 3.2.3."""

    number: int
    low_mw: float
    high_mw: float
    price: float
    indivisible_mw: float


@dataclass
class Known:
    """Period `t`, as the run of period `run` saw it."""

    day: RealTimeDay
    settings: RtbmSettings
    member: Participant
    plan: list[Any]
    """The entity's rows of the ISP schedule that the run had."""
    reading: Reading | None
    """The run's SCADA reading, if it had a good and recent one."""
    run: int
    t: int

    def __post_init__(self) -> None:
        self.entity, self.name, self.isp = self.member.entity, self.member.entity.name, self.plan[self.t]
        self.sign = -1 if self.entity.kind == "pumping" else 1
        self.unit = self._unit(self.t)
        self.scheduled_mw = self.sign * float(self.member.schedule_mw[self.t])

    def _unit(self, t: int) -> Unit:
        """The ISP's configuration, or for a plant that is off the smallest that reaches its market schedule."""
        units = self.entity.units
        if len(units) == 1:
            return units[0]
        by_size = sorted((unit for unit in units if not unit.alternative_fuel), key=lambda unit: unit.pmax_mw)
        enough = [unit for unit in by_size if unit.pmax_mw >= self.member.schedule_mw[t]] or by_size[-1:]
        return next((unit for unit in units if unit.name == self.plan[t].configuration), enough[0])

    def reported(self, name: str, otherwise: Any) -> Any:
        """A figure of the reading. It is about the configuration of the period before the run."""
        if self.reading is None or getattr(self.reading, name) is None:
            return otherwise
        return getattr(self.reading, name) if self._unit(max(self.run - 1, 0)) is self.unit else otherwise

    @cached_property
    def orders(self) -> dict[str, Order]:
        """The operator's, by kind."""
        return {o.kind: o for o in self.day.orders if o.entity == self.name and in_force(o.span, self.t, self.run)}

    @cached_property
    def outage_mw(self) -> float:
        """What the announced outages leave, in its own direction."""
        own = (o for o in self.day.outages if o.entity == self.name and in_force(o.span, self.t, self.run))
        return min((outage.available_mw for outage in own), default=math.inf)

    @cached_property
    def maximum_mw(self) -> float:
        """Section 3.2.2.3: the maximum available power, in its own direction."""
        declared_mw = float(self.member.available_mw[self.unit.name][self.t])
        return min(declared_mw, self.outage_mw, float(self.reported("max_mw", math.inf)))

    @cached_property
    def declared_minimum_mw(self) -> float:
        """Section 3.2.2.3: the minimum available power."""
        return float(self.member.available_min_mw[self.unit.name][self.t])

    @cached_property
    def may_idle(self) -> bool:
        """A portfolio that the ISP has not activated can stay at 0 MW."""
        return "portfolio" in self.entity.kind and self.isp.schedule_mw <= 0

    @cached_property
    def minimum_mw(self) -> float:
        """The lowest that it can be in the market, in its own direction: below 0 for a battery or a load."""
        left_mw = min(float(self.member.available_mw[self.unit.name][self.t]), self.outage_mw)
        least_mw = 0.0 if self.may_idle else self.declared_minimum_mw
        if self.entity.storage and self.unit.pmax_mw:
            least_mw -= self.entity.storage.charge_mw * left_mw / self.unit.pmax_mw
        elif self.entity.kind == "load_portfolio" and not least_mw:
            least_mw = clipped(self.scheduled_mw - self.unit.pmax_mw, -left_mw, 0.0)
        return max(least_mw, min(float(self.reported("min_mw", -math.inf)), self.maximum_mw))

    def _as_injection(self, low_mw: float, high_mw: float) -> dict[int, float]:
        return {DOWN: low_mw, UP: high_mw} if self.sign > 0 else {DOWN: -high_mw, UP: -low_mw}

    @cached_property
    def technical_mw(self) -> dict[int, float]:
        """How far it can go each way."""
        return self._as_injection(min(self.minimum_mw, self.maximum_mw), self.maximum_mw)

    @cached_property
    def firm_mw(self) -> dict[int, float]:
        """The same, with equation 4, which has no slack."""
        mandatory_mw = float(self.member.mandatory_mw[self.t]) or -math.inf
        return self._as_injection(min(max(self.minimum_mw, mandatory_mw), self.maximum_mw), self.maximum_mw)

    @cached_property
    def under_agc(self) -> bool:
        """As SCADA reports it, until the ISP changes it."""
        before, now = (self.plan[t].afrr_up_mw + self.plan[t].afrr_down_mw > 0 for t in (max(self.run - 1, 0), self.t))
        return bool(self.reported("under_agc", now) if before == now else now)

    @cached_property
    def limit_mw(self) -> dict[int, float]:
        """Equations 4 and 17 to 24: how far it can go each way, and keep the room for its awards."""
        isp, mandatory_mw = self.isp, float(self.member.mandatory_mw[self.t])
        floors = [self.technical_mw[DOWN] + isp.fcr_down_mw + isp.afrr_down_mw]
        ceilings = [self.technical_mw[UP] - isp.fcr_up_mw - isp.afrr_up_mw]
        if self.under_agc:
            agc_mw = self._as_injection(self.unit.agc_min_mw or -math.inf, self.unit.agc_max_mw)
            floors.append(agc_mw[DOWN] + isp.afrr_down_mw)
            ceilings.append(agc_mw[UP] - isp.afrr_up_mw)
        if mandatory_mw > 0:
            (floors if self.sign > 0 else ceilings).append(self.sign * mandatory_mw)
        return {DOWN: max(floors), UP: min(ceilings)}

    @cached_property
    def ramp_mw(self) -> dict[int, float]:
        """Equations 25 and 26: how far it can move each way in a period."""
        fastest = self.unit.agc_ramp_mw_per_min if self.under_agc else math.inf
        rise = self.reported("ramp_up_mw_per_min", min(self.unit.ramp_up_mw_per_min, fastest))
        fall = self.reported("ramp_down_mw_per_min", min(self.unit.ramp_down_mw_per_min, fastest))
        return {self.sign: 7.5 * rise, -self.sign: 7.5 * fall}

    @cached_property
    def backing_mwh(self) -> dict[int, float]:
        """The charge that a battery needs at the period's end for its awards: at least `DOWN`, and at most `UP`."""
        storage, adjoining = self.entity.storage, self.plan[self.t : self.t + 2]
        assert storage is not None
        up_mwh = self.day.backing_h * max(isp.fcr_up_mw + isp.afrr_up_mw for isp in adjoining)
        down_mwh = self.day.backing_h * max(isp.fcr_down_mw + isp.afrr_down_mw for isp in adjoining)
        return {DOWN: up_mwh, UP: storage.capacity_mwh - storage.efficiency * down_mwh}

    @cached_property
    def rungs(self) -> dict[int, list[Rung]]:
        """Each direction's steps in rising order of MW. A load's downward steps begin at its market schedule."""
        return {way: list(self._rungs(way)) for way in DIRECTIONS}

    def _rungs(self, way: int) -> Iterator[Rung]:
        submitted = self.day.offers.get(("mfrr", self.unit.name, DIRECTIONS[way], self.t), ())
        on_time = [steps for at_min, steps in submitted if at_min <= 15 * self.run]
        steps = on_time[-1] if on_time else getattr(self.member.energy_offers[self.unit.name][self.t], DIRECTIONS[way])
        consumes_more = way == DOWN and self.entity.kind == "load_portfolio"
        shift_mw = self.scheduled_mw - self.unit.pmax_mw if consumes_more else 0.0
        for i, step in enumerate(steps):
            number = i + 1 if way == UP else len(steps) - i
            yield Rung(number, step.from_mw + shift_mw, step.to_mw + shift_mw, step.price, step.min_mw)
