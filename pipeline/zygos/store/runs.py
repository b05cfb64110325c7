"""One run of one step: it reads what earlier steps stored, and replaces its own result in one transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd
import psycopg2
from psycopg2 import sql
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor
from psycopg2.extras import Json

from zygos.settings import Settings
from zygos.steps.contract import Given, LazyTables, Outcome, as_declared
from zygos.steps.day import DAILY_STEPS, PROVIDER_STEPS, WRITER, Step, steps_of
from zygos.steps.records import DayResults, OrderError, Record, code_version, foundation
from zygos.store.bulk import copy_in, copy_out, storage
from zygos.store.database import connect, explaining
from zygos.store.records import close_interrupted, current_records, mark_alive, select_records, up_to_date
from zygos.store.turns import lock_keeper
from zygos.tables import INPUT_TABLES, RESULT_TABLES, TABLES
from zygos.tables.frames import Tables
from zygos_models.errors import ZygosError


class Waiting(ZygosError):
    """The step gives way until something else has ended, and will be started again."""


@dataclass(frozen=True)
class Job:
    """Which day a step is to compute, and where."""

    database_url: str = field(repr=False)
    day: date
    airflow_run: str | None = None
    skip_unchanged: bool = False
    airflow_dag: str | None = None
    airflow_task: str | None = None


class Run:
    """A step under way, with its record in state `running`."""

    def __init__(self, connection: Connection, job: Job, step: str, keeper: Cursor) -> None:
        self.connection, self.day, self.step = connection, job.day, step
        self.upstream: dict[str, Record] = {}
        self.settings = Settings()
        self.inputs: dict[str, str] = {}
        self.outcome = Outcome()
        """Nothing of it reaches the database until the step has ended well."""
        self.fingerprint: str | None = None
        self._unchanged = False
        self._modelled: set[str] = set()
        self._predecessor: Record | None = None
        with connection, connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO zygos.run (day, step, state, airflow_run, airflow_dag, airflow_task, code_version) "
                "VALUES (%s, %s, 'running', %s, %s, %s, %s) RETURNING id",
                (job.day, step, job.airflow_run, job.airflow_dag, job.airflow_task, code_version()),
            )
            self.id: int = cursor.fetchall()[0][0]
            mark_alive(keeper, self.id)
            close_interrupted(cursor)

    def build_on_current(self) -> None:
        """Take the current results of the steps that this one rests on."""
        with self.connection, self.connection.cursor() as cursor:
            current = current_records(cursor, self.day)
        for record in foundation(self.step, current, self.day).values():
            self.adopt(record)

    def adopt(self, record: Record) -> None:
        """Rest on this run of an earlier step. An ingest also brings the day's settings."""
        self.upstream[record.step] = record
        if record.step == "ingest":
            self.settings, self.inputs = Settings.parse(record.settings), record.inputs
        self._modelled |= set(record.modelled)

    @property
    def declared(self) -> Step:
        """The step as `zygos.steps.day` declares it for this kind of site."""
        return steps_of(provider=self.settings.provider)[self.step]

    def given(self) -> Given:
        """What the step is to know. No table is fetched until it is used."""
        stored = stored_tables(self.connection, [record.id for record in self.upstream.values()])
        replaced = LazyTables(lambda name: self._replaced[name])
        return Given(self.day, self.settings, as_declared(self.declared, stored), replaced, self.id)

    @cached_property
    def _replaced(self) -> Tables:
        """A step that reads the result that it replaces relies on it, and fails if another run replaces it first."""
        with self.connection, self.connection.cursor() as cursor:
            self._predecessor = current_records(cursor, self.day).get(self.step)
        return stored_tables(self.connection, [self._predecessor.id] if self._predecessor else [])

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

    def publish(self, state: str = "current") -> None:
        """Store the outcome in place of the step's last one, in one transaction."""
        state = "unchanged" if self._unchanged else state
        self._modelled |= self.outcome.modelled()
        tables = self.outcome.labelled(self._modelled)
        with self.connection, self.connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('zygos day'), %s)", (self.day.toordinal(),))
            self.check_upstream(cursor)
            if state == "current":
                self._retire_predecessors(cursor)
            for name, rows in tables.items():
                copy_in(cursor, TABLES[name], rows, self.id, self.day)
            self._record(cursor, state)
            self._drop_unused_inputs(cursor)

    def fail(self, error: BaseException) -> None:
        """Record the cause, and store nothing."""
        cause = str(error) if isinstance(error, ZygosError) else f"unexpected {type(error).__name__}: {error}"
        with self.connection, self.connection.cursor() as cursor:
            self._record(cursor, "waiting" if isinstance(error, Waiting) else "failed", cause)

    def check_upstream(self, cursor: Cursor) -> None:
        """Raise if a run that this one relies on has been replaced."""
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
                cursor.execute(sql.SQL("DELETE FROM {} WHERE day = %s").format(storage(table)), (self.day,))

    def _drop_unused_inputs(self, cursor: Cursor) -> None:
        """Replaced inputs stay for as long as a current result rests on them."""
        records = select_records(cursor, "day = %s", self.day)
        needed = {run_id for record in records if record.state == "current" for run_id in record.upstream.values()}
        unused = [
            record.id for record in records if record.state in ("replaced", "rejected") and record.id not in needed
        ]
        for table in INPUT_TABLES.values() if unused else ():
            cursor.execute(sql.SQL("DELETE FROM {} WHERE run_id = ANY(%s)").format(storage(table)), (unused,))

    def _record(self, cursor: Cursor, state: str, error: str | None = None) -> None:
        solver = self.outcome.solver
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
                self.outcome.notes,
                error,
                self.fingerprint,
                self.id,
            ),
        )


