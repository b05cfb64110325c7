"""Whether an entity is in the market in a period, or else which fixed profile it follows (section 3.2.9).

While it keeps in step with the ISP it follows the ISP's profiles. An outage, an order or a late stop puts it on
start-up and shut-down profiles of its own, until both agree again that it is on, or off.
"""

import math
from typing import NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.initial import running_unit
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import Order
from zygos_models.rtbm.plan import Plan, Terms
from zygos_models.rtbm.ranges import NOISE_MW, Range

_STARTING = ("sync", "soak", "on")
_STOPPED = ("off", "desync")
AT_REST = ("off", "sync", "outage")


class Course(NamedTuple):
    """An entity in one period. This is what one run hands to the next."""

    phase: str
    mw: float
    """Net injection. In phase `on`, the clearing decides it."""
    in_step: bool = True
    """It is doing what the ISP planned, and so takes the ISP's profiles."""
    pending: tuple[tuple[str, float], ...] = ()
    """The rest of its own profile: a phase and an output for each period."""
    off_h: float = 0.0
    """How long it has been at 0 MW, which decides its thermal state."""

    @classmethod
    def at_day_start(cls, participant: Participant) -> "Course":
        """As the initial conditions have it."""
        states = participant.initial.values()
        if output_mw := sum(state.output_mw for state in states):
            return cls("on", participant.entity.sign * output_mw)
        return cls("off", 0.0, off_h=min(state.hours_in_state for state in states))


def against_first_plan(course: Course, plan: Plan) -> Course:
    """Out of step, if the ISP was run before midnight from another state than the one in which the day begins."""
    member, planned, unit = plan.participant, plan.phase[0], plan.unit[0]
    if member.fixed or not plan.stays_above_zero(0):
        return course
    _, carried = running_unit(member.entity, member.initial, PERIOD_H)
    if carried.phase == "start_up" and carried.profile_mw and planned not in ("sync", "soak"):
        # After steps that end below Pmin, the profile's last period is already in the market.
        steps_mw = carried.profile_mw if carried.comes_on_from_mw is None else carried.profile_mw[:-1]
        return Course("soak", course.mw, in_step=False, pending=_start_up(plan, steps_mw))
    start = unit.start(unit.thermal_state(course.off_h))
    skips_its_start = (planned == "soak" and start.sync_h) or (planned == "on" and start.output_mw(PERIOD_H))
    if carried.phase == "off" and (skips_its_start or planned in ("desync", "transition")):
        return course._replace(in_step=False)
    return course._replace(in_step=False) if carried.phase == "on" and planned in ("sync", "soak") else course


def advance(plan: Plan, before: Course, t: int, now_min: float, terms: Terms, *, tripped: bool = False) -> Course:
    """The course in period `t`. `before.mw` is the output at the period's start."""
    planned, orders = plan.phase[t], plan.orders(t, now_min)
    if planned == "on" == before.phase and terms.available and not (orders or tripped):
        return Course("on", before.mw)
    if planned == "off" == before.phase and not (orders or before.mw):
        return Course("off", 0.0, off_h=before.off_h + PERIOD_H)
    intended = _intended(plan, before, t, orders, terms)
    phase, mw, in_step, pending = intended.phase, intended.mw, intended.in_step, intended.pending
    needs_minimum = phase == "on" or (phase in _STARTING and not in_step)
    if phase in ("manual", "stopping") and terms.available:
        mw = Range(min(terms.technical.low_mw, 0.0), max(terms.technical.high_mw, 0.0)).nearest(mw) + 0.0
    short = plan.left_mw(t, now_min) < plan.sign * mw - NOISE_MW
    if plan.participant.fixed:
        mw = 0.0 if tripped else math.copysign(min(abs(mw), plan.left_mw(t, now_min)), mw)
    elif phase != "off" and (tripped or (not terms.available if needs_minimum else short)):
        phase, mw, in_step, pending = "outage", 0.0, False, ()
    in_step |= phase == planned and phase in ("on", "off")
    return Course(phase, mw, in_step, pending, 0.0 if mw or phase == "on" else before.off_h + PERIOD_H)


def _intended(plan: Plan, before: Course, t: int, orders: dict[str, Order], terms: Terms) -> Course:
    """What the ISP and the operator's orders want of the entity, whether or not it is available."""
    planned, unit, sign = plan.phase[t], plan.unit[t], plan.sign
    if "schedule" in orders and not plan.participant.fixed:
        return Course("manual", sign * orders["schedule"].mw + 0.0, in_step=False)
    if plan.participant.fixed:
        return Course(planned, plan.isp_mw[t])
    wanted = "stop" not in orders and ("start" in orders or planned not in _STOPPED)
    follows_isp = before.in_step and wanted == (planned not in _STOPPED)
    output_mw, descent_mw = sign * before.mw, unit.descent_mw(PERIOD_H)
    ramp_mw, minimum_mw = PERIOD_MIN * unit.ramp_down_mw_per_min, abs(terms.technical.nearest(0.0))
    # Without a descent, a unit stops from its minimum or from one period's ramp, as in the ISP.
    if not wanted and output_mw > (minimum_mw + ramp_mw if descent_mw else max(minimum_mw, ramp_mw)) + NOISE_MW:
        return Course("stopping", sign * max(output_mw - ramp_mw, minimum_mw), in_step=False)
    if follows_isp:
        return Course(planned, plan.isp_mw[t])
    running = before.phase in ("on", "transition", "stopping") or (output_mw > 0 and output_mw >= minimum_mw - 0.1)
    overtaken = running and before.phase == "sync"
    if before.pending and not overtaken and (wanted or before.pending[0][0] not in _STARTING):
        profile = before.pending
    elif not wanted:
        highest_mw = math.inf if running and before.phase != "desync" else output_mw - NOISE_MW
        profile = (*(("desync", sign * mw) for mw in descent_mw if mw <= highest_mw and output_mw > 0), ("off", 0.0))
    elif running and before.phase != "desync":
        profile = (("transition", plan.isp_mw[t]) if planned == "transition" else ("on", before.mw),)
    else:
        start_mw = unit.start(unit.thermal_state(before.off_h)).output_mw(PERIOD_H)
        if before.phase == "outage" and output_mw > 0:  # SCADA shows that its restart is already under way.
            start_mw = tuple(mw for mw in start_mw if mw > output_mw)
        profile = _start_up(plan, start_mw)
    (phase, mw), *rest = profile
    return Course(phase, mw, in_step=False, pending=tuple(rest))


def _start_up(plan: Plan, steps_mw: tuple[float, ...]) -> tuple[tuple[str, float], ...]:
    """The steps of a start-up as a profile, which ends with the unit in the market."""
    return *(("soak" if mw else "sync", plan.sign * mw + 0.0) for mw in steps_mw), ("on", 0.0)
