"""Each provider's settlement statement for a week."""

import io
from datetime import date

import pandas as pd

from zygos.steps.contract import Outcome
from zygos.steps.records import why_outdated
from zygos.steps.weekly.week import Week
from zygos.tables.csv import write_csv
from zygos_models.errors import InputError
from zygos_models.settlement.amounts import AMOUNTS

_SUMS = ["mfrr_mwh", "afrr_mwh", "other_mwh", "final_imbalance_mwh", *AMOUNTS, "total_eur"]


def statements(week: Week) -> Outcome:
    """The statements as they are issued, each a CSV text."""
    lines, warnings = statement_lines(week)
    rows = []
    for provider, own in lines.groupby("provider"):
        write_csv(own, text := io.StringIO())
        rows.append({"day": week.monday, "provider": provider, "text": text.getvalue(), "basis": own["basis"].min()})
    return Outcome({"statement": pd.DataFrame(rows)}, warnings)


def statement_lines(week: Week) -> tuple[pd.DataFrame, list[str]]:
    """A row per provider, entity and day, then each provider's total; and any warning about them."""
    if not week.current:
        raise InputError(f"no day in the week of {week.monday} has been settled")
    warnings = [
        f"{day} is out of date" for day, current in week.current.items() if why_outdated(current["settlement"], current)
    ]
    if unsettled := [str(day) for day in week.days if day not in week.current]:
        warnings.append(f"not settled: {', '.join(unsettled)}")
    return weekly_lines(week.tables["settlement"], week.monday), warnings


def weekly_lines(rows: pd.DataFrame, monday: date) -> pd.DataFrame:
    """The sums of a week's settlement. A blank counts as nothing, and its period as unsettled."""
    rows = rows.assign(unsettled_periods=rows[list(AMOUNTS)].isna().any(axis=1).astype(int))
    # "modelled" sorts before "supplied", so a sum that has any modelled part is labelled as modelled.
    sums = {**dict.fromkeys([*_SUMS, "unsettled_periods"], "sum"), "basis": "min"}
    daily = rows.groupby(["provider", "entity", "day", "version"], as_index=False).agg(sums).assign(line="day")
    totals = rows.groupby("provider", as_index=False).agg(sums).assign(line="total")
    lines = pd.concat([daily, totals]).sort_values(["provider", "line"], kind="stable")
    lines = lines.assign(week=f"{monday:%G-W%V}").reset_index(drop=True)
    return lines[["week", "provider", "line", "entity", "day", "version", *sums]]
