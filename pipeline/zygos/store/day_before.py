"""What stored days hand on to later ones, and which later days a new closing state makes stale."""

from collections.abc import Callable
from datetime import date, timedelta

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.steps.contract import LazyTables
from zygos.steps.day import WRITER
from zygos.store.archive import mark_stale
from zygos.store.records import select_records
from zygos.store.runs import stored_tables
from zygos.tables import INPUT_TABLES, TABLES
from zygos.tables.frames import Tables, conform
from zygos.tables.spec import CARRIED_OVER

# A demo day has no input files, and hands nothing on.
_REAL = "state = 'current' AND inputs <> '{}'"
_LATEST_INGEST = (
    f"id = (SELECT id FROM zygos.run WHERE step = 'ingest' AND day < %s AND {_REAL} ORDER BY day DESC LIMIT 1)"
)


def _table(connection: Connection, name: str, condition: str, *values: object) -> pd.DataFrame:
    with connection, connection.cursor() as cursor:
        records = select_records(cursor, condition, *values)
    return stored_tables(connection, [record.id for record in records])[name]


def earlier_tables(connection: Connection, day: date, await_day_before: Callable[[], None]) -> Tables:
    """The `earlier` of `zygos.steps.ingest.day_before`, from the stored days."""

    def fetch(name: str) -> pd.DataFrame:
        if name in INPUT_TABLES:
            return _table(connection, name, _LATEST_INGEST, day)
        await_day_before()
        with connection, connection.cursor() as cursor:
            records = {
                each.step: each for each in select_records(cursor, f"day = %s AND {_REAL}", day - timedelta(days=1))
            }
        writer, ids = records.get(WRITER[name]), {(step, record.id) for step, record in records.items()}
        if writer is None or (writer.step == "afrr" and not writer.upstream.items() <= ids):
            return conform(TABLES[name])
        return stored_tables(connection, [writer.id])[name]

    return LazyTables(fetch)


def hand_on(connection: Connection, day: date, name: str, closing: pd.DataFrame) -> None:
    """Mark the next day as stale, if it started from another closing state of this one than the new table `name`.

    A new plan of the ISP changes nothing for a day that started from real time.
    """
    next_day, table = day + timedelta(days=1), INPUT_TABLES["initial_conditions"]
    taken = _table(connection, table.name, f"step = 'ingest' AND day = %s AND {_REAL}", next_day)
    replaces = CARRIED_OVER if name == "real_time_closing_state" else [name]
    taken = taken[taken["source"].isin([f"{CARRIED_OVER[each]}{day}" for each in replaces])]
    now = conform(table, closing.assign(day=next_day)).set_index("entity").reindex(taken["entity"])
    columns = [name for name in table.names if name != "entity"]
    if len(taken) and not now[columns].equals(taken.set_index("entity")[columns]):
        with connection, connection.cursor() as cursor:
            mark_stale(cursor, [next_day], f"a new closing state of {day}")
