"""A provider's site on Postgres: reading its files, keeping its days up to date, and what it should be told."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from psycopg2.extensions import connection as Connection

from zygos.settings import Settings
from zygos.steps.day import PROVIDER_STEPS, WEEKLY_STEPS
from zygos.steps.provider.ledger import DROP_FOLDER
from zygos.steps.provider.steps import ATTENTION
from zygos.store.catch_up import run_outstanding
from zygos.store.database import connect
from zygos.store.ingest import own_ledger, stage_inputs
from zygos.store.records import select_records
from zygos.store.runs import Job
from zygos.store.steps import run_charges, run_step
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError

_MOST_WAITS = 20


def await_quiet(folders: Sequence[Path], quiet_s: float) -> None:
    """Return once no file in a drop folder has changed for `quiet_s`, so that none is read half-written."""
    for _ in range(_MOST_WAITS):
        paths = [path for folder in folders for path in (folder / DROP_FOLDER).rglob("*")]
        changed = max((path.stat().st_ctime for path in paths if path.is_file()), default=0.0)
        if (left_s := changed + quiet_s - time.time()) <= 0:
            return
        time.sleep(min(left_s, quiet_s))
    raise InputError(f"the files in {DROP_FOLDER}/ are still being written")


def keep_up(job: Job, folders: Sequence[Path], settings_file: Path | None, first: date) -> Iterator[str]:
    """Bring every day from `first` to the job's up to date, and then the weeks and months of those that changed.

    It yields a line for each day that changed. A day that fails does not stop the others, and is an error at the end.
    """
    settings = Settings.read(settings_file) if settings_file else Settings()
    if not settings.provider:
        raise InputError("this is for a provider's own books; set provider = true in the settings")
    with connect(job.database_url) as connection:
        ledger = own_ledger(connection, folders, settings, settings_file, first, job.day)
    days = (first + timedelta(days=n) for n in range((job.day - first).days + 1))
    failures, weeks = list[str](), set[date]()
    for day in filter(ledger.has_rows, days):
        of_day = replace(job, day=day, skip_unchanged=True)
        try:
            staged = stage_inputs(of_day, folders, settings_file, ledger=ledger)
            if steps := run_outstanding(of_day, staged, PROVIDER_STEPS):
                weeks.add(monday_of(day))
                yield f"{day}: ran {', '.join(steps)}"
        except InputError as error:
            failures.append(f"{day}: {error}" if str(day) not in str(error) else str(error))
    for monday in sorted(weeks):
        for name in WEEKLY_STEPS:
            run_step(replace(job, day=monday), name)
        run_charges(replace(job, day=monday))
    if failures:
        raise InputError("\n".join([*failures[:3], *[f"and {len(failures) - 3} more days"] * (len(failures) > 3)]))


def news(connection: Connection, airflow_run: str) -> list[str]:
    """What the steps of that DAG run found to need attention, unless their result before had found the same."""
    found = []
    with connection, connection.cursor() as cursor:
        for record in select_records(cursor, "airflow_run = %s AND state = 'current'", airflow_run):
            before = select_records(cursor, "day = %s AND step = %s AND state = 'replaced'", record.day, record.step)
            known = before[-1].notes if before and record.step != "reconcile" else []
            urgent = [note for note in record.notes if note.startswith(ATTENTION) or record.step == "qf_standing"]
            found += [f"{record.day}: {note.removeprefix(ATTENTION)}" for note in urgent if note not in known]
    return found
