"""A day's settlement of the whole market. A positive amount is a credit to the provider."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement import energy
from zygos_models.settlement.imbalance_price import Activated, SystemPeriod, system_price
from zygos_models.settlement.money import amount, cents, kwh, period_mwh, with_decimals
from zygos_models.settlement.position import Position, ZonePrices, as_frame
from zygos_models.settlement.quantities import delivery, imbalance
from zygos_models.settlement.remarks import assumed_figures, missing_inputs
from zygos_models.settlement.uplift import ENERGY_AMOUNTS, UPLIFT_AMOUNTS, losses_refund, share_accounts

AMOUNTS = (*ENERGY_AMOUNTS, "capacity_eur", *UPLIFT_AMOUNTS)


@dataclass(frozen=True)
class SettlementResult:
    """The rows of the tables `settlement`, `imbalance_price` and `uplift`, by period index `t`, in exact decimals."""

    entities: pd.DataFrame
    """With the instruction and the deviation from it."""
    prices: pd.DataFrame
    uplift: pd.DataFrame


def settle(
    positions: Iterable[Position],
    prices: Mapping[int, Mapping[str, ZonePrices]],
    rules: RulesInForce,
    system: Mapping[int, SystemPeriod] | None = None,
) -> SettlementResult:
    """Settle every entity of the market, so that each period's amounts add up to zero.

    `prices` are by period and zone, and `system` by period. `imbalance_eur` is blank where a reference load or the
    price is missing.
    """
    held, system = as_frame(positions, prices), system or {}
    rows = before_imbalance_price(held.assign(up_price=cents(held.up_price), down_price=cents(held.down_price)))
    found = pd.DataFrame(
        {"t": t, **system_price(activated, prices[t].values(), system.get(t, SystemPeriod()), rules)._asdict()}
        for t, activated in _activated(rows)
    )
    rows = at_imbalance_price(rows, rows.t.map(found.set_index("t").imbalance_price))
    shares, accounts = share_accounts(rows, losses_refund(rows, held.day_ahead_price))
    rows = rows.join(shares)
    rows["total_eur"] = cents(rows[list(AMOUNTS)].sum(axis=1))
    rows = rows.assign(assumed=assumed_figures(rows, simulated=True), missing=missing_inputs(held, rows))
    return SettlementResult(
        with_decimals(rows.join(delivery(held, rows))), with_decimals(found), with_decimals(accounts)
    )


def _activated(rows: pd.DataFrame) -> Iterator[tuple[int, Activated]]:
    """By period. Energy that is not known counts as none, and a price stays absent."""
    blanks = {name: 0.0 for name in Activated._fields if name.endswith("_mwh")}
    figures = rows[list(Activated._fields)].fillna(blanks).to_numpy(float)
    for t, own in sorted(rows.groupby("t").indices.items()):
        yield int(t), Activated(*figures[own].T)


def before_imbalance_price(positions: pd.DataFrame) -> pd.DataFrame:
    """All that follows from an entity's own position: its balancing energy and capacity, and its imbalance in MWh."""
    rows = pd.concat(
        [
            positions[["t", "entity", "provider", "kind", "flag"]],
            period_mwh(positions.schedule_mw).rename("market_schedule_mwh"),
            period_mwh(positions.meter_mw).rename("meter_mwh"),
            energy.mfrr(positions),
            energy.afrr(positions),
            energy.other_purposes(positions),
            energy.capacity(positions),
        ],
        axis=1,
    )
    return rows.join(imbalance(positions, activated=kwh(rows.mfrr_mwh + rows.afrr_mwh + rows.other_mwh)))


def at_imbalance_price(rows: pd.DataFrame, price: pd.Series) -> pd.DataFrame:
    """The rulebook's amount for imbalance: final imbalance × imbalance price."""
    return rows.assign(imbalance_price=price, imbalance_eur=amount(rows.final_imbalance_mwh, price))
