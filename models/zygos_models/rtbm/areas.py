"""Which zones share a price: all, unless a corridor keeps a cheaper offer from a zone that would take it (3.2.5).

A full corridor alone proves nothing. Another path may have room, or nobody may have more to send.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zygos_models.corridors import Flow

_ROOM_MW = 0.001


class Margin(NamedTuple):
    """What a zone would ask for one more MW of its own, and what it would give for one more from outside. In €/MWh."""

    asks: float = math.inf
    gives: float = -math.inf

    def or_better(self, other: "Margin") -> "Margin":
        """The better of both, each way."""
        return Margin(min(self.asks, other.asks), max(self.gives, other.gives))


def _full_directions(flows: Sequence[Flow]) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """The directions of the corridors that are full, and those that have room. A flow one way frees the other."""
    room_mw: dict[tuple[str, str], float] = defaultdict(float)
    for flow in flows:
        if flow.limit_mw > 0:
            room_mw[flow.from_zone, flow.to_zone] += flow.limit_mw - flow.flow_mw
            room_mw[flow.to_zone, flow.from_zone] += flow.flow_mw
    full = sorted(ends for ends, mw in room_mw.items() if mw <= _ROOM_MW)
    return full, [ends for ends in room_mw if ends not in full]


def price_areas(margins: Mapping[str, Margin], flows: Sequence[Flow]) -> dict[str, set[str]]:
    """For each zone, the zones that it can both send to and draw from, without crossing a corridor that binds."""
    full, passable = _full_directions(flows)
    reach = _reach(margins, passable)
    for direction in full:
        wider = _reach(margins, [*passable, direction])
        if not any(margins[a].asks < margins[b].gives for a in margins for b in wider[a] - reach[a] if b in margins):
            passable, reach = [*passable, direction], wider
    return {zone: {other for other in margins if other in reach[zone] and zone in reach[other]} for zone in margins}


def _reach(zones: Mapping[str, Margin], directions: Sequence[tuple[str, str]]) -> dict[str, set[str]]:
    reach = {zone: {zone} for zone in zones}
    for reached in reach.values():
        while further := {to for source, to in directions if source in reached} - reached:
            reached |= further
    return reach
