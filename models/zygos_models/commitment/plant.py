"""An entity's declarations in whole periods and MW a period, with its state at the start of the horizon."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zygos_models.entities import Unit, periods_in
from zygos_models.initial import CarryOver, running_unit
from zygos_models.market import Array, Participant


@dataclass(frozen=True)
class Rules:
    """What differs between the users of the formulation."""

    period_h: float = 0.25
    physical: bool = True
    """Whether ramps, availability and mandatory output also bind during start-up, shut-down and transition.

    They do in any dispatch. The feasibility checks of RAAEY decision E-180/2025, section 2.2, exempt those periods.
    """
    smallest_output_mw: float = 0.1
    """A committed unit whose Pmin is 0 must still produce this, or it could sit out its minimum up time at 0 MW."""
    balancing: bool = False
    """Whether entities have market schedules, from which they are moved, as in the ISP.

    A load portfolio can then consume more, and a start that the market schedule leaves unfinished at midnight can be
    followed. A study without schedules sees no value in tomorrow's energy, and makes a battery end as it began.
    """


class Between(NamedTuple):
    """A range of output in MW."""

    low: float = 0.0
    high: float = 0.0

    @classmethod
    def exactly(cls, mw: float) -> "Between":
        """The range that holds one output only."""
        return cls(mw, mw)


@dataclass(frozen=True)
class Mode:
    """One unit of the plant. Limits are by period, ramps in MW a period, and minimum times in periods."""

    unit: Unit
    low_mw: Array
    """The least output while it is committed."""
    floor_mw: Array
    """The lowest output while it is free: that minimum, or less for a battery or a load that can consume more."""
    high_mw: Array
    ramp_up_mw: float
    ramp_down_mw: float
    min_up: int
    min_down: int
    descent_mw: tuple[float, ...]
    initial_hours: float
    """Hours on if this mode is running at the start, otherwise hours off."""

    @property
    def name(self) -> str:
        """The unit's name."""
        return self.unit.name

    @property
    def tail(self) -> int:
        """The periods of a shut-down that lie below Pmin."""
        return max(len(self.descent_mw) - 1, 0)

    @property
    def soaks(self) -> bool:
        """Whether any of its start-ups has soak steps."""
        return any(start.soak_mw for start in self.unit.starts.values())

    @cached_property
    def two_way(self) -> bool:
        """Whether its output can be negative."""
        return bool(self.floor_mw.min() < 0)

    def within(self, t: int, most_mw: float) -> Between:
        """The outputs of a free unit that lie no further than `most_mw` from zero."""
        return Between(-most_mw if self.two_way else self.low_mw[t], most_mw)

    def usable(self, t: int) -> bool:
        """Whether it is available for at least its minimum."""
        return bool(self.high_mw[t] >= self.low_mw[t])


