"""Locks by which commands take turns. Postgres releases them if their holder is killed.

Each belongs to a transaction that stays open on a connection of its own. A session's lock would be simpler, but behind
PgBouncer's transaction pooling a session passes from one client to the next, with its locks.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, timedelta

import psycopg2
from psycopg2.extensions import cursor as Cursor

from zygos.store.database import connect, explaining, open_connection

DAY = "zygos run"
"""Held while a command runs a day."""
CLOSING_STATE = "zygos closing state"
"""Held until that day's real time has ended."""


@contextmanager
def lock_keeper(database_url: str) -> Iterator[Cursor]:
    """A cursor whose transaction's locks last until the block ends. It keeps no snapshot, so it delays no vacuum."""
    with explaining(), closing(open_connection(database_url)) as connection:
        cursor = connection.cursor()
        cursor.execute(
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout TO 0"
        )
        try:
            yield cursor
        finally:
            with suppress(psycopg2.Error):  # A lost connection has released them.
                connection.rollback()


@contextmanager
def holding(database_url: str, lock: str, day: date, meanwhile: Callable[[], None]) -> Iterator[None]:
    """Hold that day's lock inside the block. `meanwhile` is called for as long as another has it."""
    with lock_keeper(database_url) as keeper:
        while True:
            keeper.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s), %s)", (lock, day.toordinal()))
            if keeper.fetchall()[0][0]:
                break
            meanwhile()
        yield


def await_closing_state(database_url: str, day: date) -> None:
    """Until no command is still working towards the end of real time on the day before."""
    day_before = day - timedelta(days=1)
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock_shared(hashtext(%s), %s)", (CLOSING_STATE, day_before.toordinal()))
