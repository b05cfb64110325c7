"""The checks on each period's level and on its change: output, mandatory output, awards and ramps (2.1.8 to 2.1.14).

Section 3.2.8 flags only the period that fails a check of its level.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from zygos_models.entities import Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Reading
from zygos_models.feasibility.violations import Violation, figure


class _Breach(NamedTuple):
    """A level that fails a check, and the nearest level that would pass it."""

    check: str
    passing_mw: float
    requirement: str


def level_violations(case: ScheduleCase, reading: Reading) -> list[Violation]:
    """Steps 5 to 7 of section 2.2. Of these, only awards are checked in a start-up, shut-down or transition."""
    active, exempt = _active_units(case, reading), _exempt_periods(reading)
    after_start_ups = {cycle.start_up.stop for cycle in reading if cycle.stints[0].committed_from > 0}
    found = []
    # Section 3.2.9: where the schedule fails a check of its level, the ramp checks see the nearest level that passes.
    passing_mw = list(case.mw)
    for t in case.periods:
        unit = active[t]
        breaches = [_awarded_reserves(case, unit, t)]
        if t not in exempt:
            breaches += [_mandatory_output(case, t), _min_output(case, unit, t), _max_output(case, unit, t)]
        for breach in filter(None, breaches):
            cause = f"{breach.requirement}, the schedule has {figure(case.mw[t])} MW in period {t}"
            excess_mwh = abs(case.mw[t] - breach.passing_mw) * case.period_h
            found.append(Violation(breach.check, t, t, cause, excess_mwh=excess_mwh))
            towards = max if breach.passing_mw > case.mw[t] else min
            passing_mw[t] = towards(passing_mw[t], breach.passing_mw)
        if unit is not None and t not in exempt and passing_mw[t] != passing_mw[t - 1] and case.is_committed(unit, t):
            found += _ramp(case, unit, t, passing_mw[t - 1], passing_mw[t], after_start_up=t in after_start_ups)
    return found


def _active_units(case: ScheduleCase, reading: Reading) -> list[Unit | None]:
    """By period, the configuration that is committed."""
    active: list[Unit | None] = [None] * case.periods.stop
    for cycle in reading:
        until = min(max(cycle.committed_until, 0), case.last_period)
        # Below the minimum after its start-up, the plant is already in the configuration that started.
        firsts = [min(cycle.start_up.stop, cycle.stints[0].committed_from)]
        firsts += [stint.committed_from for stint in cycle.stints[1:]]
        for first, stint in zip(firsts, cycle.stints, strict=True):  # Each overwrites the rest of the one before.
            for t in range(first, until + 1):
                active[t] = stint.unit
    return active


def _exempt_periods(reading: Reading) -> set[int]:
    """Those in a start-up, a shut-down or a transition."""
    return {
        t for cycle in reading for periods in (cycle.start_up, cycle.shut_down, *cycle.transitions) for t in periods
    }


def _max_output(case: ScheduleCase, unit: Unit | None, t: int) -> _Breach | None:
    """Section 2.1.8: MS[t] ≤ available maximum."""
    high_mw = case.limits_mw(unit, t).high_mw
    if case.mw[t] <= high_mw + case.tolerance_mw:
        return None
    return _Breach("max_output", high_mw, f"the available maximum is {figure(high_mw)} MW")


def _min_output(case: ScheduleCase, unit: Unit | None, t: int) -> _Breach | None:
    """Section 2.1.9: MS[t] = 0, or MS[t] ≥ available minimum."""
    low_mw = case.limits_mw(unit, t).low_mw
    if case.is_zero(t) or case.mw[t] >= low_mw - case.tolerance_mw:
        return None
    return _Breach("min_output", low_mw, f"the available minimum is {figure(low_mw)} MW")


def _mandatory_output(case: ScheduleCase, t: int) -> _Breach | None:
    """Section 2.1.10: MS[t] ≥ the mandatory output that the provider declared."""
    mandatory_mw = case.mandatory_mw[t]
    if not mandatory_mw or case.mw[t] >= mandatory_mw - case.tolerance_mw:
        return None
    return _Breach("mandatory_output", mandatory_mw, f"the mandatory output is {figure(mandatory_mw)} MW")


def _awarded_reserves(case: ScheduleCase, unit: Unit | None, t: int) -> _Breach | None:
    """Section 2.1.14: MS[t] leaves room for the awards, as `ScheduleCase.award_limits_mw` sets out."""
    if t not in case.awards:
        return None
    award, (low_mw, high_mw) = case.awards[t], case.award_limits_mw(unit, t)
    if case.mw[t] < low_mw - case.tolerance_mw:
        needs = f"the downward award of {figure(award.down_mw)} MW needs at least {figure(low_mw)} MW"
        return _Breach("awarded_reserves", low_mw, needs)
    if case.mw[t] > high_mw + case.tolerance_mw:
        needs = f"the upward award of {figure(award.up_mw)} MW needs at most {figure(high_mw)} MW"
        return _Breach("awarded_reserves", high_mw, needs)
    return None


def _ramp(
    case: ScheduleCase, unit: Unit, t: int, before_mw: float, now_mw: float, *, after_start_up: bool
) -> Iterator[Violation]:
    """Sections 2.1.11 and 2.1.12: an available unit moves by at most one period of its ramp.

        −15 × down rate ≤ MS[t] − MS[t − 1] ≤ 15 × up rate

    If the excess takes n more periods of ramp, section 3.2.9 flags t − (n − 1) … t + (n − 1).
    """
    up = now_mw > before_mw
    step_mw = 60 * case.period_h * (unit.ramp_up_mw_per_min if up else unit.ramp_down_mw_per_min)
    allowed_mw = step_mw
    if up and (case.is_zero(t - 1) or (after_start_up and before_mw < unit.pmin_mw - case.tolerance_mw)):
        # A unit whose soak steps, if it has any, end below Pmin can always come on at its minimum.
        allowed_mw = max(step_mw, case.limits_mw(unit, t).low_mw - before_mw)
    excess_mw = abs(now_mw - before_mw) - allowed_mw
    if excess_mw > case.tolerance_mw:
        spread = math.ceil((excess_mw - case.tolerance_mw) / step_mw) - 1
        change = f"{'rises' if up else 'falls'} from {figure(before_mw)} to {figure(now_mw)} MW in period {t}"
        cause = f"output {change}, and the ramp allows {figure(allowed_mw)} MW"
        check = "ramp_up" if up else "ramp_down"
        yield Violation(check, t - spread, t + spread, cause, excess_mwh=excess_mw * case.period_h)
