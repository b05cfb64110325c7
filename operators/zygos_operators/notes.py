"""A run's note names its dispatch day, and says so if a solve stopped short of its gap or used a slack.

Airflow's tasks cannot write notes. So a task leaves its caveats in XCom, and this listener, which the scheduler calls,
copies them to the notes of the task and its run. It keeps whatever a person has written there.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from airflow.listeners import hookimpl

from zygos_operators.days import day_of_run

if TYPE_CHECKING:
    from airflow.models.dagrun import DagRun

CAVEATS = "caveats"
"""The key in XCom."""
_OURS = "Zygos: "
_LONGEST_NOTE = 1000


@hookimpl
def on_dag_run_running(dag_run: DagRun) -> None:
    """Name the day from the start."""
    if is_for_a_day(dag_run):
        _forget_earlier_isp_run(dag_run)
        write_notes(dag_run)


@hookimpl
def on_dag_run_success(dag_run: DagRun) -> None:
    """Add the caveats."""
    if is_for_a_day(dag_run):
        write_notes(dag_run)


@hookimpl
def on_dag_run_failed(dag_run: DagRun) -> None:
    """Add the caveats of the tasks that did end well."""
    on_dag_run_success(dag_run)


def is_for_a_day(run: DagRun) -> bool:
    """Whether it is a run of one of Zygos's DAGs that take a day."""
    return run.dag_id.startswith("zygos_") and run.dag is not None and "day" in run.dag.params


def write_notes(run: DagRun) -> None:
    """In the run's session, which its caller commits. The row's lock keeps two writers from both adding a note."""
    from airflow.models.dagrun import DagRun
    from airflow.models.xcom import XComModel
    from sqlalchemy import select
    from sqlalchemy.orm import object_session

    session = object_session(run)
    assert session is not None and run.dag is not None
    session.execute(select(DagRun.id).where(DagRun.id == run.id).with_for_update(key_share=True))
    left = select(XComModel).where(XComModel.dag_run_id == run.id, XComModel.key == CAVEATS)
    caveats = {row.task_id: XComModel.deserialize_value(row) for row in session.scalars(left)}
    for task in run.get_task_instances(session=session):
        _write_line(task, f"⚠ {caveats[task.task_id]}" if task.task_id in caveats else None)
    day = (run.conf or {}).get("day") if run.run_type != "backfill" else None
    day = day or day_of_run(run.dag.timetable, run)
    period = "the week of" if run.dag_id == "zygos_weekly" else "dispatch day"
    _write_line(run, " ".join([f"{period} {day}.", *(f"⚠ {task}: {text}." for task, text in sorted(caveats.items()))]))


def _write_line(holder: Any, line: str | None) -> None:
    """Put our line before a person's own, in place of our last one. It is cut short to fit; theirs never is."""
    theirs = holder.note or ""
    if theirs.startswith(_OURS):
        theirs = theirs.partition("\n")[2].lstrip("\n")
    room = _LONGEST_NOTE - len(theirs) - len("\n\n")
    ours = f"{_OURS}{line}"[:room] if line and room > len(_OURS) else ""
    note = "\n\n".join(filter(None, [ours, theirs]))
    if note != (holder.note or ""):
        holder.note = note or None


def _forget_earlier_isp_run(run: DagRun) -> None:
    """A backfill that gives no parameters leaves a run that it repeats with its old ones, which may publish again."""
    if run.backfill and not run.backfill.dag_run_conf and run.conf and "isp_run" in run.conf:
        run.conf = {name: value for name, value in run.conf.items() if name not in ("isp_run", "from_period")}
