"""All 15 checks on one entity's day, in the order of section 2.2.

A schedule can be read in several ways: another thermal state's start, another path through the configurations. One
reading that breaks no rule clears it. Otherwise the reading with the fewest violations counts.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading
from zygos_models.feasibility.daily import max_activations, max_daily_energy
from zygos_models.feasibility.levels import level_violations
from zygos_models.feasibility.midnight import closing_states, opening_cycle
from zygos_models.feasibility.starts import start_readings
from zygos_models.feasibility.stops import close_cycle, min_down_time_after_moved_stop, min_up_time
from zygos_models.feasibility.transitions import next_readings
from zygos_models.feasibility.violations import Violation, flagged_periods
from zygos_models.initial import InitialState

_MOST_READINGS = 200
"""Enough for a transition that could end in any period of the day."""


@dataclass(frozen=True)
class Verdict:
    """What the checks found in one entity's day."""

    violations: list[Violation]
    """In the order of the checks, with their windows clipped to the day."""
    closing_states: dict[str, InitialState]
    """By unit: the next day's initial conditions, if the schedule is followed."""


def check_schedule(case: ScheduleCase) -> Verdict:
    """Judge the schedule by its best reading. An entity under test is never flagged (section 3.1)."""
    judged: list[tuple[list[Violation], Reading]] = []
    for reading in _readings(case):
        found = _violations(case, reading)
        judged.append((found, reading))
        if not found:
            break
    violations, best = min(judged, key=lambda pair: _severity(pair[0]))
    return Verdict([] if case.participant.fixed else violations, closing_states(case, best))


def check_after(day_before: ScheduleCase, case: ScheduleCase) -> tuple[ScheduleCase, Verdict]:
    """Judge a day that starts where `day_before` ended. The case comes back with the initial state that counts.

    A day's last periods can fit several states, such as one configuration on line or another in its soak. Only the
    next day shows which it was, so the one that leaves it the fewest violations counts.
    """
    best, verdict = case, check_schedule(case)
    if not verdict.violations or case.participant.initial.keys() != day_before.participant.initial.keys():
        return best, verdict
    for initial in _other_closing_states(day_before):
        other = replace(case, participant=replace(case.participant, initial=initial))
        found = check_schedule(other)
        if _severity(found.violations) < _severity(verdict.violations):
            best, verdict = other, found
        if not verdict.violations:
            break
    return best, verdict


def _other_closing_states(case: ScheduleCase) -> list[dict[str, InitialState]]:
    """Those of the readings that have the very violations of the best, but end in another state."""
    judged = [(_violations(case, reading), reading) for reading in _readings(case)]
    fewest = min((violations for violations, _ in judged), key=_severity)
    alike = (closing_states(case, reading) for violations, reading in judged if violations == fewest)
    return list({tuple(states.values()): states for states in alike}.values())[1:]


def _severity(violations: list[Violation]) -> tuple[int, int]:
    return len(violations), len(flagged_periods(violations))


def _violations(case: ScheduleCase, reading: Reading) -> list[Violation]:
    """Those of a whole reading, clipped to the day, in the order of the checks."""
    found = [
        *(violation for cycle in reading for violation in cycle.violations),
        *level_violations(case, reading),
        *max_daily_energy(case),
        *max_activations(case, reading),
    ]
    clipped = [replace(v, first=max(v.first, 1), last=min(v.last, case.last_period)) for v in found]
    return sorted((v for v in clipped if v.first <= v.last), key=lambda v: (v.rank, v.first))


def _runs(case: ScheduleCase) -> list[range]:
    """The stretches above zero."""
    stretches = (list(periods) for zero, periods in groupby(case.periods, case.is_zero) if not zero)
    return [range(periods[0], periods[-1] + 1) for periods in stretches]


def _readings(case: ScheduleCase) -> list[Reading]:
    """Steps 1 to 4 of section 2.2: the ways to read the day as cycles, each with its starts, transitions and stops."""
    opening, runs = opening_cycle(case, _runs(case))
    readings: list[Reading] = [()]
    if opening is not None:
        readings = [(opening,)]
        if not _ends_with_its_profile(case, opening):
            readings = _follow(case, readings, range(1, opening.last + 1))
        elif opening.shut_down:  # Section 2.1.6 judges the up time when the shut-down ends, so not on the day before.
            readings = [(replace(opening, violations=(*opening.violations, *min_up_time(case, opening))),)]
    for run in runs:
        started = [
            _with_next_cycle(case, earlier, cycle)
            for earlier in readings
            for cycle in start_readings(case, run, earlier)
        ]
        # A run that never reaches Pmin has no start or stop, and only fails `min_output`.
        if started:
            readings = _follow(case, _promising(started), run)
    return readings


def _ends_with_its_profile(case: ScheduleCase, opening: Cycle) -> bool:
    """Whether it is only the rest of a shut-down, or a start-up that is broken off. Their steps have been checked."""
    if case.carried.phase == "shut_down":
        return opening.last < opening.shut_down.stop
    return case.carried.phase == "start_up" and opening.last < opening.stints[0].committed_from


def _with_next_cycle(case: ScheduleCase, earlier: Reading, cycle: Cycle) -> Reading:
    too_soon = tuple(min_down_time_after_moved_stop(case, earlier[-1], cycle)) if earlier else ()
    return (*earlier, replace(cycle, violations=cycle.violations + too_soon))


def _follow(case: ScheduleCase, readings: list[Reading], run: range) -> list[Reading]:
    """Take each reading's last cycle through the run, and close it."""
    if len(case.units) > 1:
        for t in run:
            readings = _promising(
                (*reading[:-1], cycle)
                for reading in readings
                for cycle in next_readings(case, reading[:-1], reading[-1], t)
            )
    return _promising((*reading[:-1], close_cycle(case, reading[-1])) for reading in readings)


def _promising(readings: Iterable[Reading]) -> list[Reading]:
    """Those within one violation of the best so far, the simplest first and each once."""

    def violations(reading: Reading) -> int:
        return sum(len(cycle.violations) for cycle in reading)

    def stints(reading: Reading) -> int:
        return sum(len(cycle.stints) for cycle in reading)

    ranked = sorted(readings, key=lambda reading: (violations(reading), stints(reading)))
    if len(ranked) == 1:
        return ranked
    most = violations(ranked[0]) + 1
    distinct: dict[Hashable, Reading] = {}
    for reading in ranked:
        if violations(reading) <= most:
            distinct.setdefault(tuple(map(_course, reading)), reading)
    return list(distinct.values())[:_MOST_READINGS]


def _course(cycle: Cycle) -> Hashable:
    """What the later checks can tell a cycle by."""
    stints = tuple((stint.unit.name, stint.up_since, stint.committed_from) for stint in cycle.stints)
    return cycle.start_up.stop, cycle.unfinished_start, cycle.transitions, stints
