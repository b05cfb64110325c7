"""The checks at the end of a cycle: shut-down, and minimum and maximum up time (sections 2.1.5 to 2.1.7)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from zygos_models.entities import periods_in
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle
from zygos_models.feasibility.violations import Violation, figure, too_short


def descent_periods(case: ScheduleCase, cycle: Cycle) -> range:
    """Where the cycle shuts down if it keeps its configuration.

    At the day's end, that is a tail that follows the first steps of the shut-down. Any other is `min_output`.
    """
    descent_mw, last = cycle.unit.descent_mw(case.period_h), cycle.last
    if last < case.last_period:
        return range(last - len(descent_mw) + 1, last + 1)
    for begins in range(max(last - len(descent_mw) + 1, cycle.stints[-1].committed_from), last):
        if case.leaves_profile(begins, descent_mw) is None:
            return range(begins, last + 1)
    return range(0)


def close_cycle(case: ScheduleCase, cycle: Cycle) -> Cycle:
    """The cycle with its shut-down, and the violations that its end shows.

    A run that the day's end cuts off is not judged for its stop or its minimum up time.
    """
    violations = list(_max_up_time(case, cycle))
    if cycle.last < case.last_period:
        violations += [*_shut_down(case, cycle), *min_up_time(case, cycle)]
    return replace(cycle, shut_down=descent_periods(case, cycle), violations=(*cycle.violations, *violations))


def _shut_down(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    """Section 2.1.5: the d periods before the first zero follow the shut-down steps.

        MS[first zero − d + i] = step[i]

    Section 3.2.3 flags those d periods, and the d from the first zero on.
    """
    descent_mw = cycle.unit.descent_mw(case.period_h)
    begins = cycle.last - len(descent_mw) + 1
    if difference := case.leaves_profile(begins, descent_mw):
        cause = f"a shut-down that reaches zero in period {cycle.last + 1} {difference}"
        yield Violation("shut_down", begins, cycle.last + len(descent_mw), cause)


def min_up_time(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    """Section 2.1.6: the configuration that stops has run long enough, its start-up and shut-down included.

        first zero period − first period of its up time ≥ minimum up time

    If it is k periods short, section 3.2.2 flags the whole cycle, from its start-up in whichever configuration, with
    its first zero and k − 1 periods on each side.
    """
    stint, stopped = cycle.stints[-1], cycle.last + 1
    up_h, minimum_h = (stopped - stint.up_since) * case.period_h, stint.unit.min_up_h
    if up_h < minimum_h and (short := periods_in(minimum_h - up_h, case.period_h)):
        cause = f"the run that reaches zero in period {stopped} lasts {too_short(up_h, minimum_h)}"
        yield Violation("min_up_time", _first_period(cycle.begins) - (short - 1), stopped + (short - 1), cause)


def _max_up_time(case: ScheduleCase, cycle: Cycle) -> Iterator[Violation]:
    """Section 2.1.7: the cycle is not too long. Section 3.2.5 flags all of it.

    first zero period − first sync period ≤ maximum up time
    """
    up_h = (cycle.last + 1 - cycle.begins) * case.period_h
    maximum_h = min(unit.max_up_h for unit in case.units)
    if up_h > maximum_h + 1e-9:
        cause = f"the run has lasted {figure(up_h)} h by period {cycle.last}, and the maximum is {figure(maximum_h)} h"
        yield Violation("max_up_time", _first_period(cycle.begins), cycle.last, cause)


def _first_period(since: float) -> int:
    """A time before the day, which may be infinitely long ago, as period 0."""
    return math.floor(max(since, 0))


def min_down_time_after_moved_stop(case: ScheduleCase, stopped: Cycle, restarted: Cycle) -> Iterator[Violation]:
    """Section 2.2(3): a stop that fails its check is moved to the end of its window, and must still leave time off.

        next first sync period − (last flagged period + 1) ≥ minimum down time

    Section 3.2.4 flags from the end of that window until the unit is next available.
    """
    ends = [violation.last for violation in stopped.violations if violation.check in ("shut_down", "min_up_time")]
    if not ends:
        return
    first_zero, minimum_h = max(ends) + 1, restarted.stints[0].unit.min_down_h
    off_h = (restarted.begins - first_zero) * case.period_h
    if off_h < minimum_h - 1e-9 and first_zero < restarted.available_from:
        cause = (
            f"a feasible stop reaches zero in period {first_zero}, which leaves {figure(max(off_h, 0))} h before the "
            f"start in period {restarted.begins:g}, and the minimum is {figure(minimum_h)} h"
        )
        yield Violation("min_down_time", first_zero, restarted.available_from - 1, cause, follows_stop=True)
