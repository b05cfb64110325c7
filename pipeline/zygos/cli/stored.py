"""The commands' way to the database."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg2
from psycopg2.extensions import connection as Connection

from zygos.runtime.postgres import database
from zygos.store.database import DatabaseError, connect


@contextmanager
def stored() -> Iterator[Connection]:
    with database() as url, connect(url) as connection:
        try:
            yield connection
        except (psycopg2.OperationalError, psycopg2.InterfaceError) as error:
            raise DatabaseError(f"the database went away: {str(error).splitlines()[0]}") from None
