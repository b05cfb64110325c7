"""The start-up and minimum down time checks (sections 2.1.1, 2.1.2 and 3.2.1)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from zygos_models.entities import THERMAL_STATES, Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, first_zero
from zygos_models.feasibility.violations import Violation, too_short


class _Attempt(NamedTuple):
    """One thermal state's start, laid so that it ends where the schedule reaches Pmin."""

    state: str
    begins: int
    profile_mw: tuple[float, ...]
    off_h: float


def start_readings(case: ScheduleCase, run: range, earlier: Reading) -> list[Cycle]:
    """Each start that could lead into `run`. None if the run never reaches Pmin."""
    found = [cycle for unit in case.units for cycle in _starts_of(case, unit, run, earlier)]
    return [cycle for cycle in found if not any(v.check == "start_up" for v in cycle.violations)] or found


def start_window(case: ScheduleCase, unit: Unit, last_zero: int, committed: int) -> tuple[int, int]:
    spread = max(len(unit.start("cold").output_mw(case.period_h)) - 1, 0)
    return last_zero - spread, committed + spread


def first_difference(case: ScheduleCase, begins: int, profile_mw: tuple[float, ...]) -> tuple[int, float] | None:
    """The first known period in which the schedule leaves a profile, with the profile's value there."""
    known = ((t, mw) for t, mw in enumerate(profile_mw, begins) if 0 <= t <= case.periods[-1])
    return next(((t, mw) for t, mw in known if not case.equals(t, mw)), None)


def _starts_of(case: ScheduleCase, unit: Unit, run: range, earlier: Reading) -> Iterator[Cycle]:
    soaks = any(start.soak_mw for start in unit.starts.values())
    reached = (
        t for t in run if case.is_committed(unit, t) and (not soaks or case.mw[t] >= unit.pmin_mw - case.tolerance_mw)
    )
    committed = next(reached, None) or next((t for t in run if case.is_committed(unit, t)), None)
    if committed is None:
        return
    off_since = first_zero(case, earlier)
    attempts = []
    for state in THERMAL_STATES:
        start = unit.start(state)
        profile_mw = start.output_mw(case.period_h)
        begins = (committed + 1 if start.soak_mw else run.start) - len(profile_mw)
        attempts.append(_Attempt(state, begins, profile_mw, (begins - off_since) * case.period_h))
    possible = [a for a in attempts if a.begins >= 1 and a.off_h >= 0 and unit.thermal_state(a.off_h) == a.state]
    matching = [attempt for attempt in possible if _mismatch(case, attempt, run) is None]
    window = start_window(case, unit, run.start - 1, committed)
    state_then = unit.thermal_state((run.start - off_since) * case.period_h)
    for attempt in matching or possible[:1] or [attempts[THERMAL_STATES.index(state_then)]]:
        violations = []
        if not matching:
            cause = _mismatch(case, attempt, run) if possible else _impossible(unit, attempt, committed)
            violations.append(Violation("start_up", *window, cause or ""))
        begins = max(attempt.begins, 1, math.ceil(max(off_since, 1)))
        off_h = (begins - off_since) * case.period_h
        if off_h < unit.min_down_h - 1e-9:
            cause = f"the start in period {begins} comes after {too_short(off_h, unit.min_down_h, ' off')}"
            violations.append(Violation("min_down_time", *window, cause))
        available_from = committed + bool(unit.start(attempt.state).soak_mw)
        yield Cycle((Stint(unit, begins, committed),), run[-1], available_from, violations=tuple(violations))


def _mismatch(case: ScheduleCase, attempt: _Attempt, run: range) -> str | None:
    # Output before the start begins is as wrong as output during synchronisation.
    lead = max(attempt.begins - run.start, 0)
    difference = first_difference(case, attempt.begins - lead, (0.0,) * lead + attempt.profile_mw)
    return f"{attempt.state} start {case.expects(*difference)}" if difference else None


def _impossible(unit: Unit, attempt: _Attempt, committed: int) -> str:
    needs = f"a {attempt.state} start takes {len(attempt.profile_mw)} periods to reach Pmin in period {committed}"
    if attempt.begins < 1:
        return f"{needs}, so it would begin before the day"
    if attempt.off_h < 0:
        return f"{needs}, so it would begin before the previous run ends"
    return f"{needs}, but the unit is still {unit.thermal_state(attempt.off_h)} in period {attempt.begins}"
