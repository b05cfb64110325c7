"""The run records in Postgres."""

from dataclasses import fields
from datetime import date

from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

from zygos.steps.records import Record, fresh
from zygos.store.database import connect
from zygos_models.errors import InputError


def select_records(cursor: Cursor, condition: str, *values: object) -> list[Record]:
    """`condition` is the caller's own SQL, with a placeholder for each value."""
    columns = ", ".join(field.name for field in fields(Record))
    cursor.execute(f"SELECT {columns} FROM zygos.run WHERE {condition} ORDER BY id", values)
    return [Record(*row) for row in cursor.fetchall()]


def current_records(cursor: Cursor, day: date) -> dict[str, Record]:
    """The record of each step's stored result for the day, stale or not."""
    return {record.step: record for record in select_records(cursor, "day = %s AND state = 'current'", day)}


def last_day(connection: Connection, *steps: str) -> date:
    """The day for which any of the steps was run last."""
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT day FROM zygos.run WHERE step = ANY(%s) ORDER BY id DESC LIMIT 1", (list(steps),))
        if not (found := cursor.fetchall()):
            raise InputError("no day has been run; `zygos run` or `zygos demo` computes one")
    return found[0][0]


def mark_alive(keeper: Cursor, run_id: int) -> None:
    """With a lock that lasts as long as the transaction of a `zygos.store.turns.lock_keeper`."""
    keeper.execute("SELECT pg_advisory_xact_lock(hashtext('zygos alive'), %s)", (run_id,))


def close_interrupted(cursor: Cursor) -> None:
    """A run whose connection is gone was killed, and has stored nothing."""
    cursor.execute(
        "UPDATE zygos.run SET state = 'failed', error = 'interrupted' WHERE id IN ("
        " SELECT id FROM zygos.run WHERE state = 'running' AND NOT EXISTS ("
        "  SELECT FROM pg_locks WHERE locktype = 'advisory'"
        "  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        "  AND classid = hashtext('zygos alive')::oid AND objid = id::oid"
        " ) FOR UPDATE SKIP LOCKED)"
    )


def up_to_date(cursor: Cursor, day: date) -> dict[str, Record]:
    """The day's current records that are not stale, by step."""
    return fresh(current_records(cursor, day))


def rests_on_first_forecasts(database_url: str, day: date) -> bool:
    """Whether a backfill is to read the day with ISP1's forecasts, as it was read before, and not with the latest.

    That holds unless a later ISP run has been published, or the timetable has run the day.
    """
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(
            "SELECT FROM zygos.isp_run WHERE day = %(day)s AND isp_run <> 'isp1' UNION ALL SELECT FROM zygos.run "
            "WHERE day = %(day)s AND state IN ('current', 'replaced') AND starts_with(airflow_run, 'scheduled')",
            {"day": day},
        )
        return not cursor.fetchall()
