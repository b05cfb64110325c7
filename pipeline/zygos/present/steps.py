"""A step's run in words."""

from collections.abc import Iterator

import pandas as pd

from zygos.market.periods import describe
from zygos.present.labels import words
from zygos.steps.records import Record
from zygos.store.bulk import copy_out
from zygos.store.database import connect
from zygos.store.records import select_records
from zygos.tables import TABLES


def stopped_at(status: str) -> str:
    """The words for a solver's status other than `optimal`."""
    return f"stopped at its {words(status)}"


def solver_outcome(record: Record) -> str:
    """The objective and the gap; nothing for a step that solves nothing."""
    if record.solver_status is None or record.objective is None or record.gap is None:
        return ""
    stopped = "" if record.solver_status == "optimal" else f", {stopped_at(record.solver_status)}"
    return f"objective {record.objective:,.0f} €, gap {record.gap:.2%}{stopped}"


def describe_run(database_url: str, run_id: int) -> list[str]:
    """The lines for a task's log: what was stored, its notes, and any slack."""
    with connect(database_url) as connection, connection.cursor() as cursor:
        (record,) = select_records(cursor, "id = %s", run_id)
        slacks = list(real_time_slacks(copy_out(cursor, TABLES["rtbm_slack"], [run_id])))
    stored = f"{record.step} for {record.day} stored as run {record.id}. {solver_outcome(record)}".strip()
    return [stored, *record.notes, *(slacks or ["no slack was used"] * (record.step == "rtbm"))]


def real_time_slacks(slacks: pd.DataFrame) -> Iterator[str]:
    """A line for each kind of constraint that gave way."""
    for kind, rows in slacks.groupby("kind"):
        size = f"up to {rows['mw'].max():,.1f} MW in {describe(rows['period'])}"
        yield f"{kind.replace('_', ' ')} of {size} (see rtbm_slack)"
