"""Where each day stands, as the table that `zygos status` prints."""

from datetime import UTC, date, datetime

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.present.standing import MARKS, StepStanding, awaited, standings
from zygos.store.gates import owed_gates
from zygos.store.records import close_interrupted
from zygos.store.standing import stored_days
from zygos.tables.spec import MODELLED, SUPPLIED

_LATEST_DAYS = 14
_COLUMNS = ["day", "step", "state", "finished", "basis", "detail", "warnings", "provisional", *MARKS]


def status(connection: Connection, first: date | None, last: date | None, today: date | None = None) -> pd.DataFrame:
    """A row per day and step. Without days, the latest that have been run or have missed a gate.

    Each row of a day that is provisional on `today`, by default the real one, says what the day awaits.
    """
    now = datetime.now(UTC)
    with connection, connection.cursor() as cursor:
        close_interrupted(cursor)
        late = [owed for owed in owed_gates(cursor, now) if owed.is_late(now)]
        if first is None:
            asked = sorted({*stored_days(cursor), *(owed.day for owed in late)})[-_LATEST_DAYS:]
        else:
            asked = list(pd.date_range(first, last or first).date)
        days = standings(cursor, asked, late)
        provisional = awaited(cursor, days, today)
    rows = [_row(each, provisional.get(day, "")) for day, steps in days.items() for each in steps.values()]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _row(standing: StepStanding, provisional: str) -> dict[str, object]:
    record = standing.record
    return {
        "day": standing.day,
        "step": standing.step,
        "state": standing.state,
        "finished": record and record.finished,
        "basis": record and (MODELLED if record.modelled else SUPPLIED),
        "detail": standing.detail,
        "warnings": " | ".join(record.notes if record else ()),
        "provisional": provisional,
        **{mark: standing.marks.get(mark, "") for mark in MARKS},
    }
