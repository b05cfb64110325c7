"""The order among equally priced steps (article 59 §2 and §3), and where a result does not keep it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from zygos_models.entities import PRODUCTS
from zygos_models.market import MarketDay, Participant
from zygos_models.offers import Step

# The rule does not name batteries; they go with the other storage, pumped hydro.
_CLASSES = {
    "res_portfolio": 0,
    "controllable_res_portfolio": 0,
    "hydro": 1,
    "pumping": 1,
    "battery": 1,
    "load_portfolio": 2,
    "thermal": 3,
}
_DUST_MW = 1e-4


class Tie(NamedTuple):
    """Steps of several entities at one price. `market` is `up`, `down` or a reserve product."""

    market: str
    t: int
    steps: dict[str, list[Step]]
    """By entity: the usable part of its steps at that price."""


def priorities(day: MarketDay, seed: int) -> dict[str, int]:
    """Each entity's place, from 1: by class, then the higher ramp-up rate, then a draw.

    The draw hashes the seed with the name, so it repeats on any machine and ignores who else takes part.
    """

    def order(participant: Participant) -> tuple[int, float, bytes]:
        entity = participant.entity
        draw = hashlib.sha256(f"{seed}|{entity.name}".encode()).digest()
        return _CLASSES[entity.kind], -max(unit.ramp_up_mw_per_min for unit in entity.units), draw

    return {p.name: place for place, p in enumerate(sorted(day.participants, key=order), 1)}


def find_ties(day: MarketDay) -> list[Tie]:
    """Every period and price at which more than one entity offers."""
    ties = []
    for t in range(day.periods):
        at_price: dict[tuple[str, float], dict[str, list[Step]]] = defaultdict(lambda: defaultdict(list))
        for participant in day.participants:
            for market, step in _usable_steps(participant, t):
                at_price[market, step.price][participant.name].append(step)
        ties += [Tie(market, t, steps) for (market, _), steps in at_price.items() if len(steps) > 1]
    return ties


def _usable_steps(participant: Participant, t: int) -> Iterator[tuple[str, Step]]:
    """Its steps by market: upward ones above the market schedule, downward ones below it, and capacity."""
    if participant.fixed:
        return
    scheduled_mw = participant.entity.sign * participant.schedule_mw[t]
    for unit in participant.entity.units:
        offer = participant.energy_offers[unit.name][t]
        yield from (
            ("up", s._replace(from_mw=max(s.from_mw, scheduled_mw))) for s in offer.up if s.to_mw > scheduled_mw
        )
        yield from (
            ("down", s._replace(to_mw=min(s.to_mw, scheduled_mw))) for s in offer.down if s.from_mw < scheduled_mw
        )
        for product in PRODUCTS:
            if offers := participant.capacity_offers.get((unit.name, product)):
                yield from ((product, step) for step in offers[t])


def out_of_order(ties: list[Tie], places: dict[str, int], schedule: pd.DataFrame) -> set[str]:
    """The entities in ties where a step cleared while one ahead of it did not. A constraint may be the reason."""
    rows = {(row["entity"], row["t"]): row for row in schedule.to_dict("records")}
    found: set[str] = set()
    for market, t, steps in ties:
        cleared, left = [], []
        for name, own in steps.items():
            mw = rows[name, t]["schedule_mw" if market in ("up", "down") else f"{market}_mw"]
            below = any(mw > step.from_mw + _DUST_MW for step in own)
            above = any(mw < step.to_mw - _DUST_MW for step in own)
            some_cleared, some_left = (above, below) if market == "down" else (below, above)
            if some_cleared:
                cleared.append(name)
            if some_left:
                left.append(name)
        for first in left:
            if behind := {name for name in cleared if places[name] > places[first]}:
                found |= {first, *behind}
    return found
