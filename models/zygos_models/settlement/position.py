"""What is known about one entity in one period, and about its zone's prices."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Position:
    """Power is in MW. NaN is what does not apply or is not known."""

    t: int
    entity: str
    provider: str
    kind: str
    zone: str
    schedule_mw: float
    meter_mw: float
    """Like the schedule, in the entity's own direction. A load portfolio's meter is its consumption."""
    baseline_mw: float = math.nan
    activated_mw: float = 0.0
    """The instruction less the schedule, upward positive."""
    uninstructed_mw: float = 0.0
    """What an outage has taken of the schedule, as a change of injection."""
    as_bid_eur: float = 0.0
    other_purpose: str | None = None
    flag: str | None = None
    effect: str | None = None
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


@dataclass(frozen=True)
class ZonePrices:
    """€/MWh; NaN where absent."""

    up_price: float = math.nan
    down_price: float = math.nan
    voaa_up: float = math.nan
    voaa_down: float = math.nan
    afrr_up_price: float = math.nan
    afrr_down_price: float = math.nan
    """Cross-border aFRR prices, which replace the mFRR prices in pricing aFRR energy."""
    day_ahead_price: float = math.nan
