"""A step's run in words."""

from zygos.store.database import connect
from zygos.store.records import Record, select_records


def solver_outcome(record: Record) -> str:
    if record.solver_status is None or record.objective is None or record.gap is None:
        return ""
    stopped = ", stopped at its time limit" if record.solver_status == "time_limit" else ""
    return f"objective {record.objective:,.0f} €, gap {record.gap:.2%}{stopped}"


def describe_run(database_url: str, run_id: int) -> list[str]:
    with connect(database_url) as connection, connection.cursor() as cursor:
        (record,) = select_records(cursor, "id = %s", run_id)
    return [
        f"{record.step} for {record.day} stored as run {record.id}. {solver_outcome(record)}".strip(),
        *record.notes,
    ]
