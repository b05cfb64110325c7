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
    """It can reach its minimum."""
    low_mw: float
    high_mw: float
    """The technical range."""
    floor_mw: float
    ceiling_mw: float
    """The range that leaves room for FCR and aFRR (equations 17 to 24) and delivers mandatory output (4)."""
    up_mw_per_min: float
    down_mw_per_min: float
    under_agc: bool
    afrr_low_mw: float
    afrr_high_mw: float
    """How far aFRR may take it: within its AGC limits, and leaving room for FCR."""


class _Range(NamedTuple):
    low_mw: float
    high_mw: float


_UNLIMITED = _Range(-math.inf, math.inf)


class Plan:
    """One entity under one ISP schedule. Its lists are by period, and `now_min` is the time of the run that asks."""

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
        """The operator's orders for period `t`, by kind."""
        return {order.kind: order for order in self._orders if order.span.applies(t, now_min)} if self._orders else {}

    def left_mw(self, t: int, now_min: float) -> float:
        """The most that it can do in its own direction, in any phase."""
        return min(self._available_mw[self.unit[t].name][t], self.outage_mw(t, now_min))

    def outage_mw(self, t: int, now_min: float) -> float:
        """What the known outages leave of it; infinite without any."""
        return left_mw(self._outages, t, now_min) if self._outages else math.inf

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
            return standing
        sides = []
        for direction, steps in (("up", standing.up), ("down", standing.down)):
            accepted = self._offers.get((market, name, direction, t), ())
            received = bisect_right(accepted, now_min, key=lambda entry: entry[0])
            sides.append(accepted[received - 1][1] if received else steps)
        return EnergyOffer(*sides)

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
        unit, isp = self.unit[t], self.isp
        declared = self._declared_range(t, now_min)
        actual = declared if reading is None else _reported_range(declared, reading)
        rise, fall = _ramp_rates(unit, reading, under_agc)
        technical = self._injection(_Range(min(actual.low_mw, actual.high_mw), actual.high_mw))
        agc = self._injection(_Range(unit.agc_min_mw or -math.inf, unit.agc_max_mw)) if under_agc else _UNLIMITED
        mandatory = self._injection(_Range(self._mandatory_mw[t] or -math.inf, math.inf))
        afrr_low_mw = max(technical.low_mw + isp["fcr_down_mw"][t], agc.low_mw)
        afrr_high_mw = min(technical.high_mw - isp["fcr_up_mw"][t], agc.high_mw)
        return Terms(
            offer=self.offer("mfrr", t, now_min),
            reference_mw=self._reference_mw(t, now_min, declared),
            available=actual.high_mw >= actual.low_mw - 1e-4,
            low_mw=technical.low_mw,
            high_mw=technical.high_mw,
            floor_mw=max(afrr_low_mw + isp["afrr_down_mw"][t], mandatory.low_mw),
            ceiling_mw=min(afrr_high_mw - isp["afrr_up_mw"][t], mandatory.high_mw),
            up_mw_per_min=rise if self.sign > 0 else fall,
            down_mw_per_min=fall if self.sign > 0 else rise,
            under_agc=under_agc,
            afrr_low_mw=afrr_low_mw,
            afrr_high_mw=afrr_high_mw,
        )

    def _declared_range(self, t: int, now_min: float) -> _Range:
        """By the declarations and the outages. A battery's charging is derated like its output."""
        unit, storage, most_mw = self.unit[t], self.entity.storage, self.left_mw(t, now_min)
        charge_mw = storage.charge_mw * most_mw / unit.pmax_mw if storage and unit.pmax_mw else 0.0
        return _Range(self._minimum_mw[unit.name][t] - charge_mw, most_mw)

    def _reference_mw(self, t: int, now_min: float, declared: _Range) -> float:
        if self.outage_mw(t, now_min) == math.inf:
            return self.market_mw[t]
        if declared.high_mw < declared.low_mw:
            return 0.0
        return self.sign * min(max(self.sign * self.market_mw[t], min(declared.low_mw, 0.0)), declared.high_mw) + 0.0

    def _injection(self, own: _Range) -> _Range:
        return own if self.sign > 0 else _Range(-own.high_mw, -own.low_mw)


def _reported_range(declared: _Range, reading: Reading) -> _Range:
    """Section 3.2.2.3: SCADA's actual limits narrow the declared ones."""
    high_mw = declared.high_mw if reading.max_mw is None else min(declared.high_mw, reading.max_mw)
    low_mw = declared.low_mw if reading.min_mw is None else max(declared.low_mw, min(reading.min_mw, high_mw))
    return _Range(low_mw, high_mw)


def _ramp_rates(unit: Unit, reading: Reading | None, under_agc: bool) -> tuple[float, float]:
    """Rising and falling, in the unit's own direction: as SCADA reports them, or else as declared."""
    fastest = unit.agc_ramp_mw_per_min if under_agc else math.inf
    rise, fall = min(unit.ramp_up_mw_per_min, fastest), min(unit.ramp_down_mw_per_min, fastest)
    if reading is not None:
        rise = rise if reading.ramp_up_mw_per_min is None else reading.ramp_up_mw_per_min
        fall = fall if reading.ramp_down_mw_per_min is None else reading.ramp_down_mw_per_min
    return rise, fall
