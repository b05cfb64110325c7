"""An entity's runs: the start-ups, shut-downs, times and activations of article 59 §4c(x), and (xv)'s transitions.

Up time and off time are definitions 13 and 12 of annex 1. Times are in hours from the start of the horizon.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise, takewhile

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.opening import Opening
from zygos_models.isp.audit.terms import (
    SMALLEST_RUN_MW,
    STARTING,
    THERMAL_STATES,
    Row,
    Subject,
    ends_at_pmin,
    thermal_state_after,
)


def run_breaches(subject: Subject, opening: Opening) -> list[Breach]:
    """What is wrong with the entity's runs, if it entered the horizon as `opening` says."""
    return _Runs(subject, opening).breaches


def _same(rows: Sequence[Row], expected_mw: Sequence[float]) -> bool:
    return len(rows) == len(expected_mw) and all(
        abs(row.mw - mw) <= TOLERANCE for row, mw in zip(rows, expected_mw, strict=True)
    )


def _split(subject: Subject) -> list[list[Row]]:
    """Definition 2: a run is an unbroken stretch of start-up, operation, transition and shut-down."""
    runs: list[list[Row]] = []
    for before, row in pairwise([None, *subject.rows]):
        if row is None or not row.running:
            continue
        syncs_anew = row.phase == "sync" and before is not None and before.phase != "sync"
        if before is None or not before.running or syncs_anew or subject.dropped(row.t):
            runs.append([])
        runs[-1].append(row)
    return runs


