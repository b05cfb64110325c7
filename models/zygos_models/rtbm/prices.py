"""A period's marginal prices, and the value of avoided activation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from zygos_models.corridors import Flow
from zygos_models.rtbm.plan import Plan

ACTIVATED_MW = 0.001
"""Less than this is solver noise, and sets no price."""
_NEXT_MW = 0.01


class ZonePrices(NamedTuple):
    up_price: float
    up_set_by: str | None
    down_price: float
    down_set_by: str | None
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


def zone_prices(plans: Iterable[Plan], injection_mw: Mapping[str, float], t: int) -> ZonePrices:
    """Up: the dearest activated step. Down: the cheapest. Entities out of the market set neither."""
    up: list[tuple[float, str]] = []
    down: list[tuple[float, str]] = []
    offered_up, offered_down = [], []
    for plan in plans:
        if not plan.in_market(t):
            continue
        name, offer, market_mw = plan.participant.name, plan.offer(t), plan.market_mw[t]
        activated_mw = injection_mw[name] - market_mw
        if abs(activated_mw) > ACTIVATED_MW:
            last_mw = injection_mw[name] - math.copysign(ACTIVATED_MW / 2, activated_mw)
            (up if activated_mw > 0 else down).append((offer.price_at(market_mw, last_mw), name))
        low_mw, high_mw = plan.dispatchable_mw(t)
        if high_mw > market_mw + _NEXT_MW:
            offered_up.append(offer.price_at(market_mw, market_mw + _NEXT_MW))
        if low_mw < market_mw - _NEXT_MW:
            offered_down.append(offer.price_at(market_mw, market_mw - _NEXT_MW))
    up_price, up_set_by = max(up, default=(math.nan, None))
    down_price, down_set_by = min(down, default=(math.nan, None))
    avoided = min(offered_up, default=math.nan), max(offered_down, default=math.nan)
    return ZonePrices(up_price, up_set_by, down_price, down_set_by, *avoided)
