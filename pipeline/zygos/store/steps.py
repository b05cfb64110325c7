"""Running a step against Postgres: load what it reads, call it, and store what it returns."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from zygos.steps.day import MONTHLY_STEPS, STEPS, WEEKLY_STEPS
from zygos.steps.monthly.month import days_of_month
from zygos.store.database import connect
from zygos.store.day_before import hand_on
from zygos.store.months import stored_month
from zygos.store.records import current_records
from zygos.store.runs import Job, step_run
from zygos.store.weeks import stored_week
from zygos.tables.spec import CARRIED_OVER
from zygos_models.calendar import monday_of


def run_step(job: Job, name: str, **options: Any) -> int:
    """Any step after ingest, with its own `options`. Returns the id of its run record."""
    if name == "validate":
        from zygos.store.ingest import accept_inputs  # No later step needs the readers that it imports.

        return accept_inputs(job, **options)
    if name in MONTHLY_STEPS:
        with step_run(replace(job, day=job.day.replace(day=1)), name) as run:
            run.outcome = STEPS[name].load()(stored_month(run.connection, run.day), **options)
        return run.id
    if name in WEEKLY_STEPS:
        step = STEPS[name]
        with step_run(replace(job, day=monday_of(job.day)), name) as run:
            run.outcome = step.load()(stored_week(run.connection, run.day, step), **options)
        return run.id
    with step_run(job, name) as run:
        run.build_on_current()
        run.outcome = run.declared.load()(run.given(), **options)
        for table in CARRIED_OVER.keys() & run.outcome.tables.keys():
            hand_on(run.connection, job.day, table, run.outcome.tables[table])
    return run.id


def run_charges(job: Job) -> int:
    """`charges`, for each month of the job's week that has a settled day. Returns the id of the last run record."""
    monday = monday_of(job.day)
    firsts = sorted({day.replace(day=1) for day in (monday, monday + timedelta(days=6))})
    with connect(job.database_url) as connection, connection, connection.cursor() as cursor:
        settled = [
            first for first in firsts if any("settlement" in current_records(cursor, d) for d in days_of_month(first))
        ]
    return [run_step(replace(job, day=first), "charges") for first in settled or firsts[:1]][-1]
