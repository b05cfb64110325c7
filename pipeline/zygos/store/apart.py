"""Running a step in a process of its own, so that it can be ended at any moment.

Airflow's timeout is a signal, and Python handles none until HiGHS returns. So the task only waits, and a child does the
work. Killing the child loses nothing, since a step stores its result in one transaction.
"""

from contextlib import suppress
from functools import partial

from zygos.steps.child import CAN_FORK, Child, Ended, forks_from_here
from zygos.steps.day import STEPS
from zygos.store.database import DatabaseError
from zygos.store.runs import Job, record_failure
from zygos.store.steps import run_step


def run_apart(job: Job, name: str, *, limit_s: float | None = None, **options: object) -> int:
    """`run_step`, in a child that is killed after `limit_s`, or as soon as this process is interrupted or dies."""
    if not CAN_FORK:
        return run_step(job, name, **options)
    if name in STEPS and forks_from_here():
        STEPS[name].load()  # Imported once, for all the children to come.
    try:
        with Child(partial(run_step, job, name, **options)) as child:
            outcome = child.outcome(limit_s)
    except BaseException as error:
        cause = str(error) if isinstance(error, Ended) else "its task timed out or was stopped"
        with suppress(DatabaseError):
            record_failure(job, name, cause)
        raise
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
