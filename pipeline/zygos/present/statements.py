"""Each provider's statement for a week."""

from datetime import date, timedelta

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.store.bulk import copy_out
from zygos.store.records import current_records, why_outdated
from zygos.tables import TABLES
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError
from zygos_models.settlement.amounts import AMOUNTS

_SUMS = ["mfrr_mwh", "afrr_mwh", "other_mwh", "final_imbalance_mwh", *AMOUNTS, "total_eur"]


def weekly_statements(connection: Connection, day: date) -> tuple[pd.DataFrame, list[str]]:
    """A row per provider, entity and day, then each provider's total; and any warning about them."""
    week = [monday_of(day) + timedelta(days=n) for n in range(7)]
    with connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        settled = {day: current for day in week if "settlement" in (current := current_records(cursor, day))}
        rows = copy_out(cursor, TABLES["settlement"], [current["settlement"].id for current in settled.values()])
    if not settled:
        raise InputError(f"no day in the week of {week[0]} has been settled")
    warnings = [
        f"{day} is out of date" for day, current in settled.items() if why_outdated(current["settlement"], current)
    ]
    if unsettled := [str(day) for day in week if day not in settled]:
        warnings.append(f"not settled: {', '.join(unsettled)}")
    rows["unsettled_periods"] = rows["imbalance_eur"].isna().astype(int)
    # "modelled" sorts before "supplied", so a sum that has any modelled part is labelled as modelled.
    sums = {**dict.fromkeys([*_SUMS, "unsettled_periods"], "sum"), "basis": "min"}
    lines = rows.groupby(["provider", "entity", "day", "version"], as_index=False).agg(sums).assign(line="day")
    totals = rows.groupby("provider", as_index=False).agg(sums).assign(line="total")
    statements = (
        pd.concat([lines, totals]).sort_values(["provider", "line"], kind="stable").assign(week=f"{day:%G-W%V}")
    )
    return statements[["week", "provider", "line", "entity", "day", "version", *sums]].reset_index(drop=True), warnings
