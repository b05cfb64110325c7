"""What a run knows of one entity: the ISP's commitment and awards, its offers and limits, and the operator's orders."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import Any, NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.entities import Unit
from zygos_models.market import Participant
from zygos_models.offers import EnergyOffer
from zygos_models.outages import left_mw
from zygos_models.rtbm.case import Order, Reading, RealTimeDay
from zygos_models.rtbm.ranges import NOISE_MW, UNLIMITED, Range, ramp_rates, reported_range


class Terms(NamedTuple):
    """On what an entity can be dispatched in one period. Power is net injection."""

    offer: EnergyOffer
    reference_mw: float
    """What activation is measured from: the market schedule, less what the entity cannot deliver of it."""
    available: bool
    """The unit that the ISP chose can reach its minimum."""
    plant_available: bool
    """Any of the entity's units can."""
    derated: bool
    """The unit is below its maximum net power."""
    technical: Range
    """From its available minimum to its available maximum."""
    low_mw: float
    high_mw: float
    """What never gives way: the technical range, mandatory output (equation 4), and a battery's store."""
    least_active_mw: float
    """For a portfolio that may stay idle, the minimum that holds once it is activated; otherwise 0."""
    floor_mw: float
    ceiling_mw: float
    """The range that leaves room for FCR and aFRR (equations 17 to 24) and delivers mandatory output."""
    up_mw_per_min: float
    down_mw_per_min: float
    under_agc: bool
    afrr_low_mw: float
    afrr_high_mw: float
    """How far aFRR may take it: within its AGC limits, and leaving room for FCR."""


