"""A day's settlement, period by period. A positive amount is a credit to the provider."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

import pandas as pd

from zygos_models.settlement.energy import Balancing, balancing
from zygos_models.settlement.imbalance_price import system_price
from zygos_models.settlement.money import cents, period_mwh, price
from zygos_models.settlement.position import Position, ZonePrices
from zygos_models.settlement.quantities import imbalance
from zygos_models.settlement.uplift import OFFTAKE_KINDS, share_out

ENERGY_AMOUNTS = ("mfrr_eur", "afrr_eur", "other_eur", "imbalance_eur")
UPLIFT_AMOUNTS = ("uplift_1_eur", "uplift_2_eur", "uplift_3_eur")
AMOUNTS = (*ENERGY_AMOUNTS, "capacity_eur", *UPLIFT_AMOUNTS)
_NOTHING = cents(0.0)
Row = dict[str, Any]


@dataclass(frozen=True)
class SettlementResult:
    entities: pd.DataFrame
    prices: pd.DataFrame
    uplift: pd.DataFrame


def settle(positions: Iterable[Position], prices: Mapping[int, Mapping[str, ZonePrices]]) -> SettlementResult:
    """`prices` are by period and zone."""
    entities, system, uplift = [], [], []
    for t, group in groupby(sorted(positions, key=lambda p: (p.t, p.entity)), lambda position: position.t):
        present, zones = list(group), prices[t]
        activations = [balancing(position, zones[position.zone]) for position in present]
        found = system_price(activations, zones.values())
        rows = [_row(p, activation, found.imbalance_price) for p, activation in zip(present, activations, strict=True)]
        uplift += [{"t": t, **account} for account in _add_uplift(rows, [zones[p.zone] for p in present])]
        entities += [row | {"total_eur": _sum([row], *AMOUNTS)} for row in rows]
        system.append({"t": t, **found._asdict()})
    return SettlementResult(pd.DataFrame(entities), pd.DataFrame(system), pd.DataFrame(uplift))


def _row(position: Position, activation: Balancing, imbalance_price: Decimal | None) -> Row:
    """`imbalance_eur` is None where a reference load or the price is missing."""
    found = imbalance(position, activation.activated_mwh)
    final = found.final_imbalance_mwh
    settled = final is not None and (imbalance_price is not None or not final)
    return {
        **{name: getattr(position, name) for name in ("t", "entity", "provider", "kind", "flag")},
        "market_schedule_mwh": period_mwh(position.schedule_mw),
        "meter_mwh": period_mwh(position.meter_mw),
        **activation._asdict(),
        **found._asdict(),
        "imbalance_price": imbalance_price,
        "imbalance_eur": cents((final or 0) * (imbalance_price or _NOTHING)) if settled else None,
        **dict.fromkeys(UPLIFT_AMOUNTS, _NOTHING),
    }


def _sum(rows: Iterable[Row], *amounts: str) -> Decimal:
    return sum((row[name] or _NOTHING for row in rows for name in amounts), _NOTHING)


def _add_uplift(rows: Sequence[Row], zones: Sequence[ZonePrices]) -> list[Row]:
    """Charge the three accounts to metered offtake, which leaves the operator at zero. Returns the accounts."""
    offtake_mwh = {
        row["entity"]: row["meter_mwh"] for row in rows if row["kind"] in OFFTAKE_KINDS and row["meter_mwh"] > 0
    }
    # Whoever buys the losses is refunded their cost: on the exchange, if its price is known, and as imbalance.
    for row, zone in zip(rows, zones, strict=True):
        if row["kind"] == "losses":
            bought_eur = cents(row["market_schedule_mwh"] * (price(zone.day_ahead_price) or 0))
            row["uplift_1_eur"] = bought_eur - _sum([row], "imbalance_eur")
    costs_eur = _sum(rows, "uplift_1_eur"), _sum(rows, "capacity_eur"), _sum(rows, *ENERGY_AMOUNTS)
    accounts = []
    for number, (column, cost_eur) in enumerate(zip(UPLIFT_AMOUNTS, costs_eur, strict=True), 1):
        shares = share_out(-cost_eur, offtake_mwh)
        for row in rows:
            row[column] += shares.get(row["entity"], 0)
        total_mwh = sum(offtake_mwh.values(), period_mwh(0.0))
        unallocated_eur = cost_eur + sum(shares.values(), _NOTHING)
        accounts.append(
            {"account": number, "cost_eur": cost_eur, "offtake_mwh": total_mwh, "unallocated_eur": unallocated_eur}
        )
    return accounts
