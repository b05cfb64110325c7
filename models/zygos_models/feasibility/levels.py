"""The checks on each period's level and on its change: output, mandatory output, awards and ramps (2.1.8 to 2.1.14)."""

import math
from collections.abc import Iterator

from zygos_models.entities import Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Reading
from zygos_models.feasibility.violations import Violation, figure


def level_violations(case: ScheduleCase, reading: Reading) -> list[Violation]:
    active, exempt = _states(case, reading)
    mandatory_mw = [0.0, *case.participant.mandatory_mw.tolist()]
    tolerance, found = case.tolerance_mw, []
    # What the ramp checks see: the schedule, or where that fails a check, the nearest value that passes.
    passing_mw = list(case.mw)
    for t in case.periods:
        mw, unit = case.mw[t], active[t]
        bounds: list[tuple[str, float, float]] = []
        if t in case.awards:
            bounds.append(("awarded_reserves", *case.award_limits_mw(unit, t)))
        if t not in exempt:
            if mandatory_mw[t]:
                bounds.append(("mandatory_output", mandatory_mw[t], math.inf))
            if mw > tolerance:
                low_mw, high_mw = case.limits_mw(unit, t)
                if not low_mw <= mw <= high_mw:
                    bounds += [("min_output", low_mw, math.inf), ("max_output", -math.inf, high_mw)]
        for check, low_mw, high_mw in bounds:
            if not low_mw - tolerance <= mw <= high_mw + tolerance:
                found.append(Violation(check, t, t, _level_cause(case, check, t, low_mw if mw < low_mw else high_mw)))
                passing_mw[t] = min(max(passing_mw[t], low_mw), high_mw)
        if unit is not None and t not in exempt and passing_mw[t] != passing_mw[t - 1] and case.is_committed(unit, t):
            found += _ramp(case, unit, t, passing_mw[t - 1], passing_mw[t])
    return found


def _states(case: ScheduleCase, reading: Reading) -> tuple[list[Unit | None], set[int]]:
    """Each period's committed configuration, and the periods in start-up, shut-down or transition."""
    active: list[Unit | None] = [None] * case.periods.stop
    exempt: set[int] = set()
    for cycle in reading:
        for stint in cycle.stints:
            until = min(max(cycle.committed_until, 0), case.periods[-1]) + 1
            active[stint.committed_from : until] = [stint.unit] * max(until - stint.committed_from, 0)
        exempt.update(range(math.ceil(max(cycle.begins, 1)), cycle.available_from), cycle.shut_down, *cycle.transitions)
    return active, exempt


def _level_cause(case: ScheduleCase, check: str, t: int, limit_mw: float) -> str:
    scheduled = f"the schedule has {figure(case.mw[t])} MW in period {t}"
    if check == "awarded_reserves":
        award = case.awards[t]
        way, side, mw = (
            ("upward", "most", award.up_mw) if case.mw[t] > limit_mw else ("downward", "least", award.down_mw)
        )
        return f"the {way} award of {figure(mw)} MW needs at {side} {figure(limit_mw)} MW, {scheduled}"
    limit = {
        "max_output": "available maximum",
        "min_output": "available minimum",
        "mandatory_output": "mandatory output",
    }
    return f"the {limit[check]} is {figure(limit_mw)} MW, {scheduled}"


def _ramp(case: ScheduleCase, unit: Unit, t: int, before_mw: float, now_mw: float) -> Iterator[Violation]:
    up = now_mw > before_mw
    step_mw = 60 * case.period_h * (unit.ramp_up_mw_per_min if up else unit.ramp_down_mw_per_min)
    # A unit with no soak steps can always come on at its minimum.
    allowed_mw = max(step_mw, case.limits_mw(unit, t)[0]) if up and case.is_zero(t - 1) else step_mw
    excess_mw = abs(now_mw - before_mw) - allowed_mw
    if excess_mw > case.tolerance_mw:
        spread = math.ceil((excess_mw - case.tolerance_mw) / step_mw) - 1
        change = f"{'rises' if up else 'falls'} from {figure(before_mw)} to {figure(now_mw)} MW in period {t}"
        cause = f"output {change}, and the ramp allows {figure(allowed_mw)} MW"
        yield Violation("ramp_up" if up else "ramp_down", t - spread, t + spread, cause)