class Plant:
    """A participant's units as `modes`, the one that is `running` at the start, and what that has to `carry` on."""

    def __init__(self, participant: Participant, rules: Rules) -> None:
        self.participant = participant
        self.rules = rules
        self.periods = participant.periods
        self.modes = {unit.name: self._mode(unit) for unit in participant.entity.units}
        self.running: Mode | None = None
        self.carry = CarryOver("off")
        self.cut_short: str | None = None
        """The initial phase, if an outage ends it. `carry` is then a shut-down, along the steps that come before."""
        if not participant.fixed:
            self._carry_over()

    @cached_property
    def has_commitment(self) -> bool:
        """False where any output from zero to the maximum will do at any time, so that no binary is needed."""
        entity, period_h = self.participant.entity, self.rules.period_h
        if entity.kind == "battery" or self.participant.fixed:
            return False
        unit = entity.units[0]
        return (
            not self.rules.physical
            or any(mw.any() for mw in self.participant.available_min_mw.values())
            or max(unit.min_up_h, unit.min_down_h) > min(period_h, self.participant.initial[unit.name].hours_in_state)
            or math.isfinite(unit.max_up_h)
            or unit.max_activations is not None
            or any(start.sync_h or start.cost_eur for start in unit.starts.values())
            or unit.start_limit_mw is not None
            or unit.pmin_mw + unit.start_cost_eur + unit.no_load_cost_eur_per_h > 0
        )

    def same_machine(self, mode: Mode) -> list[Mode]:
        """The modes between which a run continues: both fuels of a dual-fuel unit."""
        return list(self.modes.values()) if self.participant.entity.dual_fuel else [mode]

    @property
    def initially_on(self) -> Mode | None:
        """The unit that is committed as the horizon starts. One in start-up or shut-down is not."""
        return self.running if self.carry.phase == "on" else None

    @property
    def initial_off_h(self) -> float | None:
        """The plant's time at zero when the horizon starts; negative while it still descends; None if it runs."""
        if self.carry.phase == "shut_down":
            return -len(self.carry.profile_mw) * self.rules.period_h
        if self.carry.phase == "off":
            return min(mode.initial_hours for mode in self.modes.values())
        return None

    def initial_output_mw(self, mode: Mode) -> float:
        """The output that the first ramp starts from."""
        state = self.participant.initial[mode.name]
        if state.phase == "off" or (self.has_commitment and mode is not self.initially_on):
            return 0.0
        return state.output_mw if self._goes_below_zero else max(state.output_mw, 0.0)

    def any_output_mw(self, mode: Mode) -> Between:
        """A range that holds every output that the unit can have, the initial one included."""
        initial_mw = self.initial_output_mw(mode)
        return Between(min(float(mode.floor_mw.min()), initial_mw, 0.0), max(mode.unit.pmax_mw, initial_mw))

    @property
    def _goes_below_zero(self) -> bool:
        kind = self.participant.entity.kind
        return kind == "battery" or (kind == "load_portfolio" and self.rules.balancing)

    def _floor_mw(self, low_mw: Array) -> Array:
        """A committed load that consumes more must do so by at least its minimum, too."""
        lowest_mw = np.zeros(self.periods)
        if self._goes_below_zero:
            lowest_mw = np.array([self.participant.lowest_mw(t) for t in range(self.periods)])
        return np.where(lowest_mw <= -low_mw, lowest_mw, low_mw) if self.has_commitment else lowest_mw

    def _mode(self, unit: Unit) -> Mode:
        period_h = self.rules.period_h
        storage = self.participant.entity.storage
        # No step can exceed the whole range, which keeps an undeclared ramp rate finite.
        widest_mw = max(self.participant.entity.pmax_mw, self.participant.initial[unit.name].output_mw)
        low_mw = np.maximum(self.participant.available_min_mw[unit.name], self.rules.smallest_output_mw)
        floor_mw = self._floor_mw(low_mw)
        widest_mw += storage.charge_mw if storage else self.participant.entity.pmax_mw * (floor_mw.min() < 0)
        return Mode(
            unit=unit,
            low_mw=low_mw,
            floor_mw=floor_mw,
            high_mw=self.participant.available_mw[unit.name],
            ramp_up_mw=min(unit.ramp_up_mw_per_min * 60 * period_h, widest_mw),
            ramp_down_mw=min(unit.ramp_down_mw_per_min * 60 * period_h, widest_mw),
            min_up=periods_in(unit.min_up_h, period_h),
            min_down=periods_in(unit.min_down_h, period_h),
            descent_mw=unit.descent_mw(period_h),
            initial_hours=self.participant.initial[unit.name].hours_in_state,
        )

    def _carry_over(self) -> None:
        unit, self.carry = running_unit(self.participant.entity, self.participant.initial, self.rules.period_h)
        if unit is None:
            return
        self.running = mode = self.modes[unit.name]
        profile_mw = self.carry.profile_mw
        for t, mw in enumerate(profile_mw[: self.periods] if self.rules.physical else ()):
            comes_on = self.carry.phase == "start_up" and t == len(profile_mw) - 1
            if mw > mode.high_mw[t] or (comes_on and not mode.usable(t)):
                self.cut_short, self.carry = self.carry.phase, CarryOver("shut_down", profile_mw[:t])
                return
