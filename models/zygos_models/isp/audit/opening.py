"""What an entity's initial conditions can mean. An output below Pmin may be on its way up, or on its way down."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from zygos_models.entities import Unit
from zygos_models.isp.audit.terms import THERMAL_STATES, Subject, ends_at_pmin

_SAME_STEP_MW = 0.1


class Opening(NamedTuple):
    """One reading of the period before the horizon."""

    unit: Unit | None
    phase: str
    """`off`, `on`, `starting` or `stopping`."""
    mw: float = 0.0
    up_h: float = 0.0
    steps_mw: tuple[float, ...] = ()
    """What is still to come of a start-up or a shut-down."""


def openings(subject: Subject) -> list[Opening]:
    """Every reading that the initial conditions allow. A result has to follow from one of them."""
    for unit in subject.declared.entity.units:
        state = subject.declared.initial[unit.name]
        two_way = subject.kind in ("battery", "load_portfolio")
        mw = state.output_mw if two_way else max(state.output_mw, 0.0)
        if state.phase in ("off", "transition") or (state.phase is None and mw == 0):
            continue
        if unit not in subject.units:  # It was burning a fuel that the day does not permit, and changes over at once.
            unit = subject.units[0]
            if mw > 0:
                return [Opening(unit, "on", max(mw, unit.pmin_mw), state.hours_in_state)]
        if state.phase == "on" or (state.phase is None and not 0 < mw < unit.pmin_mw - 1e-6):
            return [Opening(unit, "on", mw, state.hours_in_state)]
        found = [] if state.phase == "shut_down" else list(_starting(subject, unit, state))
        if state.phase != "start_up":
            lower_mw = tuple(step for step in subject.shut_down_mw(unit) if step < mw - _SAME_STEP_MW)
            found.append(Opening(unit, "stopping", mw, state.hours_in_state, lower_mw))
        return found or [Opening(unit, "on", mw, state.hours_in_state)]
    return [Opening(None, "off")]


def _starting(subject: Subject, unit: Unit, state: Any) -> Iterator[Opening]:
    """The clock says how far a start-up has come. In half-hours, rounding leaves a period open either way."""
    if math.isinf(state.hours_in_state):
        return
    done = round(state.hours_in_state / subject.period_h)
    for thermal_state in [state.thermal_state] if state.thermal_state else THERMAL_STATES:
        steps_mw = subject.start_up_mw(unit, thermal_state)
        for at in (done,) if subject.period_h <= 0.25 else range(max(done - 1, 0), done + 3):
            if at < len(steps_mw) + (not ends_at_pmin(unit, steps_mw)):
                reached_mw = steps_mw[at - 1] if at else 0.0
                yield Opening(unit, "starting", reached_mw, state.hours_in_state, tuple(steps_mw[at:]))
            else:
                yield Opening(unit, "on", state.output_mw, state.hours_in_state)
