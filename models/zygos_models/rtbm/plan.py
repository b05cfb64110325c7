"""What the real-time market takes over from the ISP for one entity, and the entity's state between runs."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Participant
from zygos_models.offers import EnergyOffer


@dataclass
class State:
    """Where the last instruction left an entity."""

    injection_mw: float
    energy_mwh: float = 0.0
    stored_mwh: float = 0.0

    @classmethod
    def at_day_start(cls, participant: Participant) -> "State":
        output_mw = sum(state.output_mw for state in participant.initial.values())
        stored_mwh = participant.initial_stored_mwh if participant.entity.storage else 0.0
        return cls(participant.entity.sign * output_mw, stored_mwh=stored_mwh)

    def follow(self, plan: "Plan", t: int, injection_mw: float) -> None:
        participant = plan.participant
        self.injection_mw = injection_mw
        self.energy_mwh += participant.entity.sign * injection_mw * PERIOD_H * plan.counts_energy[t]
        if participant.entity.storage:
            self.stored_mwh += participant.entity.storage.change_mwh(injection_mw, PERIOD_H)


class Plan:
    """The ISP's commitment and its FCR and aFRR awards, on quarter-hours. Power is net injection."""

    def __init__(self, participant: Participant, isp: pd.DataFrame) -> None:
        self.participant = participant
        self.phase: list[str] = isp["phase"].tolist()
        self.isp_mw: list[float] = isp["schedule_mw"].tolist()
        self.market_mw: list[float] = (participant.entity.sign * participant.schedule_mw + 0.0).tolist()
        known = {unit.name for unit in participant.entity.units}
        self.unit = [
            name if name in known else participant.scheduled_unit(t) for t, name in enumerate(isp["configuration"])
        ]
        # The ISP may have been published before an outage was declared.
        for t, name in enumerate(self.unit):
            needed_mw = participant.available_min_mw[name][t] if self.in_market(t) else abs(self.isp_mw[t])
            if not participant.fixed and participant.available_mw[name][t] < needed_mw - 1e-4:
                self.phase[t], self.isp_mw[t] = "outage", 0.0
        self.under_agc: list[bool] = (isp["afrr_up_mw"] + isp["afrr_down_mw"] > 0).tolist()
        self._afrr_mw = list(zip(isp["afrr_down_mw"], isp["afrr_up_mw"], strict=True))
        self.counts_energy = [not participant.entity.unit(name).alternative_fuel for name in self.unit]
        """A dual-fuel unit's daily limit is on gas."""
        self._held_up_mw = (isp["fcr_up_mw"] + isp["afrr_up_mw"]).tolist()
        self._held_down_mw = (isp["fcr_down_mw"] + isp["afrr_down_mw"]).tolist()
        # [6]: what the ISP has used by the end of each period, plus what it leaves unused over the day.
        used_mwh = np.cumsum(np.multiply(self.isp_mw, self.counts_energy)) * participant.entity.sign * PERIOD_H
        self.allowance_mwh: list[float] = (used_mwh + participant.max_mwh - used_mwh[-1]).tolist()

    def in_market(self, t: int) -> bool:
        """Off, starting, stopping or changing configuration, an entity follows the ISP's profile instead."""
        return self.phase[t] == "on"

    def activated_mw(self, t: int, injection_mw: float) -> float:
        """Upward positive. What a unit under test or in an outage misses its schedule by is imbalance instead."""
        instructed = self.phase[t] not in ("trial", "commissioning", "outage")
        return round(injection_mw - self.market_mw[t], 6) if instructed else 0.0

    def offer(self, t: int) -> EnergyOffer:
        return self.participant.energy_offers[self.unit[t]][t]

    def limits_mw(self, t: int) -> tuple[float, float]:
        """The technical range."""
        participant, unit = self.participant, self.unit[t]
        low_mw = float(participant.available_min_mw[unit][t]) - participant.charge_limit_mw(t)
        high_mw = float(participant.available_mw[unit][t])
        return (low_mw, high_mw) if participant.entity.sign > 0 else (-high_mw, -low_mw)

    def dispatchable_mw(self, t: int) -> tuple[float, float]:
        """The range that leaves room for FCR and aFRR [17, 19, 21, 23] and delivers mandatory output [4]."""
        low_mw, high_mw = self.limits_mw(t)
        low_mw, high_mw = low_mw + self._held_down_mw[t], high_mw - self._held_up_mw[t]
        if self.under_agc[t]:  # [18, 20, 22, 24]
            entity, (down_mw, up_mw) = self.participant.entity, self._afrr_mw[t]
            unit = entity.unit(self.unit[t])
            floor_mw, ceiling_mw = sorted(entity.sign * mw for mw in (unit.agc_min_mw or -math.inf, unit.agc_max_mw))
            low_mw, high_mw = max(low_mw, floor_mw + down_mw), min(high_mw, ceiling_mw - up_mw)
        if (mandatory_mw := float(self.participant.mandatory_mw[t])) > 0:
            if self.participant.entity.sign > 0:
                return max(low_mw, mandatory_mw), high_mw
            return low_mw, min(high_mw, -mandatory_mw)
        return low_mw, high_mw

    def ramp_rates(self, t: int) -> tuple[float, float]:
        """MW a minute by which the injection can rise and fall."""
        entity = self.participant.entity
        unit = entity.unit(self.unit[t])
        if self.under_agc[t]:
            return entity.agc_rate(unit, up=True), entity.agc_rate(unit, up=False)
        rates = unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min
        return rates if entity.sign > 0 else rates[::-1]
