"""The checks across entities: balance, corridors, generic constraints and prices."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.rtbm.audit.entity import delivered_mw
from zygos_models.rtbm.audit.rows import Row, in_force
from zygos_models.rtbm.case import RealTimeDay

Slack = Callable[[int, str, str], float]
"""By period, kind and subject."""
Flows = Mapping[tuple[str, str], float]


def balance(day: RealTimeDay, t: int, rows: Sequence[Row], flows: Flows, slack: Slack) -> Iterator[Breach]:
    for (a, b), mw in flows.items():
        limit_mw = day.market.corridors_mw[a, b][t] if (a, b) in day.market.corridors_mw else 0.0
        if not 0 <= mw <= limit_mw + TOLERANCE or min(mw, flows.get((b, a), 0.0)) > TOLERANCE:
            yield Breach("corridor", f"{a} to {b}", t, f"{mw:g} MW is not a net flow within {limit_mw:g}")
    for zone, forecast_mw in day.market.net_demand_mw.items():
        supply_mw = sum(row.mw for row in rows if row.member.entity.zone == zone)
        supply_mw += sum(mw * ((b == zone) - (a == zone)) for (a, b), mw in flows.items())
        supply_mw += slack(t, "shortfall", zone) - slack(t, "surplus", zone)
        demand_mw = forecast_mw[t] + (day.error_mw[zone][t] if zone in day.error_mw else 0.0)
        if abs(supply_mw - demand_mw) > TOLERANCE:
            yield Breach("27", zone, t, f"supply and slacks come to {supply_mw:g} MW, against {demand_mw:g}")


def generic(day: RealTimeDay, t: int, by_entity: Mapping[str, Sequence[Row]], slack: Slack) -> Iterator[Breach]:
    """An energy is judged in the last of its periods."""
    for each in day.constraints:
        ends_now = t == day.market.periods - 1 or each.span.end_min <= 15 * (t + 1)
        if not in_force(each.span, t) or (each.measure == "energy" and not ends_now):
            continue
        members = [(weight, by_entity[name]) for name, weight in each.weights.items() if name in by_entity]
        total = sum(weight * rows[t].mw for weight, rows in members)
        allowed = slack(t, "generic_constraint", each.name) + TOLERANCE
        if each.measure == "energy":
            first = int(max(each.span.start_min, 0) // 15)
            total = (total + sum(weight * sum(delivered_mw(rows, t)[first:]) for weight, rows in members)) / 4
            allowed = allowed / 4 + TOLERANCE
        if (each.sense != "min" and total > each.limit + allowed) or (
            each.sense != "max" and total < each.limit - allowed
        ):
            yield Breach("generic", each.name, t, f"it comes to {total:g}, against {each.sense} {each.limit:g}")


def prices(day: RealTimeDay, t: int, rows: Sequence[Row], flows: Flows, given: Sequence[Any]) -> Iterator[Breach]:
    for row in rows:
        ordered = row.given.phase == "manual" or "non_market" in row.orders
        held = any(row.member.name in each.weights and in_force(each.span, t) for each in day.constraints)
        other = isinstance(row.given.other_purpose, str)
        if other != ordered and not (other and held):
            yield Breach("purpose", row.member.name, t, "it is marked for the wrong purpose")
    if {price.zone for price in given} != set(day.market.net_demand_mw):
        yield Breach("price", "system", t, "a zone has no row")
    for price in given:
        area = _area(day, t, price.zone, flows)
        setters = [
            row
            for row in rows
            if row.given.phase == "on" and row.member.entity.zone in area
            if not isinstance(row.given.other_purpose, str) and (row.member.name, t) not in day.flagged
        ]
        for way, sign in (("up", 1), ("down", -1)):
            yield from _marginal(t, price, way, sign, setters)


def _marginal(t: int, price: Any, way: str, sign: int, setters: Sequence[Row]) -> Iterator[Breach]:
    activated = {
        (row.member.name, number): step.price
        for row in setters
        for mw, _ in row.path
        if sign * (mw - row.reference_mw) > TOLERANCE
        for number, step, _ in row.stretches(way, mw - sign * TOLERANCE / 2)
    }
    expected = sign * max((sign * each for each in activated.values()), default=math.nan)
    stored, name, step = (getattr(price, f"{way}_{column}") for column in ("price", "set_by", "step"))
    if not _same(stored, expected) or (activated and activated.get((name, step)) != expected):
        yield Breach(
            "price", price.zone, t, f"{way} is {stored:g}, by {name}'s step {step}, and should be {expected:g}"
        )
    usable = [
        _next_price(row, way, sign) for row in setters if sign * (row.limits_mw[sign > 0] - row.reference_mw) > 0.01
    ]
    avoided = sign * min((sign * each for each in usable), default=math.nan)
    if not _same(getattr(price, f"voaa_{way}"), avoided):
        yield Breach("price", price.zone, t, f"the value of avoided {way}ward activation should be {avoided:g}")


def _next_price(row: Row, way: str, sign: int) -> float:
    return sign * max(sign * step.price for _, step, _ in row.stretches(way, row.reference_mw + sign * 0.01))


def _same(a: float, b: float) -> bool:
    return a == b or (math.isnan(a) and math.isnan(b))


def _area(day: RealTimeDay, t: int, zone: str, flows: Flows) -> set[str]:
    def has_room(a: str, b: str) -> bool:
        limit_mw = day.market.corridors_mw[a, b][t] if (a, b) in day.market.corridors_mw else 0.0
        return bool(limit_mw - flows.get((a, b), 0.0) + flows.get((b, a), 0.0) > TOLERANCE)

    area, zones = {zone}, list(day.market.net_demand_mw)
    for _ in zones:
        area |= {b for a in area for b in zones if has_room(a, b) and has_room(b, a)}
    return area
