"""A violation as data, and the one check that each flagged period reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

RULE = "RAAEY decision E-180/2025"

# In the order in which the methodology runs them (section 2.2), with the sections of each check and of its window.
# `awarded_reserves` is last because it counts only where no other applies (section 3.1).
SECTIONS = {
    "start_up": "2.1.1, 3.2.1",
    "min_down_time": "2.1.2, 3.2.1",
    "configuration": "2.1.3, 3.2.8",
    "transition": "2.1.4, 3.2.6",
    "shut_down": "2.1.5, 3.2.3",
    "min_up_time": "2.1.6, 3.2.2",
    "max_up_time": "2.1.7, 3.2.5",
    "max_output": "2.1.8, 3.2.8",
    "min_output": "2.1.9, 3.2.8",
    "mandatory_output": "2.1.10, 3.2.8",
    "ramp_up": "2.1.11, 3.2.9",
    "ramp_down": "2.1.12, 3.2.9",
    "max_daily_energy": "2.1.13, 3.2.7",
    "max_activations": "2.1.15, 3.2.10",
    "awarded_reserves": "2.1.14, 3.2.8",
}
_RANK = {check: float(i) for i, check in enumerate(SECTIONS)}


class Window(NamedTuple):
    """The first and last period that a violation flags."""

    first: int
    last: int


@dataclass(frozen=True)
class Violation:
    """A check that failed, why, and the periods that section 3.2 flags for it."""

    check: str
    first: int
    last: int
    """The flagged periods. `check_schedule` clips them to the day."""
    cause: str
    follows_stop: bool = False
    """A `min_down_time` that arises only because an infeasible stop has to be moved."""
    excess_mwh: float | None = None
    """The energy beyond the limit, for the checks of a level, a ramp or the day's energy."""

    @property
    def rank(self) -> float:
        """Its place in the order of the checks."""
        return _RANK["min_up_time"] + 0.5 if self.follows_stop else _RANK[self.check]

    @property
    def section(self) -> str:
        """The sections of its check and of its window."""
        return "2.2(3), 3.2.4" if self.follows_stop else SECTIONS[self.check]

    @property
    def message(self) -> str:
        """Its cause and its window, as a sentence."""
        window = f"period {self.first} is" if self.first == self.last else f"periods {self.first}–{self.last} are"
        return f"{self.cause}; {window} flagged"


def flagged_periods(violations: Iterable[Violation]) -> dict[int, Violation]:
    """The violation that each flagged period reports. Where windows overlap, that is the check that runs first."""
    flags: dict[int, Violation] = {}
    for violation in sorted(violations, key=lambda violation: (violation.rank, violation.first)):
        for period in range(violation.first, violation.last + 1):
            flags.setdefault(period, violation)
    return dict(sorted(flags.items()))


def figure(value: float) -> str:
    """Up to three decimals, and none that are zero."""
    return f"{value:.3f}".rstrip("0").rstrip(".")


def too_short(hours: float, minimum_h: float, state: str = "") -> str:
    """The end of a sentence about a minimum time, such as `1 h off, and the minimum is 1.5 h`."""
    return f"{figure(hours)} h{state}, and the minimum is {figure(minimum_h)} h"
