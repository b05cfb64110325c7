"""The state in which a unit enters the day, and what a start-up or shut-down under way still has to do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from zygos_models.entities import THERMAL_STATES, Entity, Unit, periods_in
from zygos_models.errors import InputError

INITIAL_PHASES = ("off", "start_up", "on", "shut_down")
_STEP_TOLERANCE_MW = 0.1
_STEP_H = 0.25


@dataclass(frozen=True)
class InitialState:
    """The last period before the horizon. `hours_in_state` is up time or off time (E-180/2025, annex 1).

    A horizon that begins within the day can also find a transition under way. Its source is then `on`, and its target
    has the phase `transition`, the hours since that began, and the thermal state that it began in.
    """

    output_mw: float = 0.0
    hours_in_state: float = math.inf
    phase: str | None = None
    thermal_state: str | None = None
    stored_mwh: float | None = None
    uninstructed_mw: float | None = None
    """How far from its market schedule an outage or a restart left it, in its own direction."""


@dataclass(frozen=True)
class CarryOver:
    """The phase in which a unit enters the day, one of `INITIAL_PHASES`.

    `profile_mw` is the fixed output of the day's first periods: the rest of a start-up or a shut-down.
    """

    phase: str
    profile_mw: tuple[float, ...] = ()
    comes_on_from_mw: float | None = None
    """For a start-up whose steps end below Pmin: its last step. The profile then ends in the least that can follow."""


def running_unit(entity: Entity, states: Mapping[str, InitialState], period_h: float) -> tuple[Unit | None, CarryOver]:
    """The one unit of an entity that is not off, if any."""
    carried = [(unit, carry_over(unit, states[unit.name], period_h)) for unit in entity.units]
    if entity.kind == "load_portfolio":  # To consume more is an activation too.
        consuming = {name for name, state in states.items() if state.phase is None and state.output_mw < 0}
        carried = [(unit, CarryOver("on") if unit.name in consuming else carry) for unit, carry in carried]
    running = [(unit, carry) for unit, carry in carried if carry.phase != "off"]
    if len(running) > 1:
        names = " and ".join(unit.name for unit, _ in running)
        raise InputError(f"{entity.name}: {names} are both running at the start of the day")
    return running[0] if running else (None, CarryOver("off"))


def carry_over(unit: Unit, state: InitialState, period_h: float) -> CarryOver:
    """Read the initial phase. Unless it is declared, an output below Pmin must be a step of one of the profiles."""
    output = state.output_mw
    if state.phase in ("off", "transition") or (state.phase is None and output <= 0):
        return CarryOver("off")
    if state.phase == "on" or (state.phase is None and output >= unit.pmin_mw - 1e-6):
        return CarryOver("on")
    starting = _rest_of_start_up(unit, state, period_h) if state.phase != "shut_down" else None
    descent = unit.descent_mw(period_h)
    stopping = CarryOver("shut_down", tuple(mw for mw in descent if mw < output - _STEP_TOLERANCE_MW))
    if state.phase == "shut_down":
        return stopping
    if starting is not None:
        return starting
    if state.phase == "start_up" and state.thermal_state and math.isfinite(state.hours_in_state):
        # Declared in full, so the clock says which step it has reached, even if its output strays from that step.
        return _start_up_after(unit, state.thermal_state, round(state.hours_in_state / _STEP_H), _STEP_H, period_h)
    if state.phase is None and any(
        abs(mw - output) <= _STEP_TOLERANCE_MW for mw in (*descent, *unit.descent_mw(_STEP_H))
    ):
        return stopping
    raise InputError(
        f"{unit.name}: an initial output of {output:g} MW after {state.hours_in_state:g} h is no step of a start-up"
        f"{'' if state.phase else ' or a shut-down'}; check hours_in_state, or give the phase"
    )


def _rest_of_start_up(unit: Unit, state: InitialState, period_h: float) -> CarryOver | None:
    """The steps that remain, if the output is that of a start-up after `hours_in_state`."""
    if math.isinf(state.hours_in_state):
        return None
    for thermal_state in [state.thermal_state] if state.thermal_state else THERMAL_STATES:
        for step_h in (period_h, _STEP_H):
            profile, done = _up_to_pmin(unit, thermal_state, step_h), round(state.hours_in_state / step_h)
            on_a_step = 1 <= done <= len(profile) and (step_h == _STEP_H or done * step_h == state.hours_in_state)
            if on_a_step and abs(profile[done - 1] - state.output_mw) <= _STEP_TOLERANCE_MW:
                return _start_up_after(unit, thermal_state, done, step_h, period_h)
    return None


def _up_to_pmin(unit: Unit, thermal_state: str, step_h: float) -> tuple[float, ...]:
    """A start-up as far as its first committed period. Where the soak steps end below Pmin, that is one more."""
    start = unit.start(thermal_state)
    return start.output_mw(step_h) + (() if unit.soaks_to_pmin(start) else (max(unit.pmin_mw, 0.1),))


def _start_up_after(unit: Unit, thermal_state: str, done: int, step_h: float, period_h: float) -> CarryOver:
    """What is left after `done` steps."""
    start = unit.start(thermal_state)
    periods_left = periods_in((len(_up_to_pmin(unit, thermal_state, step_h)) - done) * step_h, period_h)
    if not periods_left:
        return CarryOver("on")
    profile_mw = _up_to_pmin(unit, thermal_state, period_h)[-periods_left:]
    last_step_mw = start.soak_mw[-1] if start.soak_mw else 0.0
    return CarryOver("start_up", profile_mw, None if unit.soaks_to_pmin(start) else last_step_mw)
