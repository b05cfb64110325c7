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
    flagged: Set[tuple[str, int]] = frozenset()
    """Each entity and period with an infeasible market schedule."""
    offers: AcceptedOffers = field(default_factory=dict)
    outages: Sequence[Outage] = ()
    orders: Sequence[Order] = ()
    direct: Sequence[DirectActivation] = ()
    constraints: Sequence[GenericConstraint] = ()
    readings: Mapping[str, Sequence[Reading]] | None = None
    """By entity, the oldest first. With None, the market runs closed-loop from its own instructions."""
