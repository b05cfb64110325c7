"""The month's non-compliance charges and tests, from its settlements and violations."""

import pandas as pd

from zygos.market.entities import in_market
from zygos.market.periods import spans
from zygos.steps.contract import Outcome
from zygos.steps.monthly.month import Month, days_of_month
from zygos.tables.spec import SUPPLIED
from zygos_models.calendar import PERIOD
from zygos_models.charges.month import month_incidents, month_totals
from zygos_models.errors import InputError
from zygos_models.settlement.money import decimals

_ROW = ["day", "period", "entity"]


def charges(month: Month) -> Outcome:
    """A row for each entity, article and reason. It is stored under the month's first day."""
    periods = _periods(month)
    totals = month_totals(_incidents(month, periods), periods, month.settings.charges)
    who = month.tables["settlement"].groupby("entity").agg({"provider": "last", "basis": "min"})
    rows = totals.join(who, on="entity").assign(day=month.first, amount_eur=decimals(totals["amount_eur"], "eur"))
    return Outcome({"non_compliance": rows.fillna({"basis": SUPPLIED})}, unsettled_days(month))


def incidents(month: Month) -> pd.DataFrame:
    """Each late start, deviation and infeasible schedule of the month, with its charge."""
    return _incidents(month, _periods(month))


def unsettled_days(month: Month) -> list[str]:
    """Notes of the days that are not settled, or out of date. The counts and the tests are without the former."""
    runs = spans(day.day for day in days_of_month(month.first) if day not in month.entities)
    days = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    lacking = [f"the charges of {month.first:%Y-%m} are without days {days}, which are not settled"] * bool(runs)
    return lacking + [f"{day} is out of date" for day in month.outdated]


def _periods(month: Month) -> pd.DataFrame:
    if not month.entities:
        raise InputError(f"no day of {month.first:%Y-%m} has been settled")
    figures = ["meter_mwh", "final_imbalance_mwh", "capacity_mw", "instruction_mwh", "deviation_mwh"]
    rows = month.tables["settlement"].merge(month.tables["settlement_detail"], on=_ROW, how="left", suffixes=("", "_"))
    rows = (
        rows[[*_ROW, "start", "kind", *figures]]
        .astype(dict.fromkeys(figures, float))
        .assign(exempt=_exempt(month, rows))
    )
    sizes = pd.concat(_sizes(entities.assign(day=day)) for day, entities in month.entities.items())
    return rows.merge(sizes, how="left").assign(awarded=lambda rows: rows["capacity_mw"] > 0)


def _exempt(month: Month, rows: pd.DataFrame) -> pd.Series:
    """The periods that the tests of renewables leave out, as the preamble of decision E-180/2025 describes them."""
    portfolios = month.entities[max(month.entities)].set_index("entity")["portfolio"]
    orders = month.events[month.events["kind"] == "curtailment"]
    curtailed = pd.Series(False, index=rows.index)
    for entity, own in orders.groupby(orders["entity"].map(portfolios).fillna(orders["entity"])):
        starts = rows.loc[rows["entity"] == entity, "start"]
        for begins, ends in zip(own["start"], own["end"], strict=True):
            curtailed.loc[starts.index[(starts < ends) & (starts + PERIOD > begins)]] = True
    activated = (rows[["mfrr_mwh", "afrr_mwh"]].astype(float).abs() > 0).any(axis=1)
    days = [day for day in month.entities if month.settings.rules_on(day).curtailment_exempts_renewables]
    return curtailed.where(rows["day"].isin(days), activated)


def _sizes(entities: pd.DataFrame) -> pd.DataFrame:
    """A plant's capacity is that of its largest configuration, and its minimum that of its smallest."""
    units = in_market(entities, entities["day"].iloc[0])
    sizes = units.groupby(["day", "name"], as_index=False).agg({"pmax_mw": "max", "pmin_mw": "min"})
    return sizes.rename(columns={"name": "entity"})


def _incidents(month: Month, periods: pd.DataFrame) -> pd.DataFrame:
    kinds = periods.drop_duplicates("entity").set_index("entity")["kind"]
    violations = month.tables["violation"].assign(kind=lambda rows: rows["entity"].map(kinds))
    return month_incidents(periods, violations, month.settings.charges)