class Plan:
    """One entity under one ISP schedule. Its lists are by period, and `now_min` is the time of the run that asks."""

    def __init__(self, participant: Participant, isp: Mapping[str, list[Any]], day: RealTimeDay) -> None:
        """`isp` has the columns of the entity's schedule."""
        self.participant, self.entity, self.name = participant, participant.entity, participant.name
        self.sign = sign = participant.entity.sign
        self.isp = isp
        self.phase: list[str] = isp["phase"]
        if _always_in_market(participant):
            self.phase = ["on"] * len(self.phase)
        self.isp_mw: list[float] = isp["schedule_mw"]
        self.market_mw: list[float] = (sign * participant.schedule_mw + 0.0).tolist()
        known = {unit.name: unit for unit in self.entity.units}
        self.unit: list[Unit] = [
            known.get(name) or known[participant.scheduled_unit(t)] for t, name in enumerate(isp["configuration"])
        ]
        self._agc = [up + down > 0 for up, down in zip(isp["afrr_up_mw"], isp["afrr_down_mw"], strict=True)]
        self._available_mw = {name: mw.tolist() for name, mw in participant.available_mw.items()}
        self._minimum_mw = {name: mw.tolist() for name, mw in participant.available_min_mw.items()}
        self._mandatory_mw: list[float] = participant.mandatory_mw.tolist()
        self._offers = day.offers
        self.backing_h = day.backing_h
        self.outages = [outage for outage in day.outages if outage.entity == self.name]
        self._orders = [order for order in day.orders if order.entity == self.name]
        self._steady = not self.outages and not any(unit in known for _, unit, _, _ in day.offers)
        self._terms: dict[int, Terms] = {}

    def orders(self, t: int, now_min: float) -> dict[str, Order]:
        """The operator's orders for period `t`, by kind."""
        return {order.kind: order for order in self._orders if order.span.applies(t, now_min)} if self._orders else {}

    def left_mw(self, t: int, now_min: float) -> float:
        """The most that it can do in its own direction, in any phase."""
        return min(self._available_mw[self.unit[t].name][t], self.outage_mw(t, now_min))

    def outage_mw(self, t: int, now_min: float) -> float:
        """What the known outages leave of it; infinite without any."""
        return left_mw(self.outages, t, now_min) if self.outages else math.inf

    def minimum_mw(self, t: int) -> float:
        """The least that it can do in its own direction while it is in the market, charging apart."""
        return 0.0 if self._may_idle(t) else self._minimum_mw[self.unit[t].name][t]

    def stays_above_zero(self, t: int) -> bool:
        """Whether it is a unit that shows 0 MW only when it is off-line."""
        return self.unit[t].pmin_mw > 0 and not self.entity.kind.endswith("portfolio")

    def descends_into_outage(self, t: int, now_min: float) -> bool:
        """Whether the ISP's shut-down ends just as the entity becomes unavailable, and so could come no later."""
        ends = next((later for later in range(t, len(self.phase)) if self.phase[later] != "desync"), t)
        return ends > t and self._plant_mw(ends, now_min) <= 0

    def backing_mwh(self, t: int) -> tuple[float, float]:
        """The least and the most that a battery may hold between period `t` and the next, to back FCR and aFRR."""
        storage, isp, both = self.entity.storage, self.isp, range(t, min(t + 2, len(self.phase)))
        assert storage is not None
        up_mw, down_mw = (
            max(isp[f"fcr_{way}_mw"][k] + isp[f"afrr_{way}_mw"][k] for k in both) for way in ("up", "down")
        )
        return self.backing_h * up_mw, storage.capacity_mwh - self.backing_h * storage.efficiency * down_mw

    def counts_energy(self, t: int) -> bool:
        """A dual-fuel unit's daily limit is on gas."""
        return not self.unit[t].alternative_fuel

    def allowance_mwh(self, last: int) -> float:
        """Equation 6: what the ISP has used by the end of period `last`, plus what it leaves unused over the day."""
        later_mw = sum(mw for t, mw in enumerate(self.isp_mw) if t > last and not self.unit[t].alternative_fuel)
        return self.participant.max_mwh - self.sign * PERIOD_H * later_mw

    def offer(self, market: str, t: int, now_min: float) -> EnergyOffer:
        """The latest accepted `mfrr` or `afrr` offer in each direction, or else the ISP's (section 3.2.3)."""
        name = self.unit[t].name
        standing = self.participant.energy_offers[name][t]
        if self._steady:
            return self.participant.in_injection(standing, t)
        sides = []
        for direction, steps in (("up", standing.up), ("down", standing.down)):
            accepted = self._offers.get((market, name, direction, t), ())
            received = bisect_right(accepted, now_min, key=lambda entry: entry[0])
            sides.append(accepted[received - 1][1] if received else steps)
        return self.participant.in_injection(EnergyOffer(*sides), t)

    def terms(self, t: int, now_min: float, reading: Reading | None, last: int) -> Terms:
        """The terms of period `t`.

        `reading` was taken in period `last`, and holds until the ISP changes the configuration or the AGC status.
        """
        if reading is not None and self.unit[t] is self.unit[last]:
            keeps_status = reading.under_agc is not None and self._agc[t] == self._agc[last]
            return self._derive(t, now_min, reading, bool(reading.under_agc) if keeps_status else self._agc[t])
        if not self._steady or t not in self._terms:
            self._terms[t] = self._derive(t, now_min, None, self._agc[t])
        return self._terms[t]

    def _derive(self, t: int, now_min: float, reading: Reading | None, under_agc: bool) -> Terms:
        """Sections 3.2.8 and 3.3.11. Limits are found in the entity's own direction, and mirrored for a pump."""
        unit, isp, sign = self.unit[t], self.isp, self.sign
        declared = self._declared_range(t, now_min)
        actual = declared if reading is None else reported_range(declared, reading)
        rise, fall = ramp_rates(unit, reading, under_agc)
        own = Range(min(actual.low_mw, actual.high_mw), actual.high_mw)
        least_mw = self._mandatory_mw[t] or -math.inf
        technical, hard = own.turned(sign), Range(own.nearest(least_mw), own.high_mw).turned(sign)
        agc = Range(unit.agc_min_mw or -math.inf, unit.agc_max_mw).turned(sign) if under_agc else UNLIMITED
        mandatory = Range(least_mw, math.inf).turned(sign)
        afrr_low_mw = max(technical.low_mw + isp["fcr_down_mw"][t], agc.low_mw)
        afrr_high_mw = min(technical.high_mw - isp["fcr_up_mw"][t], agc.high_mw)
        plant_mw = self._plant_mw(t, now_min)
        return Terms(
            offer=self.offer("mfrr", t, now_min),
            reference_mw=sign * self._deliverable_mw(t, plant_mw, declared, actual) + 0.0,
            available=actual.high_mw >= actual.low_mw - NOISE_MW,
            plant_available=plant_mw > 0,
            derated=own.high_mw < unit.pmax_mw - NOISE_MW,
            technical=technical,
            low_mw=hard.low_mw,
            high_mw=hard.high_mw,
            least_active_mw=self._minimum_mw[unit.name][t] if self._may_idle(t) and hard.low_mw <= 0 else 0.0,
            floor_mw=max(afrr_low_mw + isp["afrr_down_mw"][t], mandatory.low_mw),
            ceiling_mw=min(afrr_high_mw - isp["afrr_up_mw"][t], mandatory.high_mw),
            up_mw_per_min=rise if sign > 0 else fall,
            down_mw_per_min=fall if sign > 0 else rise,
            under_agc=under_agc,
            afrr_low_mw=afrr_low_mw,
            afrr_high_mw=afrr_high_mw,
        )

    def _may_idle(self, t: int) -> bool:
        """A portfolio that the ISP has not activated is in the market at 0 MW, whatever its minimum."""
        return self.entity.kind.endswith("portfolio") and self.phase[t] == "on" and self.isp_mw[t] <= 0

    def _declared_range(self, t: int, now_min: float) -> Range:
        """By the declarations and the outages. These derate a battery's charging and a load's rise like its output."""
        unit, storage, most_mw = self.unit[t], self.entity.storage, self.left_mw(t, now_min)
        least_mw = self.minimum_mw(t)
        if storage and unit.pmax_mw:
            least_mw -= storage.charge_mw * most_mw / unit.pmax_mw
        elif self.entity.kind == "load_portfolio" and not least_mw:
            least_mw = max(self.participant.lowest_mw(t), -most_mw)
        return Range(least_mw + 0.0, most_mw)

    def _plant_mw(self, t: int, now_min: float) -> float:
        """The most that any of its units can do, of those that can reach their minimum."""
        outage_mw = self.outage_mw(t, now_min)
        left = {name: min(mw[t], outage_mw) for name, mw in self._available_mw.items()}
        return max((mw for name, mw in left.items() if mw >= self._minimum_mw[name][t] - NOISE_MW), default=0.0)

    def _deliverable_mw(self, t: int, plant_mw: float, declared: Range, actual: Range) -> float:
        """The market schedule as far as availability allows, in the entity's own direction.

        A schedule beyond the configuration that the ISP chose stands: that choice is an instruction.
        """
        scheduled_mw = min(self.sign * self.market_mw[t], plant_mw)
        if actual.high_mw < declared.high_mw:
            scheduled_mw -= max(min(scheduled_mw, declared.high_mw) - actual.high_mw, 0.0)
        if scheduled_mw < 0:
            return max(scheduled_mw, min(actual.low_mw, 0.0))
        if scheduled_mw > 0 and self.unit[t].pmin_mw <= scheduled_mw < actual.low_mw <= actual.high_mw:
            return actual.low_mw if self.phase[t] == "on" else scheduled_mw
        return scheduled_mw


def _always_in_market(participant: Participant) -> bool:
    """Section 3.3.12: a dispatchable load has one state. Only the ISP can keep to its time limits, if it has any."""
    entity = participant.entity
    timed = any(
        unit.min_up_h or unit.min_down_h or unit.max_up_h < math.inf or unit.max_activations is not None or unit.starts
        for unit in entity.units
    )
    return entity.kind == "load_portfolio" and not (timed or entity.contracted or participant.fixed)
