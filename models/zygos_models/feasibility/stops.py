"""The checks at the end of a cycle: shut-down, and minimum and maximum up time (sections 2.1.5 to 2.1.7)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from zygos_models.entities import periods_in
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle
from zygos_models.feasibility.starts import first_difference
from zygos_models.feasibility.violations import Violation, figure, too_short


def descent_periods(case: ScheduleCase, cycle: Cycle) -> range:
    """Where the cycle shuts down if it keeps its configuration. At the day's end, that is a short tail below Pmin."""
    length, last = periods_in(cycle.unit.desync_h, case.period_h), cycle.last
    if last < case.periods[-1]:
        return range(last - length + 1, last + 1)
    committed = next((t for t in range(last, max(last - length, -1), -1) if case.is_committed(cycle.unit, t)), last)
    return range(committed, last + 1) if committed < last else range(0)


def close_cycle(case: ScheduleCase, cycle: Cycle) -> Cycle:
    """A run that the day's end cuts off is not judged for its stop or its minimum up time."""
    violations = list(_max_up_time(case, cycle))
    if cycle.last < case.periods[-1]:
        violations += [*_shut_down(case, cycle), *_min_up_time(case, cycle)]
    return replace(cycle, shut_down=descent_periods(case, cycle), violations=(*cycle.violations, *violations))


def moved_stop(case: ScheduleCase, stopped: Cycle, restarted: Cycle) -> tuple[Violation, ...]:
    """Section 3.2.4: an infeasible stop is moved to the end of its window, which can leave too little time off."""
    ends = [v.last for v in stopped.violations if v.check in ("shut_down", "min_up_time")]
    if not ends:
        return ()
    first_zero, minimum_h = max(ends) + 1, restarted.stints[0].unit.min_down_h
    off_h = (restarted.begins - first_zero) * case.period_h
    if off_h >= minimum_h - 1e-9 or first_zero >= restarted.available_from:
        return ()
    cause = (
        f"a feasible stop reaches zero in period {first_zero}, which leaves {figure(max(off_h, 0))} h before the "
        f"start in period {restarted.begins:g}, and the minimum is {figure(minimum_h)} h"
    )
    return (Violation("min_down_time", first_zero, restarted.available_from - 1, cause, follows_stop=True),)


def _shut_down(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    descent_mw = cycle.unit.descent_mw(case.period_h)
    begins = cycle.last - len(descent_mw) + 1
    if difference := first_difference(case, begins, descent_mw):
        cause = f"a shut-down that reaches zero in period {cycle.last + 1} {case.expects(*difference)}"
        yield Violation("shut_down", begins, cycle.last + len(descent_mw), cause)


def _first_period(since: float) -> int:
    return math.floor(max(since, 0))


def _min_up_time(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    stint = cycle.stints[-1]
    up_h = (cycle.last + 1 - stint.up_since) * case.period_h
    if up_h < stint.unit.min_up_h and (short := periods_in(stint.unit.min_up_h - up_h, case.period_h)):
        cause = f"the run that reaches zero in period {cycle.last + 1} lasts {too_short(up_h, stint.unit.min_up_h)}"
        yield Violation("min_up_time", _first_period(stint.up_since) - (short - 1), cycle.last + short, cause)


def _max_up_time(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    up_h, maximum_h = (cycle.last + 1 - cycle.begins) * case.period_h, min(unit.max_up_h for unit in case.units)
    if up_h > maximum_h + 1e-9:
        cause = f"the run has lasted {figure(up_h)} h by period {cycle.last}, and the maximum is {figure(maximum_h)} h"
        yield Violation("max_up_time", _first_period(cycle.begins), cycle.last, cause)
