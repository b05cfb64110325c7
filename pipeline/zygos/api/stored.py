"""The way to the database, and to what is worked out from the stored days without being stored itself."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import pandas as pd
import psycopg2
from psycopg2.extensions import connection as Connection

from zygos.runtime.postgres import database
from zygos.steps.day import STEPS
from zygos.steps.weekly.notices import notice_texts
from zygos.steps.weekly.statements import statement_lines
from zygos.store.database import DatabaseError, connect
from zygos.store.weeks import stored_week


@contextmanager
def stored() -> Iterator[Connection]:
    """A connection to `ZYGOS_DATABASE_URL`, or to the embedded Postgres, which is started if need be."""
    with database() as url, connect(url) as connection:
        try:
            yield connection
        except (psycopg2.OperationalError, psycopg2.InterfaceError) as error:
            raise DatabaseError(f"the database went away: {str(error).splitlines()[0]}") from None


def weekly_notices(day: date) -> dict[str, str]:
    """By provider, for the week in which `day` lies."""
    with stored() as connection:
        return notice_texts(stored_week(connection, day, STEPS["notices"]))


def weekly_statements(day: date) -> tuple[pd.DataFrame, list[str]]:
    """Every provider's lines for the week in which `day` lies, and any warning about them."""
    with stored() as connection:
        return statement_lines(stored_week(connection, day, STEPS["statements"]))
