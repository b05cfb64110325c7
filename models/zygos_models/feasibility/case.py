"""One entity's schedule for one day, with everything that it is judged against."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from zygos_models.entities import Unit
from zygos_models.errors import InputError
from zygos_models.feasibility.violations import figure
from zygos_models.initial import running_unit
from zygos_models.market import Participant


class Award(NamedTuple):
    """The binding ISP's awards in one period, and the market schedule that it had as input."""

    isp_input_mw: float
    up_mw: float
    down_mw: float


class Limits(NamedTuple):
    """A range of output."""

    low_mw: float
    high_mw: float


class Carried(NamedTuple):
    """What the plant is doing at midnight."""

    unit: Unit | None
    """None if it is off."""
    phase: str
    profile_mw: tuple[float, ...]
    """The steps that are left of a start-up or shut-down."""
    soak_ends_below_pmin: bool
    """If so, the profile ends with one more period, at the least output that can follow the declared steps."""


@dataclass(frozen=True)
class ScheduleCase:
    """The data of section 2.3, and the states of annex 1 that can be read off a single period."""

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
        """The plant's configurations, or its one unit."""
        return self.participant.entity.units

    @cached_property
    def last_period(self) -> int:
        """96, or 92 and 100 when the clocks change."""
        return self.participant.periods

    @cached_property
    def periods(self) -> range:
        """The day's periods, from 1."""
        return range(1, self.last_period + 1)

    @cached_property
    def mw(self) -> list[float]:
        """The schedule by period, with the initial output at 0."""
        initial_mw = sum(state.output_mw for state in self.participant.initial.values())
        return [initial_mw, *self.participant.schedule_mw.tolist()]

    @cached_property
    def mandatory_mw(self) -> list[float]:
        """The mandatory output by period."""
        return [0.0, *self.participant.mandatory_mw.tolist()]

    @cached_property
    def carried(self) -> Carried:
        """What the initial conditions say is under way."""
        unit, carry = running_unit(self.participant.entity, self.participant.initial, self.period_h)
        return Carried(unit, carry.phase, carry.profile_mw, carry.comes_on_from_mw is not None)

    @cached_property
    def _limits(self) -> dict[str | None, list[Limits]]:
        """By period, for each configuration and under None for the plant. Period 0 has the registered limits."""
        by_unit: dict[str | None, list[Limits]] = {}
        for unit in self.units:
            low_mw = [unit.pmin_mw, *self.participant.available_min_mw[unit.name].tolist()]
            high_mw = [unit.pmax_mw, *self.participant.available_mw[unit.name].tolist()]
            by_unit[unit.name] = list(map(Limits, low_mw, high_mw))
        of_plant = (
            [
                Limits(min(limits.low_mw for limits in each), max(limits.high_mw for limits in each))
                for each in zip(*by_unit.values(), strict=True)
            ]
            if len(self.units) > 1
            else by_unit[self.units[0].name]
        )
        return by_unit | {None: of_plant}

    def limits_mw(self, unit: Unit | None, t: int) -> Limits:
        """The available minimum and maximum of a configuration, or of the whole plant."""
        return self._limits[unit.name if unit else None][t]

    def award_limits_mw(self, unit: Unit | None, t: int) -> Limits:
        """Section 2.1.14: the schedules that leave room for the awards, or no less room than the ISP found.

        min(available minimum + down award, MS_isp) ≤ MS[t] ≤ max(available maximum − up award, MS_isp)

        MS_isp is the schedule that the binding ISP had as input. Each side holds only if it has an award.
        """
        award, available = self.awards[t], self.limits_mw(unit, t)
        return Limits(
            min(available.low_mw + award.down_mw, award.isp_input_mw) if award.down_mw > 0 else -math.inf,
            max(available.high_mw - award.up_mw, award.isp_input_mw) if award.up_mw > 0 else math.inf,
        )

    def is_zero(self, t: int) -> bool:
        """Definition 7: MS[t] = 0."""
        return self.mw[t] <= self.tolerance_mw

    def is_committed(self, unit: Unit, t: int) -> bool:
        """Definition 3: MS[t] ≥ the available minimum. Where that is above Pmin, Pmin will do: soak steps end there."""
        floor_mw = min(unit.pmin_mw, self.limits_mw(unit, t).low_mw)
        return self.mw[t] > self.tolerance_mw and self.mw[t] >= floor_mw - self.tolerance_mw

    def fits(self, unit: Unit, t: int) -> bool:
        """Definition 1: MS[t] lies within the configuration's available limits."""
        low_mw, high_mw = self.limits_mw(unit, t)
        return low_mw - self.tolerance_mw <= self.mw[t] <= high_mw + self.tolerance_mw

    def leaves_profile(self, begins: int, profile_mw: Sequence[float]) -> str | None:
        """Where the schedule first differs from a profile, as the end of a sentence. Unknown periods never differ."""
        for t, expected_mw in enumerate(profile_mw, begins):
            if 0 <= t <= self.last_period and abs(self.mw[t] - expected_mw) > self.tolerance_mw + 1e-9:
                when = f"in period {t}, the schedule has" if t else "at midnight, the initial output is"
                return f"expects {figure(expected_mw)} MW {when} {figure(self.mw[t])}"
        return None
