"""Clearing out what is old: superseded intermediates, the local Airflow's history, and the logs of its runs."""

from datetime import UTC, datetime, timedelta

from psycopg2.extensions import cursor as Cursor

from zygos.runtime import logs
from zygos.runtime.airflow import SCHEMA
from zygos.store.database import connect
from zygos.store.prune import prune_intermediates

# A DAG's last scheduled run stays, or its timetable would start that day again.
_OLD_DAG_RUNS = f"""
    state IN ('success', 'failed') AND end_date < %s
    AND id NOT IN (SELECT max(id) FROM {SCHEMA}.dag_run WHERE run_type = 'scheduled' GROUP BY dag_id)"""
_OLD_EVENTS = {
    "log": "dttm < %s",
    "asset_event": '"timestamp" < %s',
    "job": "latest_heartbeat < %s",
    "celery_taskmeta": "date_done < %s",
}


def prune(database_url: str, keep_days: int, *, dry_run: bool, with_logs: bool = True) -> list[str]:
    """Remove what is older than `keep_days`, and return a line for each kind of thing.

    The database's part is one transaction. A `dry_run` rolls it back, so its counts are exactly those of a real one.
    """
    before = datetime.now(UTC) - timedelta(days=keep_days)
    with connect(database_url) as connection, connection.cursor() as cursor:
        counts = _airflow_history(cursor, before) | prune_intermediates(cursor, before)
        (connection.rollback if dry_run else connection.commit)()
    if with_logs:
        counts["log files"] = len(old := logs.logs_of_runs(before))
        if not dry_run:
            logs.remove(old)
    heading = f"{'Would remove' if dry_run else 'Removed'}, from before {before:%Y-%m-%d %H:%M} UTC:"
    return [heading, *(f"{count:>9,}  {what}" for what, count in counts.items())]


def _airflow_history(cursor: Cursor, before: datetime) -> dict[str, int]:
    """A run takes its tasks, their tries and their XComs with it. Unlike `airflow db clean`, no unfinished one goes."""

    def delete(table: str, condition: str) -> int:
        cursor.execute("SELECT to_regclass(%s)", (f"{SCHEMA}.{table}",))
        if cursor.fetchall()[0][0] is None:  # Under the user's own Airflow, or without Celery.
            return 0
        cursor.execute(f"DELETE FROM {SCHEMA}.{table} WHERE {condition}", (before,))
        return cursor.rowcount

    return {
        "finished DAG runs, with their tasks": delete("dag_run", _OLD_DAG_RUNS),
        "entries in Airflow's lists of events and jobs": sum(delete(*each) for each in _OLD_EVENTS.items()),
    }
