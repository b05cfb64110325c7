"""A period's marginal prices, and the value of avoided activation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from zygos_models.corridors import Flow
from zygos_models.rtbm.plan import Terms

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


def price_area(zone: str, flows: Sequence[Flow]) -> set[str]:
    """The zones that share a price with `zone`: those it reaches over corridors that are full in neither direction."""
    room_mw: dict[tuple[str, str], float] = defaultdict(float)
    for flow in flows:
        room_mw[flow.from_zone, flow.to_zone] += flow.limit_mw - flow.flow_mw
        room_mw[flow.to_zone, flow.from_zone] += flow.flow_mw
    links = [{a, b} for a, b in room_mw if min(room_mw[a, b], room_mw[b, a]) > ACTIVATED_MW]
    area = {zone}
    while reached := {other for link in links if link & area for other in link} - area:
        area |= reached
    return area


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
        if terms.ceiling_mw > reference_mw + _NEXT_MW:
            offered_up.append(offer.price_at(reference_mw, reference_mw + _NEXT_MW))
        if terms.floor_mw < reference_mw - _NEXT_MW:
            offered_down.append(offer.price_at(reference_mw, reference_mw - _NEXT_MW))
    absent = math.nan, None, None
    dearest, cheapest = max(up) if up else absent, min(down) if down else absent
    return ZonePrices._make(
        (*dearest, *cheapest, min(offered_up, default=math.nan), max(offered_down, default=math.nan))
    )
