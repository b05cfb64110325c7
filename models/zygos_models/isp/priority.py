"""The order among equally priced steps (article 59 §2 and §3), and where a result does not keep it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from zygos_models.entities import PRODUCTS, Entity, Unit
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

Offerer = tuple[str, str]
"""An entity, and the configuration or fuel whose offer it is."""


class Tie(NamedTuple):
    """Steps of several entities at one price. `market` is `up`, `down` or a reserve product."""

    market: str
    t: int
    steps: dict[Offerer, list[Step]]
    """The usable part of each one's steps at that price."""


def priorities(day: MarketDay, seed: int) -> dict[Offerer, int]:
    """Each unit's place, from 1: by class, then the higher ramp-up rate, then a draw.

    The rate is that of the configuration or fuel that makes the offer, not of another that the plant might run in.
    The draw hashes the seed with the entity's name, so it repeats on any machine and ignores who else takes part.
    """

    def order(entity: Entity, unit: Unit) -> tuple[int, float, bytes]:
        draw = hashlib.sha256(f"{seed}|{entity.name}".encode()).digest()
        return _CLASSES[entity.kind], -unit.ramp_up_mw_per_min, draw

    keys = {(p.name, unit.name): order(p.entity, unit) for p in day.participants for unit in p.entity.units}
    return {offerer: place for place, offerer in enumerate(sorted(keys, key=keys.__getitem__), 1)}


def find_ties(day: MarketDay) -> list[Tie]:
    """Every period and price at which more than one entity offers."""
    ties = []
    for t in range(day.periods):
        at_price: dict[tuple[str, float], dict[Offerer, list[Step]]] = defaultdict(lambda: defaultdict(list))
        for participant in day.participants:
            for unit in participant.entity.units:
                for market, step in _usable_steps(participant, unit.name, t):
                    at_price[market, step.price][participant.name, unit.name].append(step)
        ties += [Tie(market, t, steps) for (market, _), steps in at_price.items() if len({e for e, _ in steps}) > 1]
    return ties


def _usable_steps(participant: Participant, unit: str, t: int) -> Iterator[tuple[str, Step]]:
    """What is available of its steps: upward ones above the market schedule, downward ones below it, and capacity."""
    available_mw = participant.available_mw[unit][t]
    if participant.fixed or available_mw <= 0:
        return
    sign, offer = participant.entity.sign, participant.energy_offer(unit, t)
    scheduled_mw = sign * participant.schedule_mw[t]
    lowest_mw, highest_mw = sorted((sign * participant.lowest_mw(t), sign * available_mw))
    for market, steps, low_mw, high_mw in (
        ("up", offer.up, max(scheduled_mw, lowest_mw), highest_mw),
        ("down", offer.down, lowest_mw, min(scheduled_mw, highest_mw)),
    ):
        for step in steps:
            if (from_mw := max(step.from_mw, low_mw)) < (to_mw := min(step.to_mw, high_mw)):
                yield market, step._replace(from_mw=from_mw, to_mw=to_mw)
    for product in PRODUCTS:
        if offers := participant.capacity_offers.get((unit, product)):
            yield from ((product, step) for step in offers[t])


def out_of_order(ties: list[Tie], places: dict[Offerer, int], schedule: pd.DataFrame) -> set[str]:
    """The entities in ties where a step cleared while one ahead of it did not. A constraint may be the reason."""
    rows = {(row["entity"], row["t"]): row for row in schedule.to_dict("records")}
    found: set[str] = set()
    for market, t, steps in ties:
        cleared, left = [], []
        for (name, unit), own in steps.items():
            row = rows[name, t]
            if row["phase"] != "off" and row["configuration"] != unit:
                continue
            mw = row["schedule_mw" if market in ("up", "down") else f"{market}_mw"]
            below = any(mw > step.from_mw + _DUST_MW for step in own)
            above = any(mw < step.to_mw - _DUST_MW for step in own)
            some_cleared, some_left = (above, below) if market == "down" else (below, above)
            if some_cleared:
                cleared.append((name, unit))
            if some_left:
                left.append((name, unit))
        for name, unit in left:
            if behind := {other for other, its in cleared if other != name and places[other, its] > places[name, unit]}:
                found |= {name, *behind}
    return found