def stored_tables(connection: Connection, run_ids: Sequence[int]) -> Tables:
    """The tables as those runs wrote them."""

    def fetch(name: str) -> pd.DataFrame:
        with connection, connection.cursor() as cursor:
            return copy_out(cursor, TABLES[name], run_ids)

    return LazyTables(fetch)


def stored_day(connection: Connection, day: date) -> DayResults:
    """The day's stored results, as far as they are up to date."""
    with connection, connection.cursor() as cursor:
        current = {
            step: record for step, record in up_to_date(cursor, day).items() if step in DAILY_STEPS | PROVIDER_STEPS
        }
    return DayResults(day, current, stored_tables(connection, [record.id for record in current.values()]))


@contextmanager
def step_run(job: Job, step: str, *, state: str = "current") -> Iterator[Run]:
    """Publishes the outcome that the block sets. If it raises, the failure is recorded and earlier results stay."""
    with connect(job.database_url) as connection, lock_keeper(job.database_url) as keeper:
        run = Run(connection, job, step, keeper)
        try:
            with explaining():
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


def record_failure(job: Job, step: str, cause: str) -> None:
    """For a step that could not record its own failure, since it was killed or never began."""
    with connect(job.database_url) as connection:
        with connection, connection.cursor() as cursor:
            own = "day = %s AND step = %s AND (airflow_run, airflow_task) IS NOT DISTINCT FROM (%s, %s)"
            for last in select_records(cursor, own, job.day, step, job.airflow_run, job.airflow_task)[-1:]:
                if last.state in ("running", "waiting") or last.error == "interrupted":
                    cursor.execute(
                        "UPDATE zygos.run SET state = 'failed', finished = clock_timestamp(), error = %s "
                        "WHERE id = %s AND state = ANY(%s)",
                        (cause, last.id, ["running", "waiting", "failed"]),
                    )
                    return
                if last.state in ("failed", "rejected", "current"):  # It has said for itself how it ended.
                    return
            ingest = current_records(cursor, job.day).get("ingest")
        with lock_keeper(job.database_url) as keeper:
            run = Run(connection, job, step, keeper)
            run.settings = Settings.parse(ingest.settings if ingest else {})
            run.fail(ZygosError(cause))
