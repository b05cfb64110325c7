"""What monitoring reads of many days at once. Each function is one query, whatever the number of days."""

from collections.abc import Collection
from dataclasses import fields
from datetime import date, datetime
from typing import NamedTuple

import pandas as pd
from psycopg2.extensions import cursor as Cursor

from zygos.steps.records import Record

_CUT_DOWN = {
    "settings": "CASE step WHEN 'ingest' THEN jsonb_strip_nulls(jsonb_build_object("
    "'provider', settings->'provider', 'feeds', settings->'feeds')) ELSE '{}' END",
    "inputs": "'{}'::jsonb",
}


class Slack(NamedTuple):
    """One kind of constraint that gave way in a run."""

    run_id: int
    kind: str
    periods: int


class ShortRun(NamedTuple):
    """A published ISP run that stopped before it had proved the gap asked for."""

    run_id: int
    isp_run: str
    gap: float


class LastDelivery(NamedTuple):
    """The file that a feed brought last. A feed that is set up but has brought none has only its name."""

    feed: str
    name: str | None = None
    received: datetime | None = None


def stored_days(cursor: Cursor) -> list[date]:
    """Every day for which a step has been tried, in order."""
    cursor.execute("SELECT DISTINCT day FROM zygos.run ORDER BY day")
    return [day for (day,) in cursor.fetchall()]


def active_days(cursor: Cursor, since: datetime) -> list[date]:
    """The days for which a step has been tried since then, or for which a revised file is waiting."""
    cursor.execute(
        "SELECT DISTINCT day FROM zygos.run WHERE started >= %s OR state = 'current' AND revised <> '{}'", (since,)
    )
    return [day for (day,) in cursor.fetchall()]


def brief_records(cursor: Cursor, days: Collection[date]) -> list[Record]:
    """Each step's current record and its latest one, in order.

    They have no `inputs`, and of the settings only an ingest's `provider` and `feeds`. The rest is most of their size.
    """
    columns = ", ".join(_CUT_DOWN.get(field.name, field.name) for field in fields(Record))
    cursor.execute(
        f"SELECT {columns} FROM zygos.run WHERE day = ANY(%(days)s::date[]) AND (state = 'current' OR id IN ("
        " SELECT max(id) FROM zygos.run WHERE day = ANY(%(days)s::date[]) GROUP BY day, step)) ORDER BY id",
        {"days": list(days)},
    )
    return [Record(*row) for row in cursor.fetchall()]


def slacks(cursor: Cursor, run_ids: Collection[int]) -> list[Slack]:
    """Of the binding ISP runs and of real time."""
    cursor.execute(
        "SELECT run_id, kind, count(DISTINCT period) FROM ("
        " SELECT run_id, kind, period FROM zygos.isp_relaxation"
        " UNION ALL SELECT run_id, kind, period FROM zygos.rtbm_slack"
        ") gave_way WHERE run_id = ANY(%s::bigint[]) GROUP BY run_id, kind ORDER BY run_id, kind",
        (list(run_ids),),
    )
    return [Slack(*row) for row in cursor.fetchall()]


def short_isp_runs(cursor: Cursor, run_ids: Collection[int]) -> list[ShortRun]:
    """A step that keeps the published runs solves nothing, so its own record does not show these."""
    cursor.execute(
        "SELECT run_id, isp_run, gap FROM zygos.isp_run WHERE run_id = ANY(%s::bigint[]) AND status <> 'optimal' "
        "ORDER BY published",
        (list(run_ids),),
    )
    return [ShortRun(*row) for row in cursor.fetchall()]


def system_rows(cursor: Cursor, run_ids: Collection[int], series: Collection[str]) -> pd.DataFrame:
    """`run_id`, `series`, `start` and `origin` of those runs' rows of the `system` table."""
    columns = ["run_id", "series", "start", "origin"]
    cursor.execute(
        f"SELECT {', '.join(columns)} FROM zygos_input.system WHERE run_id = ANY(%s::bigint[]) AND series = ANY(%s)",
        (list(run_ids), list(series)),
    )
    return pd.DataFrame(cursor.fetchall(), columns=columns)


def last_deliveries(cursor: Cursor) -> list[LastDelivery]:
    """For each of IPTO's categories and ENTSO-E's datasets, and for the drop folder.

    Those that the latest day's settings ask for are listed even if they have brought nothing.
    """
    cursor.execute(
        "SELECT feed, name, received FROM zygos.delivery JOIN ("
        " SELECT max(id) AS id, CASE WHEN starts_with(topic, 'ipto_') THEN 'IPTO ' || split_part(topic, '_', 2)"
        "  WHEN starts_with(topic, 'entsoe_') THEN 'ENTSO-E ' || substr(topic, 8) ELSE 'SCADA drop folder' END AS feed"
        " FROM zygos.delivery GROUP BY feed) latest USING (id)"
    )
    found = [LastDelivery(*row) for row in cursor.fetchall()]
    cursor.execute(
        "SELECT settings->'feeds' FROM zygos.run WHERE step = 'ingest' AND settings ? 'feeds' ORDER BY id DESC LIMIT 1"
    )
    (feeds,) = cursor.fetchone() or ({},)
    asked_for = [f"ENTSO-E {dataset}" for dataset in feeds.get("entsoe", ())]
    asked_for += [name for name, key in (("IPTO", "ipto"), ("SCADA drop folder", "scada_folder")) if feeds.get(key)]
    silent = [LastDelivery(name) for name in asked_for if not any(each.feed.startswith(name) for each in found)]
    return sorted(found + silent, key=lambda each: each.feed)


def dags_behind(cursor: Cursor, steps: Collection[str], day: date | None) -> set[str | None]:
    """The DAGs that ran those steps for the day, or for any. None stands for records that name no DAG."""
    cursor.execute(
        "SELECT DISTINCT airflow_dag FROM zygos.run WHERE step = ANY(%s) AND day = coalesce(%s, day)",
        (list(steps), day),
    )
    return {dag_id for (dag_id,) in cursor.fetchall()}


def days_beside(cursor: Cursor, day: date, steps: Collection[str]) -> tuple[date | None, date | None]:
    """The nearest days before and after this one that have a result of any of those steps."""
    cursor.execute(
        "SELECT max(day) FILTER (WHERE day < %(day)s), min(day) FILTER (WHERE day > %(day)s) FROM zygos.run "
        "WHERE step = ANY(%(steps)s) AND state = 'current'",
        {"day": day, "steps": list(steps)},
    )
    before, after = cursor.fetchall()[0]
    return before, after
