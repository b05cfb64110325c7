"""Running a step against Postgres: load what it reads, call it, and store what it returns."""

from dataclasses import replace

from zygos.steps.day import STEPS, WEEKLY_STEPS
from zygos.store.day_before import hand_on
from zygos.store.runs import Job, step_run
from zygos.store.weeks import stored_week
from zygos.tables.spec import CARRIED_OVER
from zygos_models.calendar import monday_of


def run_step(job: Job, name: str, **options: object) -> int:
    """Any step after validation, with its own `options`. Returns the id of its run record."""
    step = STEPS[name]
    if name in WEEKLY_STEPS:
        with step_run(replace(job, day=monday_of(job.day)), name) as run:
            run.outcome = step.load()(stored_week(run.connection, run.day, step), **options)
        return run.id
    with step_run(job, name) as run:
        run.build_on_current()
        run.outcome = step.load()(run.given(), **options)
        for table in CARRIED_OVER.keys() & run.outcome.tables.keys():
            hand_on(run.connection, job.day, table, run.outcome.tables[table])
    return run.id
