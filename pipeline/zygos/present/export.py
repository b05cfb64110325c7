"""A day's rows of any stored table."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta

import pandas as pd
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

from zygos.steps.day import MONTHLY_STEPS, WEEKLY_STEPS, WRITER
from zygos.steps.monthly.month import days_of_month
from zygos.steps.records import is_stale, why_outdated
from zygos.store.bulk import copy_out
from zygos.store.records import current_records, select_records
from zygos.tables import TABLES
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError

EXPORTS = (*TABLES, "run", "finding", "delivery")


def export(connection: Connection, name: str, day: date) -> tuple[pd.DataFrame, list[str]]:
    """The rows, from one snapshot, and any warning about them."""
    if name not in EXPORTS:
        raise InputError(f"there is no table {name!r}; choose from {', '.join(sorted(EXPORTS))}")
    with connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        if name not in TABLES:
            return {"run": _runs, "finding": _findings, "delivery": _deliveries}[name](cursor, day), []
        table, step = TABLES[name], WRITER.get(name, "ingest")
        day = _stored_under(step, day)
        current = current_records(cursor, day)
        record = current.get(step)
        if record is None:
            raise _nothing_stored(cursor, name, day)
        fresh = [other.id for other in current.values() if not is_stale(other, current)]
        reason, rerun = (
            why_outdated(record, current),
            "step IN ('qf', 'settlement') AND state = 'current' AND day >= %s AND day < %s AND finished > %s",
        )
        end = day + timedelta(days=len(days_of_month(day)) if step in MONTHLY_STEPS else 7)
        if step in WEEKLY_STEPS | MONTHLY_STEPS and select_records(
            cursor, rerun, date.min if step == "qf_standing" else day, end, record.started
        ):
            reason = f"an earlier step has been run again since {record.step}"
        warnings = [f"{reason}, so these rows are out of date (stale)"] * bool(reason)
        return copy_out(cursor, table, [record.id] if table.is_result else fresh), warnings


def export_days(connection: Connection, name: str, days: Sequence[date]) -> tuple[pd.DataFrame, list[str]]:
    """Of several days, one with nothing stored is a warning. A week's or a month's table comes once."""
    days = sorted({_stored_under(WRITER.get(name), day) for day in days})
    parts, warnings, errors = [], [], []
    for day in days:
        try:
            rows, own = export(connection, name, day)
        except InputError as error:
            errors.append(error)
            continue
        parts.append(rows)
        warnings += [f"{day}: {warning}" for warning in own]
    if not parts:
        raise errors[0]
    return pd.concat(parts, ignore_index=True), warnings + [str(error).split(";")[0] for error in errors]


def _stored_under(step: str | None, day: date) -> date:
    if step in MONTHLY_STEPS:
        return day.replace(day=1)
    return monday_of(day) if step in WEEKLY_STEPS else day


def _nothing_stored(cursor: Cursor, name: str, day: date) -> InputError:
    cursor.execute(
        "SELECT DISTINCT day FROM zygos.run WHERE state = 'current' AND day <> %s ORDER BY day DESC LIMIT 8", (day,)
    )
    days = ", ".join(str(other) for (other,) in cursor.fetchall())
    hint = f"the latest stored days are {days}" if days else "`zygos run` or `zygos demo` computes a day"
    return InputError(f"no {name} is stored for {day}; {hint}")


def _runs(cursor: Cursor, day: date) -> pd.DataFrame:
    rows = [
        {
            name: json.dumps(cell, ensure_ascii=False) if isinstance(cell, dict | list) else cell
            for name, cell in asdict(record).items()
        }
        for record in select_records(cursor, "day = %s", day)
    ]
    if not rows:
        raise _nothing_stored(cursor, "run", day)
    return pd.DataFrame(rows)


def _findings(cursor: Cursor, day: date) -> pd.DataFrame:
    """Those of the day's latest validation."""
    cursor.execute("SELECT max(id) FROM zygos.run WHERE day = %s AND step = 'validate'", (day,))
    if (run_id := cursor.fetchall()[0][0]) is None:
        raise _nothing_stored(cursor, "validation", day)
    columns = ["table_name", "check_name", "blocks", "source", "source_row", "cause", "cells"]
    cursor.execute(
        f"SELECT {', '.join(columns)} FROM zygos.finding WHERE run_id = %s ORDER BY 1, 2, 4, 5, 6", (run_id,)
    )
    return pd.DataFrame(cursor.fetchall(), columns=columns).astype({"source_row": "Int64"})


def _deliveries(cursor: Cursor, day: date) -> pd.DataFrame:
    columns = ["topic", "name", "sha256", "received", "revision", "superseded"]
    cursor.execute(
        f"SELECT {', '.join(columns[:-1])}, rank() OVER (PARTITION BY topic ORDER BY revision DESC, id DESC) > 1 "
        "FROM zygos.delivery WHERE %s BETWEEN first_day AND last_day ORDER BY topic, id",
        (day,),
    )
    return pd.DataFrame(cursor.fetchall(), columns=columns)
