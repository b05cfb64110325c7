"""Where each run finds an entity: at its last instruction, or where SCADA shows it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN, delivered_mw
from zygos_models.rtbm.case import Reading
from zygos_models.rtbm.course import Course, advance, against_first_plan
from zygos_models.rtbm.plan import Plan, Terms
from zygos_models.rtbm.ranges import NOISE_MW, Range
from zygos_models.rtbm.reference import Reference
from zygos_models.rtbm.settings import RAMP_MINUTES

_TIME = attrgetter("at_min")


class Outlook(NamedTuple):
    """One entity over one run's horizon."""

    plan: Plan
    state: "State"
    courses: list[Course]
    terms: list[Terms]


class State:
    """What one run hands to the next about an entity. Without `readings`, it does as it was told, outages apart."""

    def __init__(self, participant: Participant, readings: Sequence[Reading] | None, max_age_s: float) -> None:
        self._storage, self._readings, self._max_age_min = participant.entity.storage, readings, max_age_s / 60
        self.course = Course.at_day_start(participant)
        self.reference = Reference(participant, self.course.mw)
        self.started_from = "initial_condition"
        self.delivered_mw: list[float] = []
        """Each period so far."""
        self.accounted_mw: list[float] = []
        """The same, but without what the weather took from a RES portfolio: that is forecast error (equation 27)."""
        self.energy_mwh = 0.0
        """What counts towards its daily limit."""
        self.stored_mwh = participant.initial_stored_mwh if self._storage else 0.0
        self._energy_before_mwh, self._stored_before_mwh = self.energy_mwh, self.stored_mwh
        self._tripped = False

    def look_ahead(self, plan: Plan, horizon: range) -> Outlook:
        """Take in what has happened since the last run, and find the entity's phase and terms over the horizon."""
        t = horizon.start
        now_min, last = PERIOD_MIN * t, max(t - 1, 0)
        if t == 0:
            self.course = against_first_plan(self.course, plan)
        told_mw = self.delivered_mw[-1] if t else 0.0
        reading, drift_mw = self._observe(plan, t)
        course, outlook = self.course, Outlook(plan, self, [], [])
        for ahead in horizon:
            terms = plan.terms(ahead, now_min, reading, last)
            course = advance(plan, course, ahead, now_min, terms, tripped=self._tripped)
            if ahead == t:
                course, terms = self._within_store(course, terms)
                reference_mw = self.reference.find(plan, t, self.course, course, terms, drift_mw)
                terms = terms if reference_mw == terms.reference_mw else terms._replace(reference_mw=reference_mw)
            outlook.courses.append(course)
            outlook.terms.append(terms)
            if course.phase == "on" and plan.phase[min(ahead + 1, horizon[-1])] != "on":
                # Its output is still to be decided, so a stop within the horizon is taken to be on time.
                course = course._replace(mw=terms.technical.nearest(0.0))
        if t:
            self.accounted_mw.append(self._accounted_for(outlook, last, told_mw if reading else -math.inf))
        return outlook

    def follow(self, plan: Plan, course: Course, mean_mw: float, reference_mw: float) -> None:
        """Carry out a period's instruction. `course` has the output at the period's end."""
        self.course, self.started_from = course, "instruction"
        self.reference.remember(plan.market_mw[len(self.delivered_mw)], reference_mw)
        self._energy_before_mwh, self._stored_before_mwh = self.energy_mwh, self.stored_mwh
        self.delivered_mw.append(mean_mw)
        self._deliver(plan, mean_mw)

    def store_allows(self) -> Range:
        """The mean output over a period that takes a battery from full to empty."""
        assert self._storage is not None
        fills_mw = self._storage.output_mw(self._storage.capacity_mwh - self.stored_mwh, PERIOD_H)
        return Range(fills_mw, self.stored_mwh / PERIOD_H)

    def readings_between(self, after_min: float, before_min: float) -> list[Reading]:
        """The good readings strictly between two times."""
        taken = self._readings or ()
        within = taken[bisect_right(taken, after_min, key=_TIME) : bisect_left(taken, before_min, key=_TIME)]
        return [reading for reading in within if reading.good]

    def _accounted_for(self, outlook: Outlook, last: int, told_mw: float) -> float:
        """A RES portfolio that SCADA finds below `told_mw` is told to go back, and the wind does not follow.

        So what it missed is left in the forecast error, as far as this run counts on it to be back.
        """
        plan, course, terms = outlook.plan, outlook.courses[0], outlook.terms[0]
        if plan.entity.kind != "res_portfolio" or course.phase != "on":
            return self.delivered_mw[last]
        reach_mw = min(terms.high_mw, self.course.mw + RAMP_MINUTES * terms.up_mw_per_min)
        return max(self.delivered_mw[last], min(told_mw - plan.isp["afrr_down_mw"][last], reach_mw))

    def _within_store(self, course: Course, terms: Terms) -> tuple[Course, Terms]:
        """A battery cannot give what it does not hold, nor take what does not fit, whatever else is asked of it."""
        if self._storage is None:
            return course, terms
        allowed = self.store_allows()
        low_mw, high_mw, reference_mw = map(allowed.nearest, (terms.low_mw, terms.high_mw, terms.reference_mw))
        terms = terms._replace(low_mw=low_mw, high_mw=high_mw, reference_mw=reference_mw)
        return course._replace(mw=allowed.nearest(course.mw)), terms

    def _deliver(self, plan: Plan, mw: float) -> None:
        """Count `mw` as the mean output of the last period, in place of any figure that it had."""
        self.delivered_mw[-1] = mw
        counts = plan.counts_energy(len(self.delivered_mw) - 1)
        self.energy_mwh = self._energy_before_mwh + counts * plan.sign * mw * PERIOD_H
        if self._storage:
            self.stored_mwh = self._storage.holds(self._stored_before_mwh + self._storage.change_mwh(mw, PERIOD_H))

    def _observe(self, plan: Plan, t: int) -> tuple[Reading | None, float]:
        """The reading that the run uses, and how far the entity is from its instruction without AGC having asked."""
        instructed_mw, reading = self.course.mw, self._latest_reading(PERIOD_MIN * t)
        if reading is None or reading.output_mw is None:
            if t and plan.outages:
                self._suffer_outages(plan, t)
            return None, self.course.mw - instructed_mw
        should_run = self._tripped or (abs(instructed_mw) > NOISE_MW and self.course.phase != "desync")
        # Without an on-line flag, a unit that cannot run at 0 MW and shows no output is taken to be off-line.
        silent = reading.online is None and reading.output_mw < NOISE_MW and plan.stays_above_zero(t)
        self._tripped = (reading.online is False or silent) and should_run and plan.phase[t] != "off"
        self.started_from, mw = "scada", plan.sign * reading.output_mw + 0.0
        self.course = self.course._replace(mw=mw)
        if t:
            self._deliver(plan, mw)
        self.energy_mwh = self.energy_mwh if reading.energy_mwh is None else reading.energy_mwh
        if self._storage and reading.stored_mwh is not None:
            self.stored_mwh = self._storage.holds(reading.stored_mwh)
        regulated = Range(-plan.isp["afrr_down_mw"][max(t - 1, 0)], plan.isp["afrr_up_mw"][max(t - 1, 0)])
        return reading, mw - instructed_mw - regulated.nearest(mw - instructed_mw)

    def _latest_reading(self, now_min: float) -> Reading | None:
        """None if it is bad or too old, which `started_from` then says."""
        if self._readings is None:
            return None
        taken = bisect_right(self._readings, now_min, key=_TIME)
        reading = self._readings[taken - 1] if taken else None
        if reading is None or now_min - reading.at_min > self._max_age_min:
            self.started_from = "no_reading"
        elif not reading.good or reading.output_mw is None:
            self.started_from = "bad_quality"
        else:
            return reading
        return None

    def _suffer_outages(self, plan: Plan, t: int) -> None:
        """An outage that the last run did not know of has cut the output. A trip, however short, needs a restart."""
        now_min, last = PERIOD_MIN * t, t - 1
        left_mw = plan.outage_mw(last, now_min)
        if left_mw >= plan.outage_mw(last, now_min - PERIOD_MIN):
            return
        known = [outage for outage in plan.outages if outage.span.known_min <= now_min]
        self._deliver(plan, delivered_mw(known, last, self.delivered_mw[-1]))
        if left_mw < plan.minimum_mw(last) - NOISE_MW and self.course.phase != "off" and not plan.participant.fixed:
            self.course = Course("outage", 0.0, in_step=False, off_h=self.course.off_h)
        else:
            self.course = self.course._replace(mw=Range(-left_mw, left_mw).nearest(self.course.mw) + 0.0)
