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


class Terms(NamedTuple):
    """On what an entity can be dispatched in one period. Power is net injection."""

    offer: EnergyOffer
    reference_mw: float
    """What activation is measured from: the market schedule, less what an outage has taken of it."""
    available: bool
    low_mw: float
    high_mw: float
    """The technical range."""
    floor_mw: float
    ceiling_mw: float
    """The range that leaves room for FCR and aFRR [17–24] and delivers mandatory output [4]."""
    up_mw_per_min: float
    down_mw_per_min: float
    under_agc: bool
    afrr_low_mw: float
    afrr_high_mw: float
    """How far aFRR may take it: within its AGC limits, and leaving room for FCR."""


class Plan:
    def __init__(self, participant: Participant, isp: Mapping[str, list[Any]], day: RealTimeDay) -> None:
        """`isp` has the columns of the entity's schedule."""
        self.participant, self.entity, self.name = participant, participant.entity, participant.name
        self.sign = sign = participant.entity.sign
        self.isp = isp
        self.phase: list[str] = isp["phase"]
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
        self._outages = [outage for outage in day.outages if outage.entity == self.name]
        self._orders = [order for order in day.orders if order.entity == self.name]
        self._steady = not self._outages and not any(key[1] in known for key in day.offers)
        self._terms: dict[int, Terms] = {}

    def orders(self, t: int, now_min: float) -> dict[str, Order]:
        """By kind."""
        return {order.kind: order for order in self._orders if order.span.applies(t, now_min)} if self._orders else {}

    def left_mw(self, t: int, now_min: float) -> float:
        """The most that it can do in its own direction, in any phase."""
        return min(self._available_mw[self.unit[t].name][t], self.outage_mw(t, now_min))

    def outage_mw(self, t: int, now_min: float) -> float:
        return left_mw(self._outages, t, now_min) if self._outages else math.inf

    def counts_energy(self, t: int) -> bool:
        """A dual-fuel unit's daily limit is on gas."""
        return not self.unit[t].alternative_fuel

    def allowance_mwh(self, last: int) -> float:
        """[6]: what the ISP has used by the end of period `last`, plus what it leaves unused over the day."""
        later_mw = sum(mw for t, mw in enumerate(self.isp_mw) if t > last and not self.unit[t].alternative_fuel)
        return self.participant.max_mwh - self.sign * PERIOD_H * later_mw

    def offer(self, market: str, t: int, now_min: float) -> EnergyOffer:
        name = self.unit[t].name
        standing = self.participant.energy_offers[name][t]
        if self._steady:
            return standing
        sides = []
        for direction, steps in (("up", standing.up), ("down", standing.down)):
            accepted = self._offers.get((market, name, direction, t), ())
            received = bisect_right(accepted, now_min, key=lambda entry: entry[0])
            sides.append(accepted[received - 1][1] if received else steps)
        return EnergyOffer(*sides)

    def terms(self, t: int, now_min: float, reading: Reading | None, last: int) -> Terms:
        """`reading` was taken in period `last`, and holds until the ISP changes the configuration or the AGC status."""
        if reading is not None and self.unit[t] is self.unit[last]:
            keeps_status = reading.under_agc is not None and self._agc[t] == self._agc[last]
            return self._derive(t, now_min, reading, bool(reading.under_agc) if keeps_status else self._agc[t])
        if not self._steady or t not in self._terms:
            self._terms[t] = self._derive(t, now_min, None, self._agc[t])
        return self._terms[t]

    def _derive(self, t: int, now_min: float, reading: Reading | None, under_agc: bool) -> Terms:
        unit, isp, sign, outage_mw = self.unit[t], self.isp, self.sign, self.outage_mw(t, now_min)
        least_mw, most_mw = self._minimum_mw[unit.name][t], min(self._available_mw[unit.name][t], outage_mw)
        rise, fall = unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min
        if under_agc:
            rise, fall = min(rise, unit.agc_ramp_mw_per_min), min(fall, unit.agc_ramp_mw_per_min)
        storage = self.entity.storage
        if storage is not None and unit.pmax_mw:
            least_mw -= storage.charge_mw * most_mw / unit.pmax_mw
        reference_mw = sign * self.market_mw[t]
        if outage_mw < math.inf:
            reference_mw = 0.0 if most_mw < least_mw else min(max(reference_mw, min(least_mw, 0.0)), most_mw)
        if reading is not None:
            most_mw = most_mw if reading.max_mw is None else min(most_mw, reading.max_mw)
            least_mw = least_mw if reading.min_mw is None else max(least_mw, min(reading.min_mw, most_mw))
            rise = rise if reading.ramp_up_mw_per_min is None else reading.ramp_up_mw_per_min
            fall = fall if reading.ramp_down_mw_per_min is None else reading.ramp_down_mw_per_min
        available = most_mw >= least_mw - 1e-4
        least_mw = min(least_mw, most_mw)
        agc_low_mw, agc_high_mw = (unit.agc_min_mw or -math.inf, unit.agc_max_mw) if under_agc else _UNLIMITED
        must_low_mw, must_high_mw = self._mandatory_mw[t] or -math.inf, math.inf
        if sign < 0:
            least_mw, most_mw, rise, fall = -most_mw, -least_mw, fall, rise
            agc_low_mw, agc_high_mw, must_low_mw, must_high_mw = -agc_high_mw, -agc_low_mw, -math.inf, -must_low_mw
        low_mw = max(least_mw + isp["fcr_down_mw"][t], agc_low_mw)
        high_mw = min(most_mw - isp["fcr_up_mw"][t], agc_high_mw)
        floor_mw = max(low_mw + isp["afrr_down_mw"][t], must_low_mw)
        ceiling_mw = min(high_mw - isp["afrr_up_mw"][t], must_high_mw)
        offer, ranges = self.offer("mfrr", t, now_min), (least_mw, most_mw, floor_mw, ceiling_mw)
        return Terms(offer, sign * reference_mw + 0.0, available, *ranges, rise, fall, under_agc, low_mw, high_mw)


_UNLIMITED = -math.inf, math.inf
