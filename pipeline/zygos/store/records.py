"""Run records: what each step did, with what, and whether its result still stands."""

import hashlib
from dataclasses import dataclass, fields
from datetime import date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from psycopg2.extensions import cursor as Cursor

import zygos
import zygos_models


@dataclass(frozen=True)
class Record:
    id: int
    day: date
    step: str
    state: str
    """`running`, `staged` (ingested, not yet validated), `current`, `replaced`, `rejected` or `failed`."""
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


def is_stale(record: Record, current: dict[str, Record]) -> bool:
    """Whether an earlier step has been run again since."""
    return any(step not in current or current[step].id != run_id for step, run_id in record.upstream.items())


@cache
def code_version() -> str:
    """The release, and a digest of the source, which tells apart checkouts of the same release."""
    digest = hashlib.sha256()
    for package in (zygos, zygos_models):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('zygos')}+{digest.hexdigest()[:12]} (HiGHS {version('highspy')})"
