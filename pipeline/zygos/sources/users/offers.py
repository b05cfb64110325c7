"""Choosing each entity's offer for each period: the latest valid one. Every fallback is recorded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from zygos.market.entities import build_entities, records
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos_models import calendar
from zygos_models.entities import PRODUCTS, Entity
from zygos_models.errors import InputError
from zygos_models.offer_rules import (
    PriceLimits,
    Problem,
    capacity_offer_problem,
    dated_capacity_problem,
    dated_energy_problem,
    energy_offer_problem,
)
from zygos_models.offers import Step
from zygos_models.rules_by_date import RulesInForce

OFFER_TABLES = {
    "energy_offers": ("direction", "price_eur_per_mwh"),
    "capacity_offers": ("product", "price_eur_per_mw_h"),
}
NO_OFFER = "no offer"
_NEVER = pd.Timestamp("1970-01-01", tz="UTC")


@dataclass(frozen=True, eq=False)
class _Offer:
    """One submission's steps for one period, or for all."""

    day: date
    period: int | None
    rows: list[dict[str, Any]]
    problem: Problem | None

    @property
    def place(self) -> str:
        """Where the user finds it."""
        return f"the offer for {self.day} in {self.rows[0]['source']}, row {self.rows[0].get('source_row')}"


def choose_offers(
    tables: Tables, day: date, limits: PriceLimits, enforced: RulesInForce | None = None
) -> dict[str, pd.DataFrame]:
    """The two offer tables with only the offers that count, and `offer_replacements`.

    The tables may hold several submissions, and earlier days. Where entities or rows are too broken to judge, the
    day's rows pass through as they are, for validation to name. If dated rules are `enforced`, a valid offer keeps
    to those too.
    """
    entities = _entities_by_unit(tables, day)
    chosen: dict[str, pd.DataFrame] = {}
    replacements: list[dict[str, Any]] = []
    for name, (market, price) in OFFER_TABLES.items():
        table, rows = INPUT_TABLES[name], tables[name]
        sound = _can_be_judged(name, rows, day, entities)
        # A missing offer has no row of its own, and is traced to the entity's first.
        places = rows[sound].groupby("entity")[["source", "source_row"]].first().to_dict("index")
        kept: list[dict[str, Any]] = []
        for (unit, offered), offers in _submissions(rows[sound], market, price, entities, limits, enforced).items():
            key = {"day": day, "entity": unit, "offer": offered, "origin": "supplied"}
            for period, offer, replacement in _choices(offers, day, required=market == "direction"):
                kept += [{**row, "day": day, "period": period} for row in (offer.rows if offer else ())]
                replacements += [{**places[unit], **key, "period": period, **replacement}] if replacement else []
        unjudged = rows[~sound & (rows["day"].isna() | (rows["day"] == day))]
        chosen[name] = combine(table, [pd.DataFrame(kept), unjudged])
    return chosen | {"offer_replacements": combine(INPUT_TABLES["offer_replacements"], [pd.DataFrame(replacements)])}


def offer_keys(tables: Iterable[tuple[str, pd.DataFrame]]) -> set[str]:
    """A name for each unit's offers in each of the two tables, among these named tables."""
    offers = [(name, rows["entity"]) for name, rows in tables if name in OFFER_TABLES and "entity" in rows]
    return {_key(name, unit) for name, units in offers for unit in units.dropna().unique()}


def _key(table: str, unit: str) -> str:
    return f"{table} {unit}"


def open_to_offers_before(
    since: date, tables: Tables, day: date, limits: PriceLimits, enforced: RulesInForce | None = None
) -> set[str]:
    """The `offer_keys` of all for which an offer from before `since` could yet be chosen, as no later one is valid."""
    entities = _entities_by_unit(tables, day)
    settled, unsettled = set[str](), set[str]()
    for name, (market, price) in OFFER_TABLES.items():
        rows = tables[name][_can_be_judged(name, tables[name], day, entities)]
        for (unit, _), offers in _submissions(rows, market, price, entities, limits, enforced).items():
            for _, offer, _ in _choices(offers, day, required=market == "direction"):
                (settled if offer and offer.day >= since else unsettled).add(_key(name, unit))
    return unsettled | ({_key("energy_offers", unit) for unit in entities} - settled)


