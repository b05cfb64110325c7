"""The checks at the beginning of a cycle: start-up and minimum down time (sections 2.1.1, 2.1.2 and 3.2.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from zygos_models.entities import THERMAL_STATES, Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, first_zero
from zygos_models.feasibility.violations import Violation, Window, too_short


@dataclass(frozen=True)
class _Attempt:
    """One thermal state's start, laid over the schedule."""

    state: str
    begins: int
    """The first period of synchronisation."""
    profile_mw: tuple[float, ...]
    off_h: float
    """How long the plant has been off by then."""


def start_readings(case: ScheduleCase, run: range, earlier: Reading) -> list[Cycle]:
    """Each start that could lead into `run`, in any configuration. None if the run never reaches Pmin.

    Where some starts match the schedule, only those count (section 2.1.1, point 2).
    """
    found = [cycle for unit in case.units for cycle in _starts_of(case, unit, run, earlier)]
    matching = [cycle for cycle in found if all(violation.check != "start_up" for violation in cycle.violations)]
    return matching or found


def start_window(case: ScheduleCase, unit: Unit, last_zero: int, committed: int) -> Window:
    """Section 3.2.1. With L the periods of a cold start:

    last zero − (L − 1)  …  first committed period + (L − 1)
    """
    cold_periods = len(unit.start("cold").output_mw(case.period_h))
    spread = max(cold_periods - 1, 0)
    return Window(last_zero - spread, committed + spread)


def _starts_of(case: ScheduleCase, unit: Unit, run: range, earlier: Reading) -> Iterator[Cycle]:
    """The cycles in which `unit` starts into `run`: one for each start that matches, or else one that is flagged."""
    committed = _first_committed(case, unit, run)
    if committed is None:
        return
    off_since = first_zero(case, earlier)
    attempts = {state: _attempt(case, unit, state, run, committed, off_since) for state in THERMAL_STATES}
    possible = [attempt for attempt in attempts.values() if _is_possible(unit, attempt)]
    matching = [attempt for attempt in possible if _mismatch(case, attempt, run) is None]
    state_at_first_output = unit.thermal_state((run.start - off_since) * case.period_h)
    window = start_window(case, unit, run.start - 1, committed)
    for attempt in matching or possible[:1] or [attempts[state_at_first_output]]:
        begins = max(attempt.begins, 1, math.ceil(max(off_since, 1)))
        violations = (
            *_start_up(case, unit, attempt, run, committed, window),
            *_min_down_time(case, unit, begins, off_since, window),
        )
        available_from = committed + 1 if unit.start(attempt.state).soak_mw else committed
        yield Cycle((Stint(unit, begins, committed),), run[-1], available_from, violations=violations)


def _first_committed(case: ScheduleCase, unit: Unit, run: range) -> int | None:
    """Where the start ends. Soak steps lead up to Pmin, even while a lower minimum is declared available."""
    committed = [t for t in run if case.is_committed(unit, t)]
    if any(start.soak_mw for start in unit.starts.values()):
        committed = [t for t in committed if case.mw[t] >= unit.pmin_mw - case.tolerance_mw] or committed
    return committed[0] if committed else None


def _attempt(case: ScheduleCase, unit: Unit, state: str, run: range, committed: int, off_since: float) -> _Attempt:
    """Soak steps end in the first committed period. Without them, synchronisation ends where the output begins."""
    start = unit.start(state)
    profile_mw = start.output_mw(case.period_h)
    begins = (committed + 1 if start.soak_mw else run.start) - len(profile_mw)
    return _Attempt(state, begins, profile_mw, off_h=(begins - off_since) * case.period_h)


def _is_possible(unit: Unit, attempt: _Attempt) -> bool:
    """It begins within the day, after the last run has ended, and while the unit is in its thermal state."""
    return attempt.begins >= 1 and attempt.off_h >= 0 and unit.thermal_state(attempt.off_h) == attempt.state


def _mismatch(case: ScheduleCase, attempt: _Attempt, run: range) -> str | None:
    # Output before the start begins is as wrong as output during synchronisation.
    lead = max(attempt.begins - run.start, 0)
    difference = case.leaves_profile(attempt.begins - lead, (0.0,) * lead + attempt.profile_mw)
    return f"{attempt.state} start {difference}" if difference else None


def _start_up(
    case: ScheduleCase, unit: Unit, attempt: _Attempt, run: range, committed: int, window: Window
) -> Iterator[Violation]:
    """Section 2.1.1: the start is possible in the unit's thermal state, and the schedule follows it.

    MS[t] = 0 while it synchronises,  MS[t] = the soak step of t after that
    """
    cause = _mismatch(case, attempt, run) if _is_possible(unit, attempt) else _why_impossible(unit, attempt, committed)
    if cause:
        yield Violation("start_up", window.first, window.last, cause)


def _why_impossible(unit: Unit, attempt: _Attempt, committed: int) -> str:
    needs = f"a {attempt.state} start takes {len(attempt.profile_mw)} periods to reach Pmin in period {committed}"
    if attempt.begins < 1:
        return f"{needs}, so it would begin before the day"
    if attempt.off_h < 0:
        return f"{needs}, so it would begin before the previous run ends"
    return f"{needs}, but the unit is still {unit.thermal_state(attempt.off_h)} in period {attempt.begins}"


def _min_down_time(
    case: ScheduleCase, unit: Unit, begins: int, off_since: float, window: Window
) -> Iterator[Violation]:
    """Section 2.1.2: the plant has been off long enough for the configuration that starts.

    first sync period − first zero period ≥ minimum down time
    """
    off_h = (begins - off_since) * case.period_h
    if off_h < unit.min_down_h - 1e-9:
        cause = f"the start in period {begins} comes after {too_short(off_h, unit.min_down_h, ' off')}"
        yield Violation("min_down_time", window.first, window.last, cause)
