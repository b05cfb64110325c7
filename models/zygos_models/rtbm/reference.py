"""What an activation is measured from: the market schedule, less what the entity could not have delivered of it.

Equation 27 counts the deviation of an entity that is unavailable as imbalance, and not as balancing energy. The same
holds for the shut-down that an announced outage forces, and until it could be back on its schedule: through its
restart, and up its ramp. Nobody asked for any of that.
"""

import math

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.course import AT_REST, Course
from zygos_models.rtbm.plan import Plan, Terms
from zygos_models.rtbm.ranges import NOISE_MW, Range
from zygos_models.rtbm.settings import RAMP_MINUTES

_WHOLLY_UNINSTRUCTED = ("trial", "commissioning", "outage")


class Reference:
    """Follows one entity through the day, as it would run if it were left to catch up with its schedule."""

    def __init__(self, participant: Participant, start_mw: float) -> None:
        states = participant.initial.values()
        carried_mw = sum(state.uninstructed_mw or 0.0 for state in states)
        self._last_mw, self._uninstructed_mw = start_mw, participant.entity.sign * carried_mw
        is_back = participant.entity.storage or any(state.phase == "on" for state in states)
        self._restarting = carried_mw < 0 and not is_back
        """It was unavailable, and has not been back in the market since."""
        self._free_h = 0.0
        """How long it has stayed off while it was free to start."""

    def find(self, plan: Plan, t: int, before: Course, course: Course, terms: Terms, drift_mw: float) -> float:
        """The reference of period `t`. `drift_mw` is how far from its last instruction the run found the entity."""
        held_off = course.phase == "off" and plan.market_mw[t] != 0 and terms.reference_mw == 0
        if "outage" in (before.phase, course.phase) or not terms.plant_available or held_off:
            self._restarting, self._free_h = True, 0.0
        if course.phase == "off" and self._restarting and terms.plant_available and not held_off:
            self._restarting = self._too_soon_to_be_back(plan, t, before)
        if course.phase in _WHOLLY_UNINSTRUCTED:
            return course.mw
        # A raised minimum holds an entity above its schedule only while it is in the market.
        reference_mw = (
            terms.reference_mw if course.phase == "on" else min(terms.reference_mw, plan.market_mw[t], key=abs)
        )
        if course.phase in ("off", "sync", "soak") and self._restarting:
            return min(reference_mw, course.mw, key=abs)
        if course.phase in ("stopping", "desync") and plan.descends_into_outage(t, PERIOD_MIN * t):
            return min(reference_mw, course.mw, key=abs)
        if course.phase == "transition" and self._uninstructed_mw:
            return min(reference_mw, max(course.mw, self._last_mw, key=abs), key=abs)
        if course.phase == "on" and (self._restarting or self._uninstructed_mw or drift_mw):
            reference_mw = self._catching_up(plan, before, terms, drift_mw)
        self._restarting &= not terms.plant_available
        return reference_mw

    def remember(self, scheduled_mw: float, reference_mw: float) -> None:
        """Take a period's reference as the one that the next period follows from."""
        missed_mw = reference_mw - scheduled_mw
        self._last_mw, self._uninstructed_mw = reference_mw, missed_mw if abs(missed_mw) > NOISE_MW else 0.0

    def _too_soon_to_be_back(self, plan: Plan, t: int, before: Course) -> bool:
        """Past its minimum down time and the length of a start-up, a unit is off because the ISP keeps it off."""
        unit = plan.unit[t]
        self._free_h += PERIOD_H * (before.off_h >= unit.min_down_h)
        return self._free_h <= PERIOD_H * len(unit.start(unit.thermal_state(before.off_h)).output_mw(PERIOD_H))

    def _catching_up(self, plan: Plan, before: Course, terms: Terms, drift_mw: float) -> float:
        """As near to the schedule as its ramp takes it, both from where it is and from where it would be unasked."""
        wanted_mw = terms.reference_mw
        allowed = Range(min(terms.low_mw, wanted_mw), max(terms.high_mw, wanted_mw))

        def missed_mw(from_mw: float) -> float:
            reach = Range(from_mw - RAMP_MINUTES * terms.down_mw_per_min, from_mw + RAMP_MINUTES * terms.up_mw_per_min)
            reached_mw = reach.nearest(wanted_mw)
            if self._restarting or self._uninstructed_mw or before.phase in AT_REST:
                reached_mw = Range(terms.low_mw, terms.high_mw).nearest(reached_mw)
            return allowed.nearest(reached_mw) - wanted_mw

        misses_mw = [missed_mw(before.mw), missed_mw(self._last_mw + drift_mw)]
        if self._restarting:
            way = -float(plan.sign)
        elif self._uninstructed_mw:
            way = math.copysign(1, self._uninstructed_mw + drift_mw)
        else:  # A schedule that is itself too steep is not the drift's doing.
            way, misses_mw = math.copysign(1, drift_mw), [*misses_mw, drift_mw]
        return wanted_mw + way * max(min(way * mw for mw in misses_mw), 0.0)
