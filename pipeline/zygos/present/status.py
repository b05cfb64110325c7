"""Where each day stands: its steps, what is stale or has failed, and its warnings."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

from zygos.present.provisional import why_provisional
from zygos.present.steps import solver_outcome
from zygos.steps.day import DAILY_STEPS, MONTHLY_STEPS, PROVIDER_STEPS, WEEKLY_STEPS
from zygos.steps.records import Record, is_own_books, why_outdated
from zygos.store.records import close_interrupted, select_records
from zygos.store.runs import stored_day
from zygos.tables.spec import MODELLED, SUPPLIED

_LATEST_DAYS = 14


def status(connection: Connection, first: date | None, last: date | None, today: date | None = None) -> pd.DataFrame:
    """A row per day and step. Without days, the latest that have been run.

    Each row of a day that is provisional on `today`, by default the real one, says what the day awaits.
    """
    with connection, connection.cursor() as cursor:
        close_interrupted(cursor)
        if first is None:
            cursor.execute("SELECT DISTINCT day FROM zygos.run ORDER BY day DESC LIMIT %s", (_LATEST_DAYS,))
            days = sorted(day for (day,) in cursor.fetchall())
        else:
            days = list(pd.date_range(first, last or first).date)
        steps = {day: list(_day(cursor, day)) for day in days}
    rows = [(*row, awaited) for day in days for awaited in [_awaited(connection, day, today)] for row in steps[day]]
    return pd.DataFrame(
        rows, columns=["day", "step", "state", "finished", "basis", "detail", "warnings", "provisional"]
    )


def _awaited(connection: Connection, day: date, today: date | None) -> str:
    results = stored_day(connection, day)
    if "ingest" not in results.current:
        return ""
    return "; ".join(why_provisional(results.tables["system"], results.current["ingest"], today))


def _day(cursor: Cursor, day: date) -> Iterator[tuple[object, ...]]:
    records = select_records(cursor, "day = %s", day)
    current, latest = {r.step: r for r in records if r.state == "current"}, {r.step: r for r in records}
    daily = PROVIDER_STEPS if is_own_books(latest) else DAILY_STEPS
    for step in (*daily, *(step for step in WEEKLY_STEPS | MONTHLY_STEPS if step in latest)):
        record, attempt = current.get(step), latest.get(step)
        state, detail = _state(record, attempt, current)
        if record is None:
            yield day, step, state, None, None, detail, ""
        else:
            basis = MODELLED if record.modelled else SUPPLIED
            yield day, step, state, record.finished, basis, detail, " | ".join(record.notes)


def _state(record: Record | None, attempt: Record | None, current: dict[str, Record]) -> tuple[str, str]:
    if attempt and attempt.state in ("running", "waiting", "failed", "rejected"):
        kept = "; its earlier result is kept" * bool(record and attempt.error)
        return attempt.state, " ".join((attempt.error or "").split()) + kept
    if record is None:
        return "staged" if attempt and attempt.state == "staged" else "not_run", ""
    reason = why_outdated(record, current)
    return ("stale", reason) if reason else ("done", solver_outcome(record))
