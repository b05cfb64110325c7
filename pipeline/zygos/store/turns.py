"""Locks by which commands take turns. Postgres releases them if their holder is killed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta

import psycopg2
from psycopg2.extensions import connection as Connection

from zygos.store.database import connect

DAY = "zygos run"
"""Held while a command runs a day."""
CLOSING_STATE = "zygos closing state"
"""Held until that day's real time has ended."""


def _call(connection: Connection, function: str, lock: str, day: date) -> bool:
    with connection, connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtext(%s), %s)", (lock, day.toordinal()))
        return bool(cursor.fetchall()[0][0])


@contextmanager
def holding(connection: Connection, lock: str, day: date, meanwhile: Callable[[], None]) -> Iterator[None]:
    """`meanwhile` is called for as long as another holds it."""
    while not _call(connection, "pg_try_advisory_lock", lock, day):
        meanwhile()
    try:
        yield
    finally:
        with suppress(psycopg2.Error):  # A lost connection has released it.
            _call(connection, "pg_advisory_unlock", lock, day)


def await_closing_state(database_url: str, day: date) -> None:
    """Until no command is still working towards the end of real time on the day before."""
    with connect(database_url) as connection:
        _call(connection, "pg_advisory_xact_lock_shared", CLOSING_STATE, day - timedelta(days=1))
