"""One run of one step: it reads what earlier steps stored, and replaces its own result in one transaction."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

import pandas as pd
import psycopg2
from psycopg2 import sql
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor
from psycopg2.extras import Json

from zygos.settings import Settings
from zygos.steps.day import WRITER
from zygos.store.bulk import add_partition, copy_in, copy_out, identifier
from zygos.store.database import connect
from zygos.store.records import (
    Record,
    close_interrupted,
    code_version,
    current_records,
    is_stale,
    mark_alive,
    select_records,
)
from zygos.tables import INPUT_TABLES, RESULT_TABLES, TABLES
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models.errors import ZygosError

if TYPE_CHECKING:
    from zygos_models.solver import SolverReport


class OrderError(ZygosError):
    """A step was run before the ones it needs, or they changed under it."""


class Waiting(ZygosError):
    """The step gives way until something else has ended, and will be started again."""


@dataclass(frozen=True)
class Job:
    """Which day a step is to compute, and where."""

    database_url: str = field(repr=False)
    day: date
    airflow_run: str | None = None
    skip_unchanged: bool = False


class Run:
    def __init__(self, connection: Connection, job: Job, step: str) -> None:
        self.connection, self.day, self.step = connection, job.day, step
        self.upstream: dict[str, Record] = {}
        self.settings = Settings()
        self.inputs: dict[str, str] = {}
        self.notes: list[str] = []
        self.solver: SolverReport | None = None
        self.fingerprint: str | None = None
        self._unchanged = False
        self._modelled: set[str] = set()
        self._predecessor: Record | None = None
        self._outputs: dict[str, pd.DataFrame] = {}
        with connection, connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO zygos.run (day, step, state, airflow_run, code_version) "
                "VALUES (%s, %s, 'running', %s, %s) RETURNING id",
                (job.day, step, job.airflow_run, code_version()),
            )
            self.id: int = cursor.fetchall()[0][0]
            mark_alive(cursor, self.id)
            close_interrupted(cursor)

    def build_on(self, steps: Sequence[str]) -> None:
        """Take the current results of these steps, and of the steps that they rest on."""
        with self.connection, self.connection.cursor() as cursor:
            current = current_records(cursor, self.day)
        for step in steps:
            if step not in current or is_stale(current[step], current):
                raise OrderError(f"{self.step} needs an up-to-date result of {step} for {self.day}; run that first")
            for name in (*current[step].upstream, step):
                self.adopt(current[name])

    def adopt(self, record: Record) -> None:
        self.upstream[record.step] = record
        if record.step == "ingest":
            self.settings, self.inputs = Settings.parse(record.settings), record.inputs
        self._modelled |= set(record.modelled)

    def read(self) -> "StoredTables":
        return StoredTables(self.connection, [record.id for record in self.upstream.values()])

    def read_predecessor(self) -> "StoredTables":
        """The tables of the result that this run replaces, for a step that adds to them."""
        with self.connection, self.connection.cursor() as cursor:
            self._predecessor = current_records(cursor, self.day).get(self.step)
        return StoredTables(self.connection, [self._predecessor.id] if self._predecessor else [])

    def same_as_current(self) -> int | None:
        """The current run of this step, if it has the same fingerprint. This one then stores nothing."""
        with self.connection, self.connection.cursor() as cursor:
            cursor.execute(
                "UPDATE zygos.run SET revised = '{}' "
                "WHERE day = %s AND step = %s AND state = 'current' AND fingerprint = %s RETURNING id",
                (self.day, self.step, self.fingerprint),
            )
            same = cursor.fetchone()
        self._unchanged = same is not None
        return same[0] if same else None

    def write(self, tables: Mapping[str, pd.DataFrame], *, passes_on: bool = True) -> None:
        """Nothing reaches the database until the step has ended well.

        Rows that have a basis keep it. With `passes_on`, it also becomes the basis of this run and of later ones.
        """
        self._outputs |= tables
        for name, rows in tables.items():
            if passes_on and rows.reindex(columns=["origin", "basis"]).eq(MODELLED).any(axis=None):
                self._modelled.add(name)

    def publish(self, state: str = "current") -> None:
        state, basis = "unchanged" if self._unchanged else state, MODELLED if self._modelled else SUPPLIED
        for name, rows in self._outputs.items():
            if TABLES[name].partitioned and len(rows):
                add_partition(self.connection, TABLES[name], self.day)
        with self.connection, self.connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('zygos day'), %s)", (self.day.toordinal(),))
            self.check_upstream(cursor)
            if state == "current":
                self._retire_predecessors(cursor)
            for name, rows in self._outputs.items():
                if len(rows):
                    copy_in(
                        cursor,
                        TABLES[name],
                        rows.assign(basis=rows["basis"].fillna(basis) if "basis" in rows else basis),
                        self.id,
                        self.day,
                    )
            self._record(cursor, state)
            self._drop_unused_inputs(cursor)

    def fail(self, error: BaseException) -> None:
        cause = str(error) if isinstance(error, ZygosError) else f"unexpected {type(error).__name__}: {error}"
        with self.connection, self.connection.cursor() as cursor:
            self._record(cursor, "waiting" if isinstance(error, Waiting) else "failed", cause)

    def check_upstream(self, cursor: Cursor) -> None:
        relied_on = [record.id for record in (*self.upstream.values(), self._predecessor) if record]
        for record in select_records(cursor, "id = ANY(%s)", relied_on):
            if record.state not in ("current", "staged", "rejected"):
                raise OrderError(f"another run replaced {record.step} for {self.day} while {self.step} was working")

    def _retire_predecessors(self, cursor: Cursor) -> None:
        """Staged inputs become current together with the validation that passed them."""
        accepted = {record.step: record.id for record in self.upstream.values() if record.state == "staged"}
        cursor.execute(
            "UPDATE zygos.run SET state = 'replaced' WHERE day = %s AND step = ANY(%s) AND state = 'current'",
            (self.day, [self.step, *accepted]),
        )
        cursor.execute("UPDATE zygos.run SET state = 'current' WHERE id = ANY(%s)", (list(accepted.values()),))
        for table in RESULT_TABLES.values():
            if WRITER[table.name] == self.step:
                cursor.execute(sql.SQL("DELETE FROM {} WHERE day = %s").format(identifier(table)), (self.day,))

    def _drop_unused_inputs(self, cursor: Cursor) -> None:
        """Replaced inputs stay for as long as a current result rests on them."""
        records = select_records(cursor, "day = %s", self.day)
        needed = {run_id for record in records if record.state == "current" for run_id in record.upstream.values()}
        unused = [
            record.id for record in records if record.state in ("replaced", "rejected") and record.id not in needed
        ]
        for table in INPUT_TABLES.values() if unused else ():
            cursor.execute(sql.SQL("DELETE FROM {} WHERE run_id = ANY(%s)").format(identifier(table)), (unused,))

    def _record(self, cursor: Cursor, state: str, error: str | None = None) -> None:
        solver = self.solver
        cursor.execute(
            "UPDATE zygos.run SET state = %s, finished = clock_timestamp(), settings = %s, inputs = %s, upstream = %s, "
            "modelled = %s, solver_status = %s, objective = %s, gap = %s, notes = %s, error = %s, "
            "fingerprint = %s WHERE id = %s",
            (
                state,
                Json(self.settings.model_dump(mode="json")),
                Json(self.inputs),
                Json({step: record.id for step, record in self.upstream.items()}),
                sorted(self._modelled),
                *((solver.status, float(solver.objective), float(solver.gap)) if solver else (None,) * 3),
                self.notes,
                error,
                self.fingerprint,
                self.id,
            ),
        )


class StoredTables(Mapping[str, pd.DataFrame]):
    """The tables as some runs wrote them. Each is fetched when it is first used."""

    def __init__(self, connection: Connection, run_ids: Sequence[int]) -> None:
        self._connection, self._run_ids = connection, run_ids
        self._fetched: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._fetched:
            with self._connection, self._connection.cursor() as cursor:
                self._fetched[name] = copy_out(cursor, TABLES[name], self._run_ids)
        return self._fetched[name]

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __len__(self) -> int:
        return len(TABLES)


@contextmanager
def step_run(job: Job, step: str, *, after: Sequence[str] = (), state: str = "current") -> Iterator[Run]:
    """Publishes what the block wrote. If the block raises, the failure is recorded and earlier results stay."""
    with connect(job.database_url) as connection:
        run = Run(connection, job, step)
        try:
            run.build_on(after)
            yield run
            run.publish(state)
        except BaseException as error:
            with suppress(psycopg2.Error):  # The connection may be what failed.
                run.fail(error)
                # Rows that were replaced under a step are gone, and it can trip over that in any way.
                if isinstance(error, Exception):
                    with connection, connection.cursor() as cursor:
                        run.check_upstream(cursor)
            raise
