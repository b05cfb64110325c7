"""Following a multi-shaft plant from configuration to configuration (sections 2.1.3, 2.1.4 and 3.2.6)."""

from collections.abc import Iterator
from dataclasses import replace

from zygos_models.entities import THERMAL_STATES, Transition, Unit, periods_in
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, left_at
from zygos_models.feasibility.stops import descent_periods
from zygos_models.feasibility.violations import Violation, figure, too_short


def next_readings(case: ScheduleCase, earlier: Reading, cycle: Cycle, t: int) -> Iterator[Cycle]:
    """What the plant can be doing in period `t`, given what it did until then.

    It keeps its configuration while that fits. It may leave it early, but only by a transition that the schedule
    shows in full.
    """
    if t <= cycle.stints[-1].committed_from:
        yield cycle
        return
    entity = case.participant.entity
    may_stay = case.fits(cycle.unit, t) or t in descent_periods(case, cycle)
    fitting = [unit for unit in case.units if unit is not cycle.unit and case.fits(unit, t)]
    moves = [m for m in entity.transitions if m.source == cycle.unit.name and entity.unit(m.target) in fitting]
    if may_stay or not fitting:
        yield cycle  # Outside every configuration, it stays where it was and fails on output.
    elif not moves:
        cause = f"{figure(case.mw[t])} MW needs {fitting[0].name}, to which {cycle.unit.name} has no transition"
        yield replace(cycle, violations=(*cycle.violations, Violation("configuration", t, t, cause)))
    for move in moves:
        for moved in _transitions(case, earlier, cycle, move, t):
            if not case.fits(cycle.unit, t) or moved.violations == cycle.violations:
                yield moved


def _transitions(case: ScheduleCase, earlier: Reading, cycle: Cycle, move: Transition, ends: int) -> Iterator[Cycle]:
    old, new = cycle.unit, case.participant.entity.unit(move.target)
    up = new.pmax_mw > old.pmax_mw
    held_mw, arrival_mw = case.limits_mw(old, ends - 1)[up], case.limits_mw(new, ends)[not up]
    apart = arrival_mw > held_mw if up else arrival_mw < held_mw
    lengths = {state: max(periods_in(move.hours[state], case.period_h), 1) for state in THERMAL_STATES}
    off_since = left_at(case, (*earlier, cycle), new)

    def state_at(t: int) -> str:
        return new.thermal_state((t - off_since) * case.period_h)

    possible = [state for state in THERMAL_STATES if state_at(ends - lengths[state] + apart) == state]
    attempts = []
    for state in possible or [state_at(ends)]:
        begins = ends - lengths[state] + apart
        name = f"the {state} transition from {old.name} to {new.name}"
        expected = {t: case.limits_mw(old, t)[up] for t in range(max(begins, 0), ends)} | (
            {ends: arrival_mw} if apart else {}
        )
        cause = _mismatch(case, name, expected) or _too_soon(case, name, cycle, new, range(begins, ends), off_since)
        if cause is None and not possible:
            cause = f"{name} would begin in period {begins}, when {new.name} is still {state_at(begins)}"
        attempts.append((begins, cause))
    spread = lengths["cold"] - 1
    for begins, cause in [attempt for attempt in attempts if attempt[1] is None] or attempts[:1]:
        broken = (Violation("transition", begins - spread, ends + spread, cause),) if cause else ()
        yield replace(
            cycle,
            stints=(*cycle.stints, Stint(new, ends, ends)),
            transitions=(*cycle.transitions, range(begins, ends + (apart or bool(cause)))),
            violations=cycle.violations + broken,
        )


def _mismatch(case: ScheduleCase, name: str, expected: dict[int, float]) -> str | None:
    return next((f"{name} {case.expects(t, mw)}" for t, mw in expected.items() if not case.equals(t, mw)), None)


def _too_soon(case: ScheduleCase, name: str, cycle: Cycle, new: Unit, hold: range, off_since: float) -> str | None:
    stint = cycle.stints[-1]
    if hold.start < (stint.committed_from if stint.committed_from > 0 else stint.up_since):
        return f"{name} would begin in period {hold.start}, before {stint.unit.name} is committed"
    up_h, off_h = (hold.stop - stint.up_since) * case.period_h, (hold.start - off_since) * case.period_h
    if up_h < stint.unit.min_up_h - 1e-9:
        return f"{name} ends a run of {too_short(up_h, stint.unit.min_up_h)}"
    if off_h < new.min_down_h - 1e-9:
        return f"{name} comes after {too_short(max(off_h, 0), new.min_down_h, ' off')}"
    return None
