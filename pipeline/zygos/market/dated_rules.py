"""Where a day's offers and entities break the rules that depend on the date."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.tables.frames import Tables
from zygos.tables.spec import SUPPLIED
from zygos_models.errors import InputError
from zygos_models.offer_rules import dated_capacity_problem, dated_energy_problem
from zygos_models.offers import Step
from zygos_models.rules_by_date import RulesInForce

_MOST_NOTES = 5
_OFFER_KEYS = ("entity", "market", "direction", "product", "period", "submitted")


def breaches_of_dated_rules(tables: Tables, day: date, rules: RulesInForce, *, strict: bool) -> list[str]:
    """A note for each of the first few, with its file and row. Only supplied rows are judged.

    If `strict`, a battery that cannot be an entity is an error. Offers are then rejected where they are chosen, so
    what is noted of them here is only what does not bind.
    """
    batteries = list(_batteries(tables["entities"], day, rules))
    if strict and batteries:
        raise InputError(f"strict_rules is set, and {batteries[0]}")
    found = [*batteries, *_offers(tables, rules, strict=strict)]
    notes = [f"{breach}; it is accepted{' without strict_rules' * (not strict)}" for breach in found[:_MOST_NOTES]]
    return notes + [f"and {len(found) - _MOST_NOTES} more breaches of dated rules"] * (len(found) > _MOST_NOTES)


def _place(row: Row) -> str:
    return f"{row['source']}, row {row['source_row']}" if "source_row" in row else str(row.get("source"))


def _batteries(entities: pd.DataFrame, day: date, rules: RulesInForce) -> Iterator[str]:
    """Storage is an entity of its own only from a date, and from a size."""
    rows, rule = in_market(entities, day), rules.entry("storage_entity_mw")
    small = (rows["kind"] == "battery") & (rows["origin"] == SUPPLIED) & (rows["pmax_mw"] < rules.storage_entity_mw)
    which = f"below {rule.value:g} MW" if rule.value < float("inf") else f"on {day}"
    for row in records(rows[small]):
        cause = f"{row['entity']} is a battery, and storage {which} is no entity of its own"
        yield f"{_place(row)}: {cause} {rule.citation}"


def _offers(tables: Tables, rules: RulesInForce, *, strict: bool) -> Iterator[str]:
    """Each cause once for an entity, however many of its offers have it."""
    pmin_mw = dict(zip(tables["entities"]["entity"], tables["entities"]["pmin_mw"].fillna(0.0), strict=True))
    seen = set()
    for name in ("energy_offers", "capacity_offers", *["real_time_offers"] * (not strict)):
        rows, price = tables[name], "price_eur_per_mw_h" if name == "capacity_offers" else "price_eur_per_mwh"
        offers: dict[tuple[object, ...], list[Row]] = {}
        sound = rows[rows["origin"] == SUPPLIED].dropna(subset=["entity", "from_mw", "to_mw", price])
        for row in records(sound.sort_values("from_mw")):
            offers.setdefault(tuple(map(row.get, _OFFER_KEYS)), []).append(row)
        for own in offers.values():
            entity, steps = own[0]["entity"], [Step(row["from_mw"], row["to_mw"], row[price]) for row in own]
            if name == "capacity_offers":
                problem = dated_capacity_problem(steps, rules)
            else:
                problem = dated_energy_problem(steps, pmin_mw.get(entity, 0.0), rules, to_reject=False)
            if problem and (entity, problem[1]) not in seen:
                seen.add((entity, problem[1]))
                yield f"{_place(own[problem[0]])}: {entity}'s offer: {problem[1]}"