def _entities_by_unit(tables: Tables, day: date) -> dict[str, Entity]:
    try:
        return {unit.name: entity for entity in build_entities(tables, day).values() for unit in entity.units}
    except (InputError, KeyError):
        return {}


def _can_be_judged(name: str, rows: pd.DataFrame, day: date, entities: dict[str, Entity]) -> pd.Series:
    table, (market, price) = INPUT_TABLES[name], OFFER_TABLES[name]
    in_day = rows["period"].isna() | (rows["day"] != day) | rows["period"].between(1, calendar.period_count(day))
    sound = rows[list(table.required)].notna().all(axis=1) & rows["entity"].isin(entities) & in_day.astype(bool)
    sound &= rows[price].between(*next((c.low, c.high) for c in table.columns if c.name == price))
    return sound & rows[market].isin(PRODUCTS if market == "product" else ("up", "down"))


def _submissions(
    rows: pd.DataFrame,
    market: str,
    price: str,
    entities: dict[str, Entity],
    limits: PriceLimits,
    enforced: RulesInForce | None,
) -> dict[tuple[str, str], list[_Offer]]:
    """By unit and direction or product: the offers, in the order in which they are tried."""
    grouped: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in records(rows.sort_values("from_mw", kind="stable")):
        when = row["day"], row.get("submitted", _NEVER), row.get("period", 0)
        grouped.setdefault((row["entity"], row[market], *when), []).append(dict(row))
    found: dict[tuple[str, str], list[_Offer]] = {}
    for unit, offered, day, submitted, period in sorted(grouped, reverse=True):
        own, entity = grouped[unit, offered, day, submitted, period], entities[unit]
        steps = [Step(row["from_mw"], row["to_mw"], row[price], row.get("min_mw", 0.0)) for row in own]
        if market == "direction":
            problem = energy_offer_problem(steps, entity.offer_range_mw[unit], entity.kind, limits, offered)
            for direction in ("up", "down"):  # An entity that offers one way needs an offer the other way too.
                found.setdefault((unit, direction), [])
        else:
            problem = capacity_offer_problem(steps, limits)
        if enforced and not problem and market == "direction":
            problem = dated_energy_problem(steps, entity.unit(unit).pmin_mw, enforced)
        elif enforced and not problem:
            problem = dated_capacity_problem(steps, enforced)
        found.setdefault((unit, offered), []).append(_Offer(day, period or None, own, problem))
    return found


def _choices(
    offers: list[_Offer], day: date, *, required: bool
) -> Iterator[tuple[int | None, _Offer | None, dict[str, Any]]]:
    """Period, offer and replacement. The periods without an offer of their own share one entry with no period."""
    if not required and not any(offer.day == day for offer in offers):
        return  # Capacity need not be offered every day, so only a rejected offer has a fallback.
    periods = range(1, calendar.period_count(day) + 1)
    # On a day of 100 periods, the last four take the last of an earlier day.
    own = {
        t: [o for o in offers if o.period == (t if o.day == day else min(t, calendar.period_count(o.day)))]
        for t in periods
    }
    rank = {id(offer): i for i, offer in enumerate(offers)}
    all_day = [offer for offer in offers if offer.period is None]
    for period in [*(t for t in periods if own[t]), *[None] * (not all(own.values()))]:
        tried = sorted(all_day + (own[period] if period else []), key=lambda offer: rank[id(offer)])
        if not required and not (tried and tried[0].day == day):
            continue
        valid = next((offer for offer in tried if offer.problem is None), None)
        yield period, valid, _replacement(tried[0] if tried else None, valid, day, required=required)


def _replacement(first: _Offer | None, valid: _Offer | None, day: date, *, required: bool) -> dict[str, Any]:
    """The record of why the `first` offer tried gave way to the `valid` one. Empty if it did not."""
    if first is not None and first is valid and first.day == day:
        return {}
    replaced_by = valid.place if valid else None if required else NO_OFFER
    if first is None or first.day != day or first.problem is None:
        return {"reason": "none was submitted", "replaced_by": replaced_by}
    step, cause = first.problem
    row = first.rows[step]
    return {
        "source": row["source"],
        "source_row": row.get("source_row"),
        "reason": cause,
        "replaced_by": replaced_by,
    }
