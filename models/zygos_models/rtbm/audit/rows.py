"""Each stored instruction, with what the inputs say that its run knew."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from zygos_models.market import Participant
from zygos_models.offers import Step
from zygos_models.outages import Span
from zygos_models.rtbm.case import Order, Reading, RealTimeDay
from zygos_models.rtbm.settings import RtbmSettings


def in_force(span: Span, t: int) -> bool:
    """In period `t`, as known at its start."""
    return span.known_min <= 15 * t and max(span.start_min, 15 * t) < min(span.end_min, 15 * t + 15)


@dataclass
class Row:
    day: RealTimeDay
    settings: RtbmSettings
    member: Participant
    given: Any
    """Its row of the dispatch table."""
    plan: list[Any]
    """Its rows of the ISP schedule that the run had."""

    def __post_init__(self) -> None:
        self.t: int = self.given.t
        self.mw: float = self.given.dispatch_mw
        self.sign, self.unit = self.member.entity.sign, self.member.entity.unit(self.given.configuration)
        self.isp = self.plan[self.t]
        self.reference_mw: float = self.given.market_schedule_mw + self.given.uninstructed_mw

    @cached_property
    def reading(self) -> Reading | None:
        """The good and recent one, if any."""
        earliest_min = 15 * self.t - self.settings.scada_max_age_s / 60
        taken = (self.day.readings or {}).get(self.member.name, ())
        last = [reading for reading in taken if earliest_min <= reading.at_min <= 15 * self.t][-1:]
        return last[0] if last and last[0].good and last[0].output_mw is not None else None

    def reported(self, name: str, otherwise: Any) -> Any:
        """A figure of the reading. It is about the configuration of the period before."""
        if self.reading is None or getattr(self.reading, name) is None:
            return otherwise
        before, now = (self._planned_unit(t) for t in (max(self.t - 1, 0), self.t))
        return getattr(self.reading, name) if before == now else otherwise

    def _planned_unit(self, t: int) -> str:
        named = self.plan[t].configuration
        return named if named in self.member.available_mw else self.member.scheduled_unit(t)

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {o.kind: o for o in self.day.orders if o.entity == self.member.name and in_force(o.span, self.t)}

    @cached_property
    def outage_mw(self) -> float:
        own = (o for o in self.day.outages if o.entity == self.member.name and in_force(o.span, self.t))
        return min((outage.available_mw for outage in own), default=math.inf)

    @cached_property
    def own_range_mw(self) -> tuple[float, float]:
        """In its own direction, by the declarations and outages."""
        most_mw = min(self.member.available_mw[self.unit.name][self.t], self.outage_mw)
        storage = self.member.entity.storage
        charge_mw = storage.charge_mw * most_mw / self.unit.pmax_mw if storage and self.unit.pmax_mw else 0.0
        return self.member.available_min_mw[self.unit.name][self.t] - charge_mw, most_mw

    @cached_property
    def range_mw(self) -> tuple[float, float]:
        most_mw = min(self.own_range_mw[1], self.reported("max_mw", math.inf))
        least_mw = max(self.own_range_mw[0], min(self.reported("min_mw", -math.inf), most_mw))
        return (least_mw, most_mw) if self.sign > 0 else (-most_mw, -least_mw)

    @cached_property
    def under_agc(self) -> bool:
        before, now = (self.plan[t].afrr_up_mw + self.plan[t].afrr_down_mw > 0 for t in (max(self.t - 1, 0), self.t))
        return bool(self.reported("under_agc", now) if before == now else now)

    @cached_property
    def limits_mw(self) -> tuple[float, float]:
        """[4, 17–24]."""
        isp, mandatory_mw = self.isp, self.member.mandatory_mw[self.t]
        floors = [self.range_mw[0] + isp.fcr_down_mw + isp.afrr_down_mw]
        ceilings = [self.range_mw[1] - isp.fcr_up_mw - isp.afrr_up_mw]
        if self.under_agc:
            ends = self.sign * (self.unit.agc_min_mw or -math.inf), self.sign * self.unit.agc_max_mw
            floors.append(min(ends) + isp.afrr_down_mw)
            ceilings.append(max(ends) - isp.afrr_up_mw)
        if mandatory_mw > 0:
            (floors if self.sign > 0 else ceilings).append(self.sign * mandatory_mw)
        return max(floors), min(ceilings)

    def steps(self, direction: str) -> tuple[Step, ...]:
        accepted = self.day.offers.get(("mfrr", self.unit.name, direction, self.t))
        return accepted[-1][1] if accepted else getattr(self.member.energy_offers[self.unit.name][self.t], direction)

    def stretches(self, direction: str, to_mw: float) -> Iterator[tuple[int, Step, float]]:
        """The number of each step between the reference and `to_mw`, the step, and how much of it lies between."""
        low_mw, high_mw = (self.reference_mw, to_mw) if direction == "up" else (to_mw, self.reference_mw)
        steps = self.steps(direction)
        edges = [-math.inf, *(step.to_mw for step in steps[:-1]), math.inf]
        for i, step in enumerate(steps):
            if (mw := min(edges[i + 1], high_mw) - max(edges[i], low_mw)) > 1e-6:
                yield i + 1, step, mw

    def cost_eur_per_h(self, to_mw: float) -> float:
        up, down = (sum(step.price * mw for _, step, mw in self.stretches(way, to_mw)) for way in ("up", "down"))
        return up - down

    @cached_property
    def path(self) -> list[tuple[float, float]]:
        """Its base point and each level that a direct activation sets, with the share of the period spent there."""
        own = [d for d in self.day.direct if d.entity == self.member.name and d.at_min // 15 == self.t]
        path, since_min, mw = [], 15.0 * self.t, self.mw
        for activation in sorted(own, key=lambda each: each.at_min) if self.given.phase == "on" else ():
            path.append((mw, (activation.at_min - since_min) / 15))
            since_min, mw = activation.at_min, sorted((*self.range_mw, mw + activation.mw))[1]
        return [*path, (mw, self.t + 1 - since_min / 15)]
