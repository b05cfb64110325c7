"""One stored instruction, beside what its run knew."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP, Known, Rung, clipped, in_force


class Finding(NamedTuple):
    """A breach of one entity in one period."""

    constraint: str
    cause: str


class Stay(NamedTuple):
    """A level that the entity is told to hold, and for what share of the period."""

    mw: float
    share: float


class Row:
    """A row of `rtbm_dispatch`, as `given`. `before` is the entity's row of the period before."""

    def __init__(self, known: Known, given: Any, before: "Row | None", slacks: Mapping[str, float]) -> None:
        self.known, self.given, self.before, self.slacks = known, given, before, slacks
        self.t, self.name, self.sign, self.zone = known.t, known.name, known.sign, known.entity.zone
        self.mw: float = given.dispatch_mw
        self.reference_mw: float = given.market_schedule_mw + given.uninstructed_mw
        self.in_market: bool = given.phase == "on"
        self.used_mwh, self.stored_mwh = self._stocks()
        """At the period's start: the energy that counts towards the daily limit, and a battery's charge."""

    def _stocks(self) -> tuple[float, float]:
        storage, before, reading = self.known.entity.storage, self.before, self.known.reading
        used_mwh = stored_mwh = 0.0
        if before is not None:
            burns_gas = not before.known.unit.alternative_fuel
            used_mwh = before.used_mwh + burns_gas * self.sign * self.delivered_before_mw / 4
            stored_mwh = before.stored_after_mwh(self.delivered_before_mw) if storage else 0.0
        elif storage:
            declared_mwh = self.known.member.initial[self.known.unit.name].stored_mwh
            stored_mwh = storage.capacity_mwh / 2 if declared_mwh is None else declared_mwh
        if reading is not None:
            used_mwh = used_mwh if reading.energy_mwh is None else reading.energy_mwh
            stored_mwh = stored_mwh if reading.stored_mwh is None else reading.stored_mwh
        return used_mwh, clipped(stored_mwh, 0.0, storage.capacity_mwh) if storage else 0.0

    @cached_property
    def delivered_before_mw(self) -> float:
        """The period before: as SCADA showed it at its end, or else as instructed, less what known outages took."""
        assert self.before is not None
        if self.known.reading is not None and self.known.reading.output_mw is not None:
            return self.sign * self.known.reading.output_mw
        told_mw, t = self.before.mw + self.before.given.direct_mw, self.t - 1
        outages = [o for o in self.known.day.outages if o.entity == self.name and in_force(o.span, t, self.t)]
        edges = (clipped(at, 15 * t, 15 * t + 15) for o in outages for at in (o.span.start_min, o.span.end_min))
        minutes, mean_mw = sorted({15 * t, 15 * t + 15, *edges}), 0.0
        for begins, ends in pairwise(minutes):
            left = (o.available_mw for o in outages if o.span.start_min <= begins and ends <= o.span.end_min)
            left_mw = min(left, default=math.inf)
            mean_mw += clipped(told_mw, -left_mw, left_mw) * (ends - begins) / 15
        return mean_mw

    def stored_after_mwh(self, mw: float) -> float:
        """A battery's charge after a period at `mw`."""
        assert self.known.entity.storage is not None
        return self.stored_mwh - mw / 4 * (self.known.entity.storage.efficiency if mw < 0 else 1)

    def within_store(self, mw: float) -> float:
        """`mw`, as far as a battery can keep it up for the period."""
        storage = self.known.entity.storage
        if storage is None:
            return mw
        return clipped(mw, -4 * (storage.capacity_mwh - self.stored_mwh) / storage.efficiency, 4 * self.stored_mwh)

    @cached_property
    def firm_mw(self) -> dict[int, float]:
        """The limits that never give way."""
        return {way: self.within_store(mw) for way, mw in self.known.firm_mw.items()}

    @cached_property
    def look_ahead(self) -> list[Known]:
        """The later periods of its run."""
        now = self.known
        last = min(self.t + now.settings.look_ahead_periods, len(now.plan) - 1)
        later = range(self.t + 1, last + 1)
        return [Known(now.day, now.settings, now.member, now.plan, now.reading, self.t, t) for t in later]

    @cached_property
    def allowance_mwh(self) -> float:
        """Equation 6: what the horizon may use of the daily limit."""
        known = self.known
        other_fuel = {unit.name for unit in known.entity.units if unit.alternative_fuel}
        beyond = known.plan[self.t + 1 + known.settings.look_ahead_periods :]
        kept_mwh = sum(self.sign * isp.schedule_mw / 4 for isp in beyond if isp.configuration not in other_fuel)
        return float(known.member.max_mwh - kept_mwh - self.used_mwh)

    def stretches(self, to_mw: float) -> Iterator[tuple[int, Rung, float]]:
        """The direction, each step and how much of it lies between the reference and `to_mw`.

        The outermost steps have no end, since a profile or an order may lie beyond the offer.
        """
        way = UP if to_mw > self.reference_mw else DOWN
        low_mw, high_mw = sorted((self.reference_mw, to_mw))
        rungs = self.known.rungs[way] if high_mw - low_mw > 1e-6 else []
        for rung in rungs:
            bottom_mw = low_mw if rung is rungs[0] else max(rung.low_mw, low_mw)
            top_mw = high_mw if rung is rungs[-1] else min(rung.high_mw, high_mw)
            if top_mw - bottom_mw > 1e-6:
                yield way, rung, top_mw - bottom_mw

    def step_price(self, mw: float) -> float:
        """The price of the step that holds an injection."""
        rungs = self.known.rungs[UP if mw > self.reference_mw else DOWN]
        return next((rung.price for rung in rungs if mw < rung.high_mw), rungs[-1].price)

    @cached_property
    def gaps_mw(self) -> list[tuple[float, float]]:
        """Equations 11 and 12: the open ranges in which a minimum would be only partly met."""
        known, gaps = self.known, []
        if known.may_idle and known.declared_minimum_mw and known.firm_mw[DOWN] <= 0:
            gaps.append((0.0, known.declared_minimum_mw))
        for way in DIRECTIONS if known.settings.indivisible_steps else ():
            for rung in known.rungs[way]:
                if rung.indivisible_mw and (rung.number == 1 or known.settings.indivisible_after_first_step):
                    at_mw = clipped(self.reference_mw, rung.low_mw, rung.high_mw)
                    to_mw = clipped(at_mw + way * rung.indivisible_mw, rung.low_mw, rung.high_mw)
                    gaps.append((min(at_mw, to_mw), max(at_mw, to_mw)))
        return gaps

    @cached_property
    def path(self) -> list[Stay]:
        """Its base point, and each level that a direct activation sets."""
        own = [d for d in self.known.day.direct if d.entity == self.name and d.at_min // 15 == self.t]
        path, since_min, mw = list[Stay](), 15.0 * self.t, self.mw
        for activation in sorted(own, key=lambda each: each.at_min) if self.in_market else ():
            path.append(Stay(mw, (activation.at_min - since_min) / 15))
            since_min, mw = activation.at_min, mw + activation.mw
            done_mw, left = sum(stay.mw * stay.share for stay in path), self.t + 1 - since_min / 15
            ends_mw = self.known.technical_mw if self.known.entity.storage else self.known.firm_mw
            mw = clipped((self.within_store(done_mw + left * mw) - done_mw) / left, ends_mw[DOWN], ends_mw[UP])
        return [*path, Stay(mw, self.t + 1 - since_min / 15)]
