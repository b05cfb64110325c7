"""The checks at the beginning of a cycle: start-up and minimum down time (sections 2.1.1, 2.1.2 and 3.2.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from zygos_models.entities import THERMAL_STATES, Unit, periods_in
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, first_zero
from zygos_models.feasibility.violations import Violation, Window, too_short


@dataclass(frozen=True)
class _Attempt:
    """One thermal state's start, laid over the schedule."""

    unit: Unit
    state: str
    begins: int
    """The first period of synchronisation."""
    profile_mw: tuple[float, ...]
    off_h: float
    """How long the plant has been off by then."""

    @property
    def stop(self) -> int:
        """The period after its last step."""
        return self.begins + len(self.profile_mw)

    @property
    def reaches_pmin(self) -> bool:
        return self.unit.soaks_to_pmin(self.unit.start(self.state))

    @property
    def is_possible(self) -> bool:
        """It begins within the day, after the last run has ended, and while the unit is in its thermal state."""
        return self.begins >= 1 and self.off_h >= 0 and self.unit.thermal_state(self.off_h) == self.state


def start_readings(case: ScheduleCase, run: range, earlier: Reading) -> list[Cycle]:
    """Each start that could lead into `run`, in any configuration.

    Where some starts match the schedule, only those count (section 2.1.1, point 2). A run that never reaches Pmin has
    none, unless it is the beginning of one that the day's end cuts off.
    """
    off_since = first_zero(case, earlier)
    found = [cycle for unit in case.units for cycle in _starts_of(case, unit, run, off_since)]
    matching = [cycle for cycle in found if all(violation.check != "start_up" for violation in cycle.violations)]
    return matching or found


def start_window(case: ScheduleCase, unit: Unit, last_zero: int, committed: int) -> Window:
    """Section 3.2.1. With L the periods of a cold start:

    last zero − (L − 1)  …  first committed period + (L − 1)
    """
    cold_periods = len(unit.start("cold").output_mw(case.period_h))
    spread = max(cold_periods - 1, 0)
    return Window(last_zero - spread, committed + spread)


def _starts_of(case: ScheduleCase, unit: Unit, run: range, off_since: float) -> Iterator[Cycle]:
    """The cycles in which `unit` starts into `run`: one for each start that matches, or else one that is flagged."""
    yield from _cut_off_starts(case, unit, run, off_since)
    committed = _first_committed(case, unit, run)
    if committed is None:
        return
    attempts = {state: _attempt(case, unit, state, run, off_since, committed) for state in THERMAL_STATES}
    possible = [attempt for attempt in attempts.values() if attempt.is_possible]
    matching = [attempt for attempt in possible if _mismatch(case, attempt, run) is None]
    state_at_first_output = unit.thermal_state((run.start - off_since) * case.period_h)
    window = start_window(case, unit, run.start - 1, committed)
    for attempt in matching or possible[:1] or [attempts[state_at_first_output]]:
        begins = max(attempt.begins, 1, math.ceil(max(off_since, 1)))
        violations = (
            *_start_up(case, attempt, run, committed, window),
            *_min_down_time(case, unit, begins, off_since, window),
        )
        # Definition 5: the start-up ends with its steps. Output below the minimum after them is no part of it.
        start_up = range(begins, attempt.stop if attempt.reaches_pmin else min(attempt.stop, committed))
        yield Cycle((Stint(unit, begins, committed),), run[-1], start_up, violations=violations)


def _cut_off_starts(case: ScheduleCase, unit: Unit, run: range, off_since: float) -> Iterator[Cycle]:
    """The starts of which `run` is the first soak steps, and that reach Pmin only on the next day."""
    if run[-1] < case.last_period:
        return
    for state in THERMAL_STATES:
        attempt = _attempt(case, unit, state, run, off_since)
        committed = attempt.stop - 1 if attempt.reaches_pmin else attempt.stop
        if committed > case.last_period and attempt.is_possible and _mismatch(case, attempt, run) is None:
            window = start_window(case, unit, run.start - 1, committed)
            violations = tuple(_min_down_time(case, unit, attempt.begins, off_since, window))
            stints, start_up = (Stint(unit, attempt.begins, committed),), range(attempt.begins, attempt.stop)
            yield Cycle(stints, run[-1], start_up, violations=violations, unfinished_start=state)


def _first_committed(case: ScheduleCase, unit: Unit, run: range) -> int | None:
    """Where the start ends. Soak steps lead up to Pmin, even while a lower minimum is declared available."""
    committed = [t for t in run if case.is_committed(unit, t)]
    if any(start.soak_mw for start in unit.starts.values()):
        committed = [t for t in committed if case.mw[t] >= unit.pmin_mw - case.tolerance_mw] or committed
    return committed[0] if committed else None


def _attempt(
    case: ScheduleCase, unit: Unit, state: str, run: range, off_since: float, committed: int | None = None
) -> _Attempt:
    """Soak steps that reach Pmin end in the first `committed` period. Any others begin with the run (definition 11)."""
    start = unit.start(state)
    profile_mw = start.output_mw(case.period_h)
    if committed is not None and unit.soaks_to_pmin(start):
        begins = committed + 1 - len(profile_mw)
    else:
        begins = run.start - periods_in(start.sync_h, case.period_h)
    return _Attempt(unit, state, begins, profile_mw, off_h=(begins - off_since) * case.period_h)


def _mismatch(case: ScheduleCase, attempt: _Attempt, run: range) -> str | None:
    # Output before the start begins is as wrong as output during synchronisation.
    lead = max(attempt.begins - run.start, 0)
    difference = case.leaves_profile(attempt.begins - lead, (0.0,) * lead + attempt.profile_mw)
    return f"{attempt.state} start {difference}" if difference else None


def _start_up(case: ScheduleCase, attempt: _Attempt, run: range, committed: int, window: Window) -> Iterator[Violation]:
    """Section 2.1.1: the start is possible in the unit's thermal state, and the schedule follows it.

    MS[t] = 0 while it synchronises,  MS[t] = the soak step of t after that
    """
    cause = _mismatch(case, attempt, run) if attempt.is_possible else _why_impossible(attempt, committed)
    if cause:
        yield Violation("start_up", window.first, window.last, cause)


def _why_impossible(attempt: _Attempt, committed: int) -> str:
    needs = f"a {attempt.state} start takes {len(attempt.profile_mw)} periods to reach Pmin in period {committed}"
    if attempt.begins < 1:
        return f"{needs}, so it would begin before the day"
    if attempt.off_h < 0:
        return f"{needs}, so it would begin before the previous run ends"
    return f"{needs}, but the unit is still {attempt.unit.thermal_state(attempt.off_h)} in period {attempt.begins}"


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
