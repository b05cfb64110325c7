"""Running a step in a process of its own, so that it can be ended at any moment.

Airflow's timeout is a signal, and Python handles none until HiGHS returns. So the task only waits, and a child does the
work. Killing the child loses nothing, since a step stores its result in one transaction.

That also lets one step work beside another where Airflow runs its tasks in turn, as it does for `zygos run`.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import ClassVar

from zygos.steps.child import CAN_FORK, Child, Ended, forks_from_here
from zygos.steps.day import STEPS
from zygos.store.database import DatabaseError
from zygos.store.runs import Job, record_failure
from zygos.store.steps import run_step


class _Ahead:
    """Within `working_ahead`: the steps that are claimed, each with any child that its own task has yet to take."""

    children: ClassVar[dict[str, Child[int] | None] | None] = None


@contextmanager
def working_ahead() -> Iterator[None]:
    """For one DAG run in this process, a task may `begin_ahead` another's step. Any that is left over is ended."""
    children: dict[str, Child[int] | None] = {}
    _Ahead.children = children
    try:
        yield
    finally:
        _Ahead.children = None
        for child in filter(None, children.values()):
            child.end()


def claim(name: str) -> bool:
    """True within `working_ahead`, the first time that any task asks for this step."""
    if not CAN_FORK or _Ahead.children is None or name in _Ahead.children:
        return False
    _Ahead.children[name] = None
    return True


def begin_ahead(job: Job, name: str, **options: object) -> None:
    """Start a step now, after a `claim` to it. Its `run_apart` then only waits for it."""
    assert _Ahead.children is not None
    _Ahead.children[name] = _child(job, name, **options)


def is_ahead(name: str) -> bool:
    """Whether the step was begun before its task, and that has yet to take it over."""
    return bool(_Ahead.children and _Ahead.children.get(name))


def run_apart(job: Job, name: str, *, limit_s: float | None = None, **options: object) -> int:
    """`run_step`, in a child that is killed after `limit_s`, or as soon as this process is interrupted or dies."""
    if not CAN_FORK:
        return run_step(job, name, **options)
    ahead = None
    if _Ahead.children and is_ahead(name):
        ahead, _Ahead.children[name] = _Ahead.children[name], None
    try:
        with ahead or _child(job, name, **options) as child:
            outcome = child.outcome(limit_s)
    except BaseException as error:
        cause = str(error) if isinstance(error, Ended) else "its task timed out or was stopped"
        with suppress(DatabaseError):
            record_failure(job, name, cause)
        raise
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def _child(job: Job, name: str, **options: object) -> Child[int]:
    if name in STEPS and forks_from_here():
        STEPS[name].load()  # Imported once, for all the children to come.
    return Child(partial(run_step, job, name, **options))
