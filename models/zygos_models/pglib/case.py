"""A pglib-uc case, and its solution."""

from dataclasses import dataclass, field
from typing import NamedTuple

from zygos_models.market import Array, Participant
from zygos_models.outcome import SolverReport


class Renewable(NamedTuple):
    """The least and the most that it can produce in each hour, at no cost."""

    least_mw: Array
    most_mw: Array


class StartCost(NamedTuple):
    """What a start costs after at least `lag_h` hours off."""

    lag_h: float
    cost_eur: float


@dataclass(frozen=True)
class CommitmentCase:
    """A case, by the hour.

    A thermal unit's offer is its cost above the minimum, and its no-load cost what the minimum costs.
    """

    thermal: tuple[Participant, ...]
    must_run: frozenset[str]
    stop_limit_mw: dict[str, float]
    """On output plus reserve in a unit's last hour. Its output alone may be held lower, by its ramp."""
    renewable_mw: dict[str, Renewable]
    demand_mw: Array
    reserve_mw: Array
    start_costs: dict[str, list[StartCost]] = field(default_factory=dict)
    """Of the units whose start-up costs do not fit the three thermal states."""
    cannot_start: frozenset[str] = frozenset()
    cannot_stop: frozenset[str] = frozenset()
    """The units whose start-up, or shut-down, limit is below their minimum output."""


@dataclass(frozen=True)
class CommitmentResult:
    """Each unit's schedule, by the hour."""

    output_mw: dict[str, list[float]]
    on: dict[str, list[int]]
    reserve_mw: dict[str, list[float]]
    solver: SolverReport
