"""The first two steps on Postgres: a day's inputs are staged, and become current only with their validation."""

import hashlib
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.settings import Settings
from zygos.sources.files import SourceFile
from zygos.sources.gather import distinct
from zygos.sources.inputs import Inputs, Unopened
from zygos.steps.contract import Outcome
from zygos.steps.ingest.step import ingest
from zygos.steps.provider import steps as provider
from zygos.steps.provider.ledger import HISTORY, Ledger
from zygos.steps.records import OrderError, code_version
from zygos.steps.validate import validate_inputs
from zygos.store.archive import delivered, delivered_to_provider, mark_revised
from zygos.store.day_before import earlier_tables
from zygos.store.evidence import keep_files, keep_findings, keep_results
from zygos.store.file_index import FileIndex
from zygos.store.records import current_records, select_records
from zygos.store.runs import Job, Run, step_run
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, conform
from zygos.validation.validate import Engine
from zygos_models.errors import InputError


def stage_inputs(
    job: Job,
    folders: Sequence[Path],
    settings_file: Path | None = None,
    *,
    demo: bool = False,
    period: int | None = None,
    isp_run: str | None = None,
    await_day_before: Callable[[], None] = lambda: None,
    ledger: Ledger | None = None,
) -> int:
    """Run `ingest` on the folders' files and the archive's, and return the id of the run that holds the inputs.

    `await_day_before` is called if the day starts from the state in which the day before ends. A provider's
    `ledger` that has been read already is used as it is.
    """
    with step_run(job, "ingest", state="staged") as run:
        run.settings = settings = Settings.read(settings_file) if settings_file else Settings()
        if settings.provider and not demo:
            ledger = ledger or own_ledger(run.connection, folders, settings, settings_file, job.day, job.day)
            outcome = provider.ingest(run.given(), ledger)
        else:
            inputs = Inputs([folders], settings.files, leaving_out=settings.drop_folders(settings_file))
            if demo:
                _protect_real_results(run)
            earlier = earlier_tables(run.connection, job.day, await_day_before)
            outcome = ingest(
                run.given(),
                lambda notes, unopened: [] if demo else _files(run, inputs, notes, unopened),
                earlier,
                demo=demo,
                period=period,
                isp_run=isp_run,
                days_held=inputs.days_held,
            )
        run.settings, run.inputs = outcome.settings, outcome.checksums
        run.fingerprint = _fingerprint(outcome.settings, outcome.tables, period)
        if job.skip_unchanged and (same := run.same_as_current()):
            run.outcome = Outcome(notes=outcome.notes)
            return same
        with run.connection, run.connection.cursor() as cursor:
            keep_files(cursor, (file.document for file in outcome.files))
        run.outcome = outcome
    return run.id


def accept_inputs(job: Job, ingest_run: int, engine: Engine | None = None) -> int:
    """Run `validate` on what that ingest staged. What it finds is kept, whether or not the inputs pass."""
    with step_run(job, "validate") as run:
        with run.connection, run.connection.cursor() as cursor:
            usable = "id = %s AND day = %s AND step = 'ingest' AND state IN ('staged', 'current')"
            staged = select_records(cursor, usable, ingest_run, job.day)
        if not staged:
            raise OrderError(f"run {ingest_run} holds no inputs for {job.day} that await validation; run ingest again")
        run.adopt(staged[0])
        run.outcome = outcome = validate_inputs(run.given(), engine)
        keep_results(run.connection, run.id, outcome.suites)
        keep_findings(run.connection, run.id, ingest_run, outcome.findings)
        outcome.require_passed(f"the inputs for {job.day} failed validation, and nothing stored was changed")
    return run.id


def own_ledger(
    connection: Connection,
    folders: Sequence[Path],
    settings: Settings,
    settings_file: Path | None,
    first: date,
    last: date,
) -> Ledger:
    """A provider's files for those days and their history: from its folders, and what the feeds have delivered."""
    inputs, notes = Inputs([folders], settings.files, leaving_out=settings.drop_folders(settings_file)), list[str]()
    index = FileIndex(connection, inputs.options, inputs.paths, reader="ingest")
    in_folders = inputs.for_day(last + timedelta(days=1), index, notes, since=first - HISTORY)
    files = distinct([*in_folders, *delivered_to_provider(connection, first, last, inputs.options)])
    return Ledger(files, settings, notes)


def _files(run: Run, inputs: Inputs, notes: list[str], unopened: Unopened | None) -> list[SourceFile]:
    """Those in the folders that may be for the day, then what the feeds have delivered for it."""

    def mark_revisions(name: str, read: Sequence[SourceFile]) -> None:
        if stale := sorted({day for file in read for day in mark_revised(run.connection, file, run.day)}):
            notes.append(f"{name} is a revision; now stale: {', '.join(map(str, stale))}")

    index = FileIndex(run.connection, inputs.options, inputs.paths, reader="ingest")
    with run.connection, run.connection.cursor() as cursor:
        cursor.execute("SELECT day FROM zygos.run WHERE step = 'ingest' AND state = 'current'")
        stored_days = [day for (day,) in cursor.fetchall()]
    in_folders = inputs.for_day(run.day, index, notes, on_new=mark_revisions, watched=stored_days, unopened=unopened)
    return distinct([*in_folders, *delivered(run.connection, run.day, inputs.options)])


def _fingerprint(settings: Settings, tables: Tables, period: int | None) -> str:
    """Where a row came from does not count."""
    digest = hashlib.sha256(f"{code_version()} {settings.model_dump_json(exclude={'feeds'})} {period}".encode())
    for name, rows in sorted(tables.items()):
        values = conform(INPUT_TABLES[name], rows).drop(columns=["source", "source_row"])
        digest.update(name.encode() + np.sort(pd.util.hash_pandas_object(values, index=False)).tobytes())
    return digest.hexdigest()


def _protect_real_results(run: Run) -> None:
    with run.connection, run.connection.cursor() as cursor:
        stored = current_records(cursor, run.day).get("ingest")
    if stored and stored.inputs:
        raise InputError(
            f"{run.day} has results from real files, which the demo would replace; pick another with --day"
        )
