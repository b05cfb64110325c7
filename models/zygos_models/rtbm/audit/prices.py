"""That each price is the marginal step of what was activated for balancing, among the zones that share it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP
from zygos_models.rtbm.audit.moves import MOVE_MW, has_room
from zygos_models.rtbm.audit.period import Period
from zygos_models.rtbm.audit.row import Row


def prices(period: Period, given: Sequence[Any]) -> Iterator[Breach]:
    """`given` has the period's rows of `rtbm_price`."""
    if sorted(row.zone for row in given) != sorted(period.day.market.net_demand_mw):
        yield Breach("price", "system", period.t, "a zone has no row, or has two")
        return
    setters = [
        row
        for row in period.rows
        if row.in_market and not isinstance(row.given.other_purpose, str)
        if (row.name, period.t) not in period.day.flagged
    ]
    areas = _areas(period)
    for stored in given:
        surely, possibly = ([row for row in setters if row.zone in zones] for zones in areas[stored.zone])
        for way in DIRECTIONS:
            for cause in (_marginal(stored, way, surely, possibly), _avoided(stored, way, surely, possibly)):
                if cause:
                    yield Breach("price", stored.zone, period.t, cause)


def _areas(period: Period) -> dict[str, tuple[set[str], set[str]]]:
    """For each zone, those that must share its price, and those that may.

    Two zones must be apart if one has a cheaper offer that cannot reach the other. They must be together if power can
    go both ways, or if no two zones of their grid must be apart.
    """
    reaches = period.reaches(TOLERANCE)
    links = [ends for a, b in period.day.market.corridors_mw if period.limit_mw(a, b) for ends in ((a, b), (b, a))]
    grids = period.paths(links)
    cut_off = [(a, b) for a in grids for b in grids[a] - reaches[a]]
    apart = [{a, b} for a, b in cut_off if _best_price(period, a, UP) < _best_price(period, b, DOWN)]
    return {
        zone: (
            {b for b in reaches[zone] if zone in reaches[b]} if any(pair <= grid for pair in apart) else grid,
            {other for other in grid if {zone, other} not in apart},
        )
        for zone, grid in grids.items()
    }


def _best_price(period: Period, zone: str, way: int) -> float:
    """At what a zone would send one more MW, or take one."""
    if ("surplus" if way == UP else "shortfall", zone) in period.slack_mw:
        return -way * math.inf
    offered = (
        row.step_price(row.mw + way * TOLERANCE) for row in period.rows if row.zone == zone and has_room(row, way)
    )
    return way * min((way * price for price in offered), default=math.inf)


def _marginal(stored: Any, way: int, surely: Sequence[Row], possibly: Sequence[Row]) -> str | None:
    """The price is that of the activated step that it names, and no activated step is beyond it."""
    direction = DIRECTIONS[way]
    price, name, step = (getattr(stored, f"{direction}_{column}") for column in ("price", "set_by", "step"))
    if not math.isnan(price) and _activated([r for r in possibly if r.name == name], way).get((name, step)) != price:
        return f"{direction} is {price:g}, which is not the price of an activated step {step} of {name}"
    for (other, number), offered in _activated(surely, way).items():
        if not way * offered <= way * price:
            return f"{direction} is {price:g}, though {other}'s step {number} is activated at {offered:g}"
    return None


def _activated(rows: Sequence[Row], way: int) -> dict[tuple[str, int], float]:
    return {
        (row.name, rung.number): rung.price
        for row in rows
        for stay in row.path
        if way * (stay.mw - row.reference_mw) > TOLERANCE
        for _, rung, _ in row.stretches(stay.mw - way * TOLERANCE / 2)
    }


def _avoided(stored: Any, way: int, surely: Sequence[Row], possibly: Sequence[Row]) -> str | None:
    """The value of avoided activation is the best first step on offer."""
    value = getattr(stored, f"voaa_{DIRECTIONS[way]}")
    is_offered = math.isnan(value) or value in _first_prices(possibly, way)
    if is_offered and all(way * value <= way * price for price in _first_prices(surely, way)):
        return None
    return f"the value of avoided {DIRECTIONS[way]}ward activation is {value:g}, which is not the best offer"


def _first_prices(rows: Sequence[Row], way: int) -> list[float]:
    return [
        row.step_price(row.reference_mw + way * MOVE_MW)
        for row in rows
        if all(way * (mw - row.reference_mw) > MOVE_MW for mw in (row.known.limit_mw[way], row.firm_mw[way]))
    ]
