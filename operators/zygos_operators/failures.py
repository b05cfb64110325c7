"""Making a task's failure show in the run records, even if its step never began."""

from typing import Any

from zygos.steps.day import DAILY_STEPS, PROVIDER_STEPS
from zygos_operators.base import DayOperator


def record_failure(context: Any) -> None:
    """An `on_failure_callback`. Without it, a step whose task could not start would still look done.

    A task that only leads up to a step, such as `fetch`, counts against that step.
    """
    from zygos.store import runs

    task = context["task"]
    if not isinstance(task, DayOperator):
        return
    # For a task that was killed, Airflow calls this elsewhere, on a copy whose templates are not filled in.
    task.day = task.render_template(task.day, context)
    job = task.job(context)
    follower: Any = task
    while not hasattr(follower, "step") and len(after := list(follower.downstream_list)) == 1:
        follower = after[0]
    if (step := getattr(follower, "step", "")) in DAILY_STEPS | PROVIDER_STEPS:
        cause = " ".join(str(context.get("exception") or "it was killed, or could not start").split())
        runs.record_failure(job, step, f"the task {task.task_id} failed: {cause}")
