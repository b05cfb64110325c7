"""A way of reading a schedule: its start-stop cycles, and the configurations that each passes through.

Times before the day are negative, and need not be whole periods.
"""

from dataclasses import dataclass
from typing import NamedTuple

from zygos_models.entities import Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.violations import Violation


class Stint(NamedTuple):
    """A stretch in one configuration."""

    unit: Unit
    up_since: float
    """Where its up time counts from: the first period of its start-up, or of the transition to it (definition 13)."""
    committed_from: int
    """0 if it is committed when the day begins."""


@dataclass(frozen=True)
class Cycle:
    """One activation (annex 1, definition 2): from the first period of a start-up to the last of a shut-down."""

    stints: tuple[Stint, ...]
    last: int
    """The last period above zero."""
    start_up: range = range(1, 1)
    """The periods of synchronisation and soak."""
    transitions: tuple[range, ...] = ()
    shut_down: range = range(0)
    violations: tuple[Violation, ...] = ()
    unfinished_start: str | None = None
    """The thermal state of a start-up that is still under way when the day ends."""

    @property
    def begins(self) -> float:
        """The first period of synchronisation."""
        return self.stints[0].up_since

    @property
    def available_from(self) -> int:
        """Definition 4: the first period in which it is committed, and no longer starting."""
        return max(self.start_up.stop, self.stints[0].committed_from)

    @property
    def unit(self) -> Unit:
        """The configuration that it has reached."""
        return self.stints[-1].unit

    @property
    def committed_until(self) -> int:
        """The first period of a descent is at Pmin, and so the last committed one."""
        return self.shut_down.start if self.shut_down else self.last


Reading = tuple[Cycle, ...]
"""The day's cycles so far, in order."""


def first_zero(case: ScheduleCase, earlier: Reading) -> float:
    """The period from which the plant's off time counts."""
    if earlier:
        return earlier[-1].last + 1
    return 1 - min(state.hours_in_state for state in case.participant.initial.values()) / case.period_h


def left_at(case: ScheduleCase, cycles: Reading, unit: Unit) -> float:
    """The period from which a configuration's own off time counts (definition 12).

    That is the first period of the transition that left it, or the first at zero after its shut-down.
    """
    for cycle in reversed(cycles):
        ends = [stint.up_since for stint in cycle.stints[1:]] + [cycle.last + 1]
        for stint, end in zip(reversed(cycle.stints), reversed(ends), strict=True):
            if stint.unit is unit:
                return end
    return 1 - case.participant.initial[unit.name].hours_in_state / case.period_h
