"""The state in which a unit enters the day, and what a start-up or shut-down under way still has to do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from zygos_models.entities import THERMAL_STATES, Entity, Unit
from zygos_models.errors import InputError

INITIAL_PHASES = ("off", "start_up", "on", "shut_down")
_STEP_TOLERANCE_MW = 0.1


@dataclass(frozen=True)
class InitialState:
    """The last period before the day. `hours_in_state` counts from the first sync period, or the first at zero."""

    output_mw: float = 0.0
    hours_in_state: float = math.inf
    phase: str | None = None
    thermal_state: str | None = None
    stored_mwh: float | None = None


@dataclass(frozen=True)
class CarryOver:
    """The phase in which a unit enters the day, one of `INITIAL_PHASES`.

    `profile_mw` is the fixed output of the day's first periods: the rest of a start-up or a shut-down.
    """

    phase: str
    profile_mw: tuple[float, ...] = ()


def running_unit(entity: Entity, states: Mapping[str, InitialState], period_h: float) -> tuple[Unit | None, CarryOver]:
    """The one unit of an entity that is not off, if any."""
    carried = [(unit, carry_over(unit, states[unit.name], period_h)) for unit in entity.units]
    running = [(unit, carry) for unit, carry in carried if carry.phase != "off"]
    if len(running) > 1:
        names = " and ".join(unit.name for unit, _ in running)
        raise InputError(f"{entity.name}: {names} are both running at the start of the day")
    return running[0] if running else (None, CarryOver("off"))


def carry_over(unit: Unit, state: InitialState, period_h: float) -> CarryOver:
    """Read the initial phase. Unless it is declared, an output below Pmin must be a step of one of the profiles."""
    output = state.output_mw
    if state.phase == "off" or (state.phase is None and output <= 0):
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
    if state.phase is None and any(abs(mw - output) <= _STEP_TOLERANCE_MW for mw in (*descent, *unit.descent_mw(0.25))):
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
        start = unit.start(thermal_state)
        for step_h in (period_h, 0.25):
            # A unit whose soak steps, if it has any, end below Pmin then comes on at Pmin.
            profile = start.output_mw(step_h) + (() if unit.soaks_to_pmin(start) else (max(unit.pmin_mw, 0.1),))
            done = round(state.hours_in_state / step_h)
            on_a_step = 1 <= done <= len(profile) and (step_h == 0.25 or done * step_h == state.hours_in_state)
            if on_a_step and abs(profile[done - 1] - state.output_mw) <= _STEP_TOLERANCE_MW:
                rest = profile[done:][::-1][:: round(period_h / step_h)][::-1]
                return CarryOver("start_up", rest) if rest else CarryOver("on")
    return None
