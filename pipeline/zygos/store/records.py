"""Run records: what each step did, with what, and whether its result still stands."""

import hashlib
from dataclasses import dataclass, fields
from datetime import date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

import zygos
import zygos_models
from zygos_models.errors import InputError


@dataclass(frozen=True)
class Record:
    id: int
    day: date
    step: str
    state: str
    """`running`, `staged` (not yet validated), `current`, `replaced`, `rejected`, `failed`, `unchanged`, `waiting`."""
    started: datetime
    finished: datetime | None
    airflow_run: str | None
    code_version: str
    settings: dict[str, Any]
    inputs: dict[str, str]
    """The SHA-256 of each file."""
    upstream: dict[str, int]
    """The run of each earlier step that this one rests on."""
    modelled: list[str]
    """The modelled inputs that it rests on."""
    solver_status: str | None
    objective: float | None
    gap: float | None
    notes: list[str]
    error: str | None
    fingerprint: str | None
    """Of an ingest: a digest of its tables, the settings and the code."""
    revised: list[str]
    """Of an ingest: the files that have since arrived with something else for its day."""

    @property
    def seconds(self) -> float:
        return ((self.finished or self.started) - self.started).total_seconds()


def select_records(cursor: Cursor, condition: str, *values: object) -> list[Record]:
    """`condition` is the caller's own SQL, with a placeholder for each value."""
    columns = ", ".join(field.name for field in fields(Record))
    cursor.execute(f"SELECT {columns} FROM zygos.run WHERE {condition} ORDER BY id", values)
    return [Record(*row) for row in cursor.fetchall()]


def current_records(cursor: Cursor, day: date) -> dict[str, Record]:
    return {record.step: record for record in select_records(cursor, "day = %s AND state = 'current'", day)}


def last_day(connection: Connection, step: str) -> date:
    """The day for which the step was run last."""
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT day FROM zygos.run WHERE step = %s ORDER BY id DESC LIMIT 1", (step,))
        if not (found := cursor.fetchall()):
            raise InputError("no day has been run; `zygos run` or `zygos demo` computes one")
    return found[0][0]


def mark_alive(cursor: Cursor, run_id: int) -> None:
    """With a lock that lasts as long as the connection."""
    cursor.execute("SELECT pg_advisory_lock(hashtext('zygos alive'), %s)", (run_id,))


def close_interrupted(cursor: Cursor) -> None:
    """A run whose connection is gone was killed, and has stored nothing."""
    cursor.execute(
        "UPDATE zygos.run SET state = 'failed', error = 'interrupted' WHERE id IN ("
        " SELECT id FROM zygos.run WHERE state = 'running' AND NOT EXISTS ("
        "  SELECT FROM pg_locks WHERE locktype = 'advisory'"
        "  AND classid = hashtext('zygos alive')::oid AND objid = id::oid"
        " ) FOR UPDATE SKIP LOCKED)"
    )


def up_to_date(cursor: Cursor, day: date) -> dict[str, Record]:
    current = current_records(cursor, day)
    return {step: record for step, record in current.items() if not is_stale(record, current)}


def is_stale(record: Record, current: dict[str, Record]) -> bool:
    """Whether an earlier step has been run again since."""
    return any(step not in current or current[step].id != run_id for step, run_id in record.upstream.items())


def why_outdated(record: Record, current: dict[str, Record]) -> str | None:
    if is_stale(record, current):
        return f"an earlier step has been run again since {record.step}"
    if "ingest" in (record.step, *record.upstream) and (revised := current["ingest"].revised):
        return f"{', '.join(revised[:3])}{' and more' * (len(revised) > 3)} arrived after the day was run"
    return None


@cache
def code_version() -> str:
    """The release, and a digest of the source, which tells apart checkouts of the same release."""
    digest = hashlib.sha256()
    for package in (zygos, zygos_models):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('zygos')}+{digest.hexdigest()[:12]} (HiGHS {version('highspy')})"
