"""One entity's schedule for one day, with everything that it is judged against."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from zygos_models.entities import Unit
from zygos_models.errors import InputError
from zygos_models.feasibility.violations import figure
from zygos_models.initial import CarryOver, running_unit
from zygos_models.market import Participant


class Award(NamedTuple):
    """The binding ISP's awards in one period, and the market schedule that it had as input."""

    isp_input_mw: float
    up_mw: float
    down_mw: float


@dataclass(frozen=True)
class ScheduleCase:
    participant: Participant
    """Without the mandatory output and daily limit that the operator set: those are not checked."""
    awards: Mapping[int, Award] = field(default_factory=dict)
    """By period."""
    tolerance_mw: float = 0.05
    period_h: float = 0.25

    def __post_init__(self) -> None:
        if gaps := [t for t in self.periods if math.isnan(self.mw[t])]:
            raise InputError(f"{self.participant.name}: the schedule has no value for period {gaps[0]}")

    @property
    def units(self) -> tuple[Unit, ...]:
        return self.participant.entity.units

    @cached_property
    def periods(self) -> range:
        return range(1, self.participant.periods + 1)

    @cached_property
    def mw(self) -> list[float]:
        """The schedule by period, with the initial output at 0."""
        return [
            sum(state.output_mw for state in self.participant.initial.values()),
            *self.participant.schedule_mw.tolist(),
        ]

    @cached_property
    def carried(self) -> tuple[Unit | None, CarryOver]:
        return running_unit(self.participant.entity, self.participant.initial, self.period_h)

    @cached_property
    def _limits(self) -> dict[str, list[tuple[float, float]]]:
        low, high = self.participant.available_min_mw, self.participant.available_mw
        return {
            unit.name: [
                (unit.pmin_mw, unit.pmax_mw),
                *zip(low[unit.name].tolist(), high[unit.name].tolist(), strict=True),
            ]
            for unit in self.units
        }

    def limits_mw(self, unit: Unit | None, t: int) -> tuple[float, float]:
        """The available minimum and maximum of a configuration, or of the whole plant."""
        if unit is not None:
            return self._limits[unit.name][t]
        each = [limits[t] for limits in self._limits.values()]
        return min(low for low, _ in each), max(high for _, high in each)

    def award_limits_mw(self, unit: Unit | None, t: int) -> tuple[float, float]:
        """The schedules that leave room for the awards, or no less room than the ISP found (section 2.1.14)."""
        award, (low_mw, high_mw) = self.awards[t], self.limits_mw(unit, t)
        return (
            min(low_mw + award.down_mw, award.isp_input_mw) if award.down_mw > 0 else -math.inf,
            max(high_mw - award.up_mw, award.isp_input_mw) if award.up_mw > 0 else math.inf,
        )

    def is_zero(self, t: int) -> bool:
        return self.mw[t] <= self.tolerance_mw

    def equals(self, t: int, mw: float) -> bool:
        return abs(self.mw[t] - mw) <= self.tolerance_mw + 1e-9

    def expects(self, t: int, mw: float) -> str:
        """The end of a sentence about a period that differs from a profile."""
        when = f"in period {t}, the schedule has" if t else "at midnight, the initial output is"
        return f"expects {figure(mw)} MW {when} {figure(self.mw[t])}"

    def is_committed(self, unit: Unit, t: int) -> bool:
        floor_mw = min(unit.pmin_mw, self._limits[unit.name][t][0])
        return self.mw[t] > self.tolerance_mw and self.mw[t] >= floor_mw - self.tolerance_mw

    def fits(self, unit: Unit, t: int) -> bool:
        low_mw, high_mw = self._limits[unit.name][t]
        return low_mw - self.tolerance_mw <= self.mw[t] <= high_mw + self.tolerance_mw
