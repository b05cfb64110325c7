"""A day as the real-time market gets to know it. Times are minutes from the day's start.

The run for period `t` takes place at that period's start, and uses nothing that became known later.
"""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field

import pandas as pd

from zygos_models.market import Array, MarketDay
from zygos_models.offers import Step
from zygos_models.outages import Outage, Span

ORDER_KINDS = ("schedule", "start", "stop", "non_market")
SENSES = ("min", "max", "equal")
MEASURES = ("output", "energy")
MARKETS = ("mfrr", "afrr")


@dataclass(frozen=True)
class Order:
    """An operator's manual instruction (section 3.2.9)."""

    entity: str
    kind: str
    span: Span
    mw: float = math.nan
    """A manual schedule, in the entity's own direction."""


@dataclass(frozen=True)
class DirectActivation:
    """A change of injection between two runs. It holds until the next."""

    entity: str
    at_min: float
    mw: float


@dataclass(frozen=True)
class GenericConstraint:
    """Section 3.2.6: a limit on a weighted sum of injections in each period, or on its energy over all of them."""

    name: str
    weights: Mapping[str, float]
    sense: str
    limit: float
    span: Span
    measure: str = "output"

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the most that the sum may be."""
        return -math.inf if self.sense == "max" else self.limit, math.inf if self.sense == "min" else self.limit


@dataclass(frozen=True)
class Reading:
    """What SCADA shows of an entity, in its own direction. None is what it does not report."""

    at_min: float
    output_mw: float | None
    good: bool = True
    online: bool | None = None
    under_agc: bool | None = None
    min_mw: float | None = None
    max_mw: float | None = None
    ramp_up_mw_per_min: float | None = None
    ramp_down_mw_per_min: float | None = None
    energy_mwh: float | None = None
    stored_mwh: float | None = None


@dataclass(frozen=True)
class Shown:
    """A measurement of load or renewables over some periods, which holds what these portfolios were scheduled or told.

    Equation 27 takes only what cannot be dispatched, so their moves are put back before it counts as forecast error.
    """

    periods: range
    unmoved_mw: Mapping[str, Array]
    """By portfolio, what the forecast counts on: no reduction of a load, and all that is available of renewables."""
    least_mw: float = -math.inf
    """If the portfolios are all that is measured, the measurement itself says how far they can have been curtailed."""

    def moved_mw(self, output_mw: Mapping[str, Sequence[float] | Array]) -> float:
        """What to add to the measured net demand, given each portfolio's output by period."""
        moves_mw = (output_mw[name][t] - mw[t] for name, mw in self.unmoved_mw.items() for t in self.periods)
        return max(float(sum(moves_mw)) / len(self.periods), self.least_mw)


OfferKey = tuple[str, str, str, int]
"""Market, unit, direction and period."""
AcceptedOffers = Mapping[OfferKey, Sequence[tuple[float, tuple[Step, ...]]]]
"""When each was submitted, and its steps; the oldest first."""


@dataclass(frozen=True)
class RealTimeDay:
    """Everything that the day's runs will know, each piece with the time from which they know it."""

    market: MarketDay
    isp: Mapping[int, pd.DataFrame]
    """The whole day's binding ISP schedule, as it stood from each of these periods on."""
    error_mw: Mapping[str, Array] = field(default_factory=dict)
    """Per zone, how far above the day-ahead forecast each run expects the net demand to be."""
    shown: Mapping[str, Sequence[Sequence[Shown]]] = field(default_factory=dict)
    """Per zone and run, the measurements behind `error_mw` that hold portfolios' own moves."""
    flagged: Set[tuple[str, int]] = frozenset()
    """Each entity and period with an infeasible market schedule."""
    offers: AcceptedOffers = field(default_factory=dict)
    outages: Sequence[Outage] = ()
    orders: Sequence[Order] = ()
    direct: Sequence[DirectActivation] = ()
    constraints: Sequence[GenericConstraint] = ()
    readings: Mapping[str, Sequence[Reading]] | None = None
    """By entity, the oldest first. With None, the market runs closed-loop from its own instructions."""
    backing_h: float = 0.5
    """How long a battery must be able to deliver its awards, as in the ISP."""
    tie_seed: int = 0
    """Of the ISP's draw among equally priced steps."""