class _Runs:
    """Walks through the runs, with the time since which each unit, and the whole plant, has been off."""

    def __init__(self, subject: Subject, opening: Opening) -> None:
        self._subject, self._opening, self._h = subject, opening, subject.period_h
        self._periods = len(subject.rows)
        self.breaches: list[Breach] = []
        self._off_since = {name: -state.hours_in_state for name, state in subject.declared.initial.items()}
        self._zero_since = max(self._off_since.values())
        self._tripped: set[int] = set()
        self._resumed = False
        runs = _split(subject)
        carried = runs.pop(0) if runs and self._is_carried(runs[0][0]) else []
        if opening.unit is not None:
            self._carried_run(opening.unit, carried)
        for run in runs:
            self._new_run(run)
        self._activations(carried, runs)
        self._transition_under_way()
        for t in range(self._periods):
            if ("trip", t) in subject.conceded_mw and t not in self._tripped:
                self._add(t, "a trip is shown where no outage ends a run")

    def _add(self, t: int | None, cause: str, number: str = "10") -> None:
        self.breaches.append(self._subject.breach(number, t, cause))

    def _is_carried(self, first: Row) -> bool:
        opening = self._opening
        if opening.unit is None or first.t > 0 or self._subject.dropped(0):
            return False
        return opening.phase == "starting" or first.phase not in STARTING

    def _carried_run(self, unit: Unit, run: list[Row]) -> None:
        """A start-up or a shut-down under way goes on, unless an outage leaves no room for its next step."""
        opening, ends = self._opening, len(run)
        steps_mw = opening.steps_mw[: self._periods]
        head = run if opening.phase == "stopping" else list(takewhile(lambda row: row.phase in STARTING, run))
        cut_short = opening.phase != "on" and len(head) == ends and self._subject.dropped(ends)
        if not _same(head, steps_mw[:ends] if cut_short else steps_mw):
            self._add(0, f"it does not continue from its initial phase, {opening.phase}")
        if cut_short and ends < len(steps_mw) and steps_mw[ends] > self._subject.maximum_mw(unit, ends):
            self._tripped.add(ends)
        if opening.phase == "stopping":
            self._zero_since = self._off_since[unit.name] = ends * self._h
        else:
            self._follow(unit, -opening.up_h, run, len(head))

    def _new_run(self, run: list[Row]) -> None:
        """Sections 2.1.1 and 2.1.2: it has been off long enough, and follows the start-up of its thermal state."""
        unit, first = run[0].unit, run[0].t
        assert unit is not None
        if not self._subject.in_market:
            self._add(first, "it starts, although the contracted units' offers were not included", "relaxation")
        off_h = first * self._h - self._zero_since
        if off_h < unit.min_down_h - 1e-9:
            self._add(first, f"it starts after {off_h:g} h off, the minimum is {unit.min_down_h:g}")
        state = thermal_state_after(unit, off_h)
        steps_mw = self._subject.start_up_mw(unit, state)
        head = list(takewhile(lambda row: row.phase in STARTING, run))
        comes_on = len(run) > len(head) or ends_at_pmin(unit, steps_mw) or run[-1].t + 1 == self._periods
        if not (_same(head, steps_mw[: self._periods - first]) and comes_on):
            self._add(first, f"it does not follow its {state} start-up")
        self._follow(unit, first * self._h, run, len(head))

    def _follow(self, unit: Unit, began: float, run: list[Row], head: int) -> None:
        """From the end of the start-up to the end of the run."""
        subject, governing, entered, in_transition = self._subject, unit, began, set()
        for row in run[head:]:
            if row.phase in STARTING:
                self._add(row.t, f"it is in phase {row.phase} in the middle of a run")
            if row.unit is not None and row.unit is not unit:
                # A change of fuel does not end the run, which keeps the minimum up time of the fuel that it began on.
                if not (unit.alternative_fuel or row.unit.alternative_fuel):
                    periods = self._transition(unit, entered, row.unit, row.t)
                    in_transition |= {t for t in periods if t >= 0}
                    self._off_since[unit.name] = entered = periods.start * self._h
                    governing = row.unit
                unit = row.unit
        if (labelled := {row.t for row in run if row.phase == "transition"}) != in_transition:
            self._add(
                min(labelled ^ in_transition), "its transition periods are not those of a change of configuration", "15"
            )
        ends = run[-1].t + 1 if run else 0
        if subject.dropped(ends):
            if not subject.available(unit, ends):
                self._tripped.add(ends)
        elif ends < self._periods or run[-1].phase == "desync":
            self._stop(unit, governing, entered, run)
        self._maximum_up_time(began, run)
        self._zero_since = self._off_since[unit.name] = ends * self._h

    def _stop(self, unit: Unit, governing: Unit, entered: float, run: list[Row]) -> None:
        """Sections 2.1.5 and 2.1.6: it follows its shut-down, which ends after its minimum up time."""
        tail = [row for row in run if row.phase == "desync"]
        steps_mw, first = self._subject.shut_down_mw(unit), (run[-1].t + 1 if run else 0) - len(tail)
        # The first step, at Pmin, may have been the last period before the horizon.
        was_at_pmin = self._opening.phase == "on" and self._opening.mw <= unit.pmin_mw + 0.06
        if was_at_pmin and first == 0 and all(row.mw < unit.pmin_mw - TOLERANCE for row in tail):
            steps_mw = steps_mw[1:]
        if not _same(tail, steps_mw[: self._periods - first]) or run[len(run) - len(tail) :] != tail:
            self._add(first, "it does not follow its shut-down")
        up_h = (first + len(steps_mw)) * self._h - entered
        if up_h < governing.min_up_h - 1e-6:
            self._add(first, f"it stops after {up_h:g} h, the minimum is {governing.min_up_h:g}")

    def _maximum_up_time(self, began: float, run: list[Row]) -> None:
        """Section 2.1.7. Only a run from before the horizon can overrun, and that must be shown."""
        longest_h = min(unit.max_up_h for unit in self._subject.units)
        for row in run:
            up_h = (row.t + 1) * self._h - began
            if up_h > longest_h + 1e-6 and ("max_up_time", row.t) not in self._subject.conceded_mw:
                self._add(row.t, f"it runs for {up_h:g} h, the maximum is {longest_h:g}")
                return

    def _activations(self, carried: list[Row], new: list[list[Row]]) -> None:
        """Section 2.1.15: no start takes the day's count beyond the maximum."""
        earlier = self._subject.declared.earlier_activations
        count = len(new) + (bool(carried) if earlier is None else earlier)
        for unit in self._subject.units:
            if new and unit.max_activations is not None and count > unit.max_activations:
                self._add(None, f"it has {count} activations, the maximum is {unit.max_activations}")

    def _declared_hours(self, old: Unit, new: Unit) -> Mapping[str, float] | None:
        declared = self._subject.declared.entity.transitions
        return next((each.hours for each in declared if (each.source, each.target) == (old.name, new.name)), None)

    def _transition(self, old: Unit, entered: float, new: Unit, t: int) -> range:
        """Section 2.1.4: the hold, and where the ranges lie apart the arrival. Returns their periods."""
        subject, hours = self._subject, self._declared_hours(old, new)
        if hours is None:
            self._add(t, f"it cannot go from {old.name} to {new.name}", "15")
            return range(t, t)
        up = new.pmax_mw > old.pmax_mw

        def limit_mw(unit: Unit, at: int, *, top: bool) -> float:
            return subject.maximum_mw(unit, at) if top else max(subject.minimum_mw(unit, at), SMALLEST_RUN_MW)

        level_mw, arrival_mw = limit_mw(old, t - 1, top=up) if t else self._opening.mw, limit_mw(new, t, top=not up)
        apart = arrival_mw > level_mw if up else arrival_mw < level_mw
        for periods in self._possible_periods(hours, new, t + apart):
            shown = subject.rows[max(periods.start, 0) : periods.stop]
            expected_mw = [limit_mw(old, row.t, top=up) if row.t < t else arrival_mw for row in shown]
            if _same(shown, expected_mw) and all(
                row.phase == "transition" and (row.unit is old or row.t == t) for row in shown
            ):
                self._resumed |= periods.start < 0
                if periods.start >= 0 and periods.start * self._h - entered < old.min_up_h - 1e-6:
                    self._add(periods.start, f"it leaves {old.name} before its minimum up time", "15")
                return periods
        self._add(t, f"it does not follow its transition from {old.name} to {new.name}", "15")
        return range(t, t)

    def _possible_periods(self, hours: Mapping[str, float], new: Unit, stop: int) -> list[range]:
        """Longest first: each thermal state's, if the target is in that state and rested when it would begin."""
        found, initial = [], self._subject.declared.initial[new.name]
        for state in THERMAL_STATES:
            begins = stop - max(self._subject.periods_in(hours[state]), 1)
            off_h = begins * self._h - self._off_since[new.name]
            under_way = (initial.phase, initial.thermal_state) == ("transition", state) and abs(
                off_h
            ) < self._h / 2 + 1e-9
            rested = begins >= 0 and off_h >= new.min_down_h - 1e-6 and thermal_state_after(new, off_h) == state
            if rested or (under_way and begins < 0):
                found.append(range(begins, stop))
        return sorted(found, key=len, reverse=True)

    def _transition_under_way(self) -> None:
        """One that began before the horizon is completed, if the limits that it began under still hold."""
        subject, old = self._subject, self._opening.unit
        for new in subject.units if old is not None and not self._resumed else ():
            state = subject.declared.initial[new.name]
            hours = self._declared_hours(old, new) if old and state.phase == "transition" else None
            if old is None or hours is None or state.thermal_state is None:
                continue
            left = range(subject.periods_in(hours[state.thermal_state] - state.hours_in_state) + 1)
            unchanged = len(left) <= self._periods and all(
                subject.maximum_mw(unit, t) == unit.pmax_mw and subject.minimum_mw(unit, t) == unit.pmin_mw
                for unit in (old, new)
                for t in left
            )
            if left and unchanged and self._opening.mw in (old.pmin_mw, old.pmax_mw):
                self._add(0, f"it gives up the transition to {new.name} that is under way", "15")
