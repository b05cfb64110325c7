"""An entity's declarations in whole periods and MW a period, with its state at the start of the horizon."""

import math
from dataclasses import dataclass
from functools import cached_property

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


@dataclass(frozen=True)
class Mode:
    """One unit of the plant. Limits are by period, ramps in MW a period, and minimum times in periods."""

    unit: Unit
    low_mw: Array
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
        self.running, self.carry = (None, CarryOver("off")) if participant.fixed else self._carried_over()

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
            or max(unit.min_up_h, unit.min_down_h) > min(period_h, self.modes[unit.name].initial_hours)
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
            return 0.0 if self.running else min(mode.initial_hours for mode in self.modes.values())
        return None

    def initial_output_mw(self, mode: Mode) -> float:
        """The output that the first ramp starts from."""
        output = self.participant.initial[mode.name].output_mw
        if self.has_commitment and mode is not self.initially_on:
            return 0.0
        if not self.rules.physical:
            return output
        # A derating that comes sooner than the unit can ramp is a fault, not a dispatch decision.
        for t in range(self.periods):
            if self.has_commitment and not mode.usable(t):
                break
            output = min(output, mode.high_mw[t] + mode.ramp_down_mw * (t + 1))
        return max(output, mode.low_mw[0] - mode.ramp_up_mw) if self.has_commitment else output

    def _mode(self, unit: Unit) -> Mode:
        period_h = self.rules.period_h
        storage = self.participant.entity.storage
        # No step can exceed the whole range, which keeps an undeclared ramp rate finite.
        widest_mw = max(self.participant.entity.pmax_mw, self.participant.initial[unit.name].output_mw)
        widest_mw += storage.charge_mw if storage else 0.0
        return Mode(
            unit=unit,
            low_mw=np.maximum(self.participant.available_min_mw[unit.name], self.rules.smallest_output_mw),
            high_mw=self.participant.available_mw[unit.name],
            ramp_up_mw=min(unit.ramp_up_mw_per_min * 60 * period_h, widest_mw),
            ramp_down_mw=min(unit.ramp_down_mw_per_min * 60 * period_h, widest_mw),
            min_up=periods_in(unit.min_up_h, period_h),
            min_down=periods_in(unit.min_down_h, period_h),
            descent_mw=unit.descent_mw(period_h),
            initial_hours=self.participant.initial[unit.name].hours_in_state,
        )

    def _carried_over(self) -> tuple[Mode | None, CarryOver]:
        unit, carry = running_unit(self.participant.entity, self.participant.initial, self.rules.period_h)
        if unit is None:
            return None, carry
        mode = self.modes[unit.name]
        if self.rules.physical and any(mw > high for mw, high in zip(carry.profile_mw, mode.high_mw, strict=False)):
            return mode, CarryOver("off")  # An outage cuts the start-up or shut-down short.
        return mode, carry
