"""Following a multi-shaft plant from configuration to configuration (sections 2.1.3, 2.1.4 and 3.2.6)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from zygos_models.entities import THERMAL_STATES, Transition, Unit, periods_in
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, left_at
from zygos_models.feasibility.stops import descent_periods
from zygos_models.feasibility.violations import Violation, figure, too_short


@dataclass(frozen=True)
class _Attempt:
    """A transition in one thermal state of its target, laid over the schedule."""

    source: Unit
    target: Unit
    state: str
    hold: range
    """The periods at the source's limit. The one after them is the first in the target."""
    arrival_mw: float | None
    """Where the two ranges are apart: the target's nearer limit, at which the transition's last period lies."""
    off_h: float
    """How long the target has been off when the transition begins."""

    @property
    def name(self) -> str:
        return f"the {self.state} transition from {self.source.name} to {self.target.name}"

    @property
    def is_possible(self) -> bool:
        return self.target.thermal_state(self.off_h) == self.state


def next_readings(case: ScheduleCase, earlier: Reading, cycle: Cycle, t: int) -> Iterator[Cycle]:
    """What the plant can be doing in period `t`, given what it did until then (section 2.2(4)).

    It keeps its configuration while that fits. It may leave it early, but only by a transition that the schedule
    shows in full.
    """
    if t <= cycle.stints[-1].committed_from:
        yield cycle
        return
    entity, still_fits = case.participant.entity, case.fits(cycle.unit, t)
    fitting = [unit for unit in case.units if unit is not cycle.unit and case.fits(unit, t)]
    moves = [m for m in entity.transitions if m.source == cycle.unit.name and entity.unit(m.target) in fitting]
    if still_fits or t in descent_periods(case, cycle) or not fitting:
        yield cycle  # Outside every configuration, it stays where it was and fails on output.
    elif not moves:
        yield replace(cycle, violations=(*cycle.violations, _configuration(case, cycle.unit, fitting[0], t)))
    for move in moves:
        for moved in _transitions(case, earlier, cycle, move, t):
            if not still_fits or moved.violations == cycle.violations:
                yield moved


def _configuration(case: ScheduleCase, current: Unit, needed: Unit, t: int) -> Violation:
    """Section 2.1.3: some configuration that the plant can be in has available minimum ≤ MS[t] ≤ available maximum."""
    cause = f"{figure(case.mw[t])} MW needs {needed.name}, to which {current.name} has no transition"
    return Violation("configuration", t, t, cause)


def _transitions(case: ScheduleCase, earlier: Reading, cycle: Cycle, move: Transition, arrives: int) -> Iterator[Cycle]:
    """Section 2.1.4: the cycle after `move`, once for each thermal state that passes, or else once, flagged.

    With M the periods of the cold transition, section 3.2.6 flags

        its first period − (M − 1)  …  the first period in the target + (M − 1)
    """
    target = case.participant.entity.unit(move.target)
    off_since = left_at(case, (*earlier, cycle), target)
    attempts = {state: _attempt(case, move, state, arrives, off_since) for state in THERMAL_STATES}
    state_on_arrival = target.thermal_state((arrives - off_since) * case.period_h)
    possible = [attempt for attempt in attempts.values() if attempt.is_possible] or [attempts[state_on_arrival]]
    judged = [
        (attempt, _off_level(case, attempt) or _too_soon(case, cycle.stints[-1], attempt) or _wrong_state(attempt))
        for attempt in possible
    ]
    passing = [(attempt, cause) for attempt, cause in judged if cause is None]
    spread = _length(case, move, "cold") - 1
    for attempt, cause in passing or judged[:1]:
        begins = attempt.hold.start
        broken = (Violation("transition", begins - spread, arrives + spread, cause),) if cause else ()
        includes_arrival = attempt.arrival_mw is not None or bool(broken)
        yield replace(
            cycle,
            stints=(*cycle.stints, Stint(target, up_since=begins, committed_from=arrives)),
            transitions=(*cycle.transitions, range(begins, arrives + 1 if includes_arrival else arrives)),
            violations=cycle.violations + broken,
        )


def _length(case: ScheduleCase, move: Transition, state: str) -> int:
    return max(periods_in(move.hours[state], case.period_h), 1)


def _attempt(case: ScheduleCase, move: Transition, state: str, arrives: int, off_since: float) -> _Attempt:
    source, target = case.participant.entity.unit(move.source), case.participant.entity.unit(move.target)
    left, entered = case.limits_mw(source, arrives - 1), case.limits_mw(target, arrives)
    if target.pmax_mw > source.pmax_mw:
        arrival_mw = entered.low_mw if entered.low_mw > left.high_mw else None
    else:
        arrival_mw = entered.high_mw if entered.high_mw < left.low_mw else None
    held_periods = _length(case, move, state) - (0 if arrival_mw is None else 1)
    begins = arrives - held_periods
    return _Attempt(source, target, state, range(begins, arrives), arrival_mw, (begins - off_since) * case.period_h)


def _off_level(case: ScheduleCase, attempt: _Attempt) -> str | None:
    """Section 2.1.4: throughout the transition,

        MS[t] = the source's available maximum going up, or its available minimum going down

    except that where the ranges are apart, its last period is at the target's minimum going up, or maximum going down.
    """
    upward, first = attempt.target.pmax_mw > attempt.source.pmax_mw, max(attempt.hold.start, 0)
    held = (case.limits_mw(attempt.source, t) for t in range(first, attempt.hold.stop))
    profile_mw = [limits.high_mw if upward else limits.low_mw for limits in held]
    if attempt.arrival_mw is not None:
        profile_mw.append(attempt.arrival_mw)
    difference = case.leaves_profile(first, profile_mw)
    return f"{attempt.name} {difference}" if difference else None


def _too_soon(case: ScheduleCase, left: Stint, attempt: _Attempt) -> str | None:
    """Section 2.1.4: the transition breaks neither configuration's minimum time.

        the source's up time ≥ its minimum up time,  the target's off time ≥ its minimum down time

    Both end where the transition begins: it is off time of the source and up time of the target (annex 1,
    definitions 12(3) and 13(3)).
    """
    begins = attempt.hold.start
    if begins < (left.committed_from if left.committed_from > 0 else left.up_since):
        return f"{attempt.name} would begin in period {begins}, before {left.unit.name} is committed"
    up_h = (begins - left.up_since) * case.period_h
    if up_h < left.unit.min_up_h - 1e-9:
        return f"{attempt.name} ends a run of {too_short(up_h, left.unit.min_up_h)}"
    if attempt.off_h < attempt.target.min_down_h - 1e-9:
        return f"{attempt.name} comes after {too_short(max(attempt.off_h, 0), attempt.target.min_down_h, ' off')}"
    return None


def _wrong_state(attempt: _Attempt) -> str | None:
    if attempt.is_possible:
        return None
    target, state_then = attempt.target.name, attempt.target.thermal_state(attempt.off_h)
    return f"{attempt.name} would begin in period {attempt.hold.start}, when {target} is still {state_then}"
