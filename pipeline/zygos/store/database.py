"""Connecting, and bringing the schema up to date."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg2
from psycopg2.extensions import connection as Connection

from zygos_models.errors import ZygosError

_MIGRATIONS = Path(__file__).with_name("migrations")
SCHEMA_REVISION = max(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))


class DatabaseError(ZygosError):
    """The database cannot be reached or used."""


def libpq_url(url: str) -> str:
    """Without the driver that SQLAlchemy's URLs name."""
    return re.sub(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url)


@contextmanager
def connect(url: str) -> Iterator[Connection]:
    """A connection to the current schema. Use `with connection:` for a transaction."""
    with closing(open_connection(url)) as connection:
        with connection, connection.cursor() as cursor:
            cursor.execute("SET TIME ZONE 'UTC'; SET DateStyle TO ISO; SET extra_float_digits TO 1")
        if _revision(connection) != SCHEMA_REVISION:
            migrate(url)
        yield connection


def open_connection(url: str) -> Connection:
    """A bare connection. No error shows the URL, which holds the password."""
    try:
        return psycopg2.connect(libpq_url(url), client_encoding="UTF8", connect_timeout=20, application_name="zygos")
    except psycopg2.ProgrammingError:
        # libpq's own message quotes the URL, password and all.
        raise DatabaseError("the database URL is not of the form postgresql://user:password@host:port/name") from None
    except psycopg2.OperationalError as error:
        if url.count("@") > 1:
            raise DatabaseError("cannot reach the database; write any @ in its password as %40") from None
        raise DatabaseError(f"cannot reach the database: {' '.join(str(error).split())}") from None


def _revision(connection: Connection) -> str | None:
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('zygos.alembic_version')")
        if cursor.fetchall()[0][0] is None:
            return None
        cursor.execute("SELECT max(version_num) FROM zygos.alembic_version")
        revision: str | None = cursor.fetchall()[0][0]
    if revision and revision > SCHEMA_REVISION:
        raise DatabaseError(f"the database has schema {revision}, from a newer Zygos; this one knows {SCHEMA_REVISION}")
    return revision


def migrate(url: str, revision: str = "head") -> None:
    """In one transaction, under a lock, so that concurrent tasks can all ask for it."""
    import sqlalchemy
    from alembic import command
    from alembic.config import Config

    engine = sqlalchemy.create_engine(
        "postgresql+psycopg2://", creator=lambda: open_connection(url), poolclass=sqlalchemy.NullPool
    )
    with engine.begin() as connection:
        connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('zygos schema'))")
        connection.exec_driver_sql("CREATE SCHEMA IF NOT EXISTS zygos")
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, revision)
