"""A period's marginal prices, and the value of avoided activation."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from zygos_models.rtbm.areas import Margin
from zygos_models.rtbm.plan import Terms
from zygos_models.rtbm.settings import RAMP_MINUTES

ACTIVATED_MW = 0.001
"""Less than this is solver noise, and sets no price."""
_NEXT_MW = 0.01


class Bid(NamedTuple):
    """An entity that may set a price."""

    name: str
    terms: Terms
    reached_mw: Sequence[float]
    """Its base point, and where each direct activation took it."""


class ZonePrices(NamedTuple):
    """In €/MWh, with the entity and the step that set each. `voaa` is the value of avoided activation."""

    up_price: float
    up_set_by: str | None
    up_step: int | None
    down_price: float
    down_set_by: str | None
    down_step: int | None
    voaa_up: float
    voaa_down: float


def margin(terms: Terms, start_mw: float, mw: float) -> Margin:
    """What one more MW and one less from its base point `mw` would cost and save, if the entity has room for them."""
    highest_mw = min(terms.high_mw, terms.ceiling_mw, start_mw + RAMP_MINUTES * terms.up_mw_per_min)
    lowest_mw = max(terms.low_mw, terms.floor_mw, start_mw - RAMP_MINUTES * terms.down_mw_per_min)
    return Margin(
        asks=terms.offer.price_at(terms.reference_mw, mw + ACTIVATED_MW) if mw + _NEXT_MW < highest_mw else math.inf,
        gives=terms.offer.price_at(terms.reference_mw, mw - ACTIVATED_MW) if mw - _NEXT_MW > lowest_mw else -math.inf,
    )


def zone_prices(bids: Iterable[Bid]) -> ZonePrices:
    """The dearest upward step activated and the cheapest downward one, and the best first step on offer each way."""
    up: list[tuple[float, str, int]] = []
    down: list[tuple[float, str, int]] = []
    offered_up, offered_down = [], []
    for name, terms, reached_mw in bids:
        offer, reference_mw = terms.offer, terms.reference_mw
        for mw in reached_mw:
            if abs(mw - reference_mw) > ACTIVATED_MW:
                without_noise_mw = mw - math.copysign(ACTIVATED_MW / 2, mw - reference_mw)
                number, _, price = offer.taken(reference_mw, without_noise_mw)[-1]
                (up if mw > reference_mw else down).append((price, name, number))
        if min(terms.ceiling_mw, terms.high_mw) > reference_mw + _NEXT_MW:
            offered_up.append(offer.price_at(reference_mw, reference_mw + _NEXT_MW))
        if max(terms.floor_mw, terms.low_mw) < reference_mw - _NEXT_MW:
            offered_down.append(offer.price_at(reference_mw, reference_mw - _NEXT_MW))
    absent = math.nan, None, None
    dearest, cheapest = max(up) if up else absent, min(down) if down else absent
    return ZonePrices._make(
        (*dearest, *cheapest, min(offered_up, default=math.nan), max(offered_down, default=math.nan))
    )
