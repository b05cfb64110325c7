"""What is known about one entity in one period, and about its zone's prices."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields

import pandas as pd


@dataclass(frozen=True)
class Position:
    """All that settlement needs to know of one entity in one period.

    Power is in MW. NaN is what does not apply or is not known. The rules take many positions at once, as a frame with
    these fields and those of `ZonePrices` as its columns.
    """

    t: int
    """The period of the day, from 0."""
    entity: str
    provider: str
    kind: str
    zone: str
    schedule_mw: float
    meter_mw: float
    """Like the schedule, in the entity's own direction. A load portfolio's meter is its consumption."""
    baseline_mw: float = math.nan
    """A portfolio's reference load, in an event."""
    activated_mw: float = 0.0
    """The instruction less the schedule, upward positive."""
    uninstructed_mw: float = 0.0
    """What an outage has taken of the schedule, as a change of injection."""
    as_bid_eur: float = 0.0
    """What the activation is worth at the entity's own offer."""
    other_purpose: str | None = None
    """Why it was activated, if not for balancing."""
    flag: str | None = None
    """The feasibility check that its schedule fails."""
    effect: str | None = None
    """What the flag turns the activation into: `imbalance` or `other_purpose`."""
    under_agc: bool = False
    afrr_baseline_mw: float = math.nan
    """The mean of a portfolio's declared aFRR baseline."""
    afrr_up_offer: float = math.nan
    afrr_down_offer: float = math.nan
    """The prices of its steps next to the instruction."""
    award_mw: float = 0.0
    award_eur_per_h: float = 0.0
    """All of its awards, as bid."""
    available_share: float = 1.0
    """The share of the period in which the awards were really available."""
    paid_share: float = math.nan
    """The same of their worth, where the products were not all equally available."""


@dataclass(frozen=True)
class ZonePrices:
    """One zone's prices in one period, in €/MWh. NaN where absent."""

    up_price: float = math.nan
    down_price: float = math.nan
    """The clearing prices of mFRR."""
    voaa_up: float = math.nan
    voaa_down: float = math.nan
    """The values of avoided activation: the lowest upward offer, and the highest downward one."""
    afrr_up_price: float = math.nan
    afrr_down_price: float = math.nan
    """Cross-border aFRR prices, which replace the mFRR prices in pricing aFRR energy."""
    day_ahead_price: float = math.nan
    """What the losses were bought at."""


def as_frame(positions: Iterable[Position], prices: Mapping[int, Mapping[str, ZonePrices]]) -> pd.DataFrame:
    """A row for each position, with its zone's prices, in order of period and entity."""
    in_order = sorted(positions, key=lambda position: (position.t, position.entity))
    return with_defaults(pd.DataFrame([vars(each) | vars(prices[each.t][each.zone]) for each in in_order]))


def with_defaults(positions: pd.DataFrame) -> pd.DataFrame:
    """A frame of positions with every column: those that it lacks take their defaults."""
    columns = [*fields(Position), *fields(ZonePrices)]
    absent = {c.name: None if c.default is MISSING else c.default for c in columns if c.name not in positions}
    types = {column.name: column.type for column in columns if column.type in (float, bool)}
    return positions.assign(**absent).astype(types)
