"""The settlement step."""

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.contract import Given, Outcome
from zygos.steps.settlement.capacity import available_shares
from zygos.steps.settlement.positions import positions, zone_prices
from zygos.steps.settlement.system import system_periods
from zygos.steps.settlement.versions import versioned
from zygos.tables.frames import on_periods
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS
from zygos_models.settlement.amounts import settle
from zygos_models.settlement.money import rounded, with_decimals


def settlement(given: Given) -> Outcome:
    """Settle energy, capacity, imbalance and uplift. A result that differs from the last one is a new version."""
    day, rules = given.day, given.settings.rules_on(given.day)
    shares = available_shares(given.tables, day, given.settings.isp.battery_backing_h)
    held = positions(given.tables, day, shares)
    result = settle(held, zone_prices(given.tables, day), rules, system_periods(given.tables, day, rules))
    amounts, uplift = on_periods(result.entities, day), on_periods(result.uplift, day)
    tables = {"imbalance_price": on_periods(result.prices, day), "uplift": uplift}
    tables["settlement_detail"] = _detail(amounts, shares)
    notes = [
        f"{entity}: imbalance not settled in {describe(periods)}, for want of a reference load or a price"
        for entity, periods in amounts[amounts["imbalance_eur"].isna()].groupby("entity")["period"]
    ]
    if len(stranded := uplift[uplift["unallocated_eur"] != 0]):
        notes.append(f"no offtake to charge the uplift to in {describe(stranded['period'])}")
    # An earlier version that rested on modelled inputs does not make this one modelled.
    return Outcome(tables | versioned(amounts, given.replaced, given.run_id), notes, passes_on_basis=False)


def _detail(amounts: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """The rows of the entities that can be dispatched, with the capacity supplied of each product."""
    rows, products = amounts[amounts["kind"].isin(DISPATCHABLE_KINDS)], [f"{product}_mw" for product in PRODUCTS]
    supplied_mw = rows[["period", "entity"]].merge(shares, how="left")[products].set_axis(rows.index)
    return rows.join(with_decimals(rounded(supplied_mw.astype(float).fillna(0.0), 3)))
