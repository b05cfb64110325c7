"""Where each run finds an entity: at its last instruction, or where SCADA shows it."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import Reading
from zygos_models.rtbm.course import Course, advance
from zygos_models.rtbm.plan import Plan, Terms


class Outlook(NamedTuple):
    """One entity over one run's horizon."""

    plan: Plan
    state: "State"
    courses: list[Course]
    terms: list[Terms]


class State:
    """What one run hands to the next about an entity. Without `readings`, it does as it was told."""

    def __init__(self, participant: Participant, readings: Sequence[Reading] | None, max_age_s: float) -> None:
        self._entity, self._readings, self._max_age_min = participant.entity, readings, max_age_s / 60
        self.course = Course.at_day_start(participant)
        self.started_from = "initial_condition"
        self.delivered_mw: list[float] = []
        """Each period so far."""
        self.energy_mwh = 0.0
        """What counts towards its daily limit."""
        self.stored_mwh = participant.initial_stored_mwh if participant.entity.storage else 0.0
        self._tripped = False

    def look_ahead(self, plan: Plan, horizon: range) -> Outlook:
        """Take in the latest reading, and find the entity's phase and terms in each period of the horizon."""
        t = horizon.start
        now_min, reading, last = PERIOD_MIN * t, self._observe(plan, t), max(t - 1, 0)
        course, outlook = self.course, Outlook(plan, self, [], [])
        for ahead in horizon:
            terms = plan.terms(ahead, now_min, reading, last)
            course = advance(plan, course, ahead, now_min, terms, tripped=self._tripped)
            outlook.courses.append(course)
            outlook.terms.append(terms)
            if course.phase == "on" and plan.phase[min(ahead + 1, horizon[-1])] != "on":
                # Its output is still to be decided, so a stop within the horizon is taken to be on time.
                course = course._replace(mw=terms.low_mw if plan.sign > 0 else terms.high_mw)
        return outlook

    def follow(self, plan: Plan, course: Course, mean_mw: float) -> None:
        """Carry out a period's instruction. `course` has the output at the period's end."""
        self.course, self.started_from = course, "instruction"
        self.delivered_mw.append(mean_mw)
        self._count(plan, mean_mw, 1)

    def _count(self, plan: Plan, mw: float, times: int) -> None:
        """Add a period's output to the day's energy and to the charge; with `times` -1, take it back."""
        if plan.counts_energy(len(self.delivered_mw) - 1):
            self.energy_mwh += times * plan.sign * mw * PERIOD_H
        if self._entity.storage:
            self.stored_mwh += times * self._entity.storage.change_mwh(mw, PERIOD_H)

    def _observe(self, plan: Plan, t: int) -> Reading | None:
        """Take over the latest reading, unless it is bad or too old."""
        if self._readings is None:
            return None
        taken = bisect_right(self._readings, float(PERIOD_MIN * t), key=lambda reading: reading.at_min)
        reading = self._readings[taken - 1] if taken else None
        if reading is None or PERIOD_MIN * t - reading.at_min > self._max_age_min:
            self.started_from = "no_reading"
            return None
        if not reading.good or reading.output_mw is None:
            self.started_from = "bad_quality"
            return None
        should_run = self._tripped or (abs(self.course.mw) > 1e-4 and self.course.phase != "desync")
        self._tripped = reading.online is False and should_run and plan.phase[t] != "off"
        self.started_from, mw = "scada", plan.sign * reading.output_mw + 0.0
        self.course = self.course._replace(mw=mw)
        if t:
            self._count(plan, self.delivered_mw[-1], -1)
            self._count(plan, mw, 1)
            self.delivered_mw[-1] = mw
        self.energy_mwh = self.energy_mwh if reading.energy_mwh is None else reading.energy_mwh
        self.stored_mwh = self.stored_mwh if reading.stored_mwh is None else reading.stored_mwh
        return reading
