"""Connecting, saying in a line why a connection failed, and bringing the schema up to date."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg2
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import make_dsn, parse_dsn

from zygos_models.errors import ZygosError

_MIGRATIONS = Path(__file__).with_name("migrations")
SCHEMA_REVISION = max(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))
# Without these, a server that has vanished from the network is waited for for over two hours.
_KEEPALIVES = {"keepalives_idle": 60, "keepalives_interval": 10, "keepalives_count": 6}
_PROBES = 8


class DatabaseError(ZygosError):
    """The database cannot be reached or used."""


def libpq_url(url: str) -> str:
    """Without the driver that SQLAlchemy's URLs name."""
    return re.sub(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url)


@contextmanager
def connect(url: str) -> Iterator[Connection]:
    """A connection to the current schema. Use `with connection:` for a transaction."""
    with explaining(), closing(open_connection(url)) as connection:
        with connection, connection.cursor() as cursor:
            # PgBouncer carries these two from one transaction of a client to its next, and few others.
            cursor.execute("SET TIME ZONE 'UTC'; SET DateStyle TO ISO")
        if _revision(connection) != SCHEMA_REVISION:
            migrate(url)
        yield connection


@contextmanager
def explaining() -> Iterator[None]:
    """A fault of the server or of the connection to it becomes a `DatabaseError` of one line."""
    try:
        yield
    except psycopg2.Error as error:
        # The driver raises its base class when a connection breaks in the middle of a reply.
        if type(error) is psycopg2.DatabaseError or isinstance(
            error, psycopg2.OperationalError | psycopg2.InterfaceError
        ):
            raise DatabaseError(_in_a_line(error)) from None
        raise


def _in_a_line(error: psycopg2.Error) -> str:
    # Leaving a transaction on a broken connection fails too, and hides the first cause.
    while isinstance(error.__context__, psycopg2.Error):
        error = error.__context__
    said = (error.diag.message_primary or str(error)).strip().partition("\n")[0]
    if error.pgcode == "53100" or "No space left" in str(error):
        return "the database's disk is full; nothing stored is lost, so make room and try again"
    if error.pgcode is None or error.pgcode.startswith(("08", "57P")):
        return f"the database went away ({said}); nothing stored is lost, so try again once it is back"
    return f"the database failed: {said}"


def open_connection(url: str) -> Connection:
    """A bare connection. No error shows the URL, which holds the password."""
    try:
        ours = {"client_encoding": "UTF8", "connect_timeout": 20, "application_name": "zygos"}
        return psycopg2.connect(make_dsn(None, **_KEEPALIVES | parse_dsn(libpq_url(url)) | ours))
    except psycopg2.ProgrammingError:
        # libpq's own message quotes the URL, password and all.
        raise DatabaseError("the database URL is not of the form postgresql://user:password@host:port/name") from None
    except psycopg2.OperationalError as error:
        if url.count("@") > 1:
            raise DatabaseError("cannot reach the database; write any @ in its password as %40") from None
        raise DatabaseError(f"cannot reach the database: {' '.join(str(error).split())}") from None


def shares_sessions(url: str) -> bool:
    """Whether a pooler hands one session of the server to several clients, as PgBouncer does by transaction."""

    def session(connection: Connection) -> int:
        with connection, connection.cursor() as cursor:
            cursor.execute("SELECT pg_backend_pid()")
            return cursor.fetchall()[0][0]

    with explaining(), closing(open_connection(url)) as one:
        if session(one) == one.info.backend_pid:  # A pooler makes up the number that it tells its client.
            return False
        with closing(open_connection(url)) as other:
            seen = {(session(one), session(other)) for _ in range(_PROBES)}
    return len(seen) > 1 or any(first == second for first, second in seen)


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
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('zygos schema'))")
            connection.exec_driver_sql("CREATE SCHEMA IF NOT EXISTS zygos")
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, revision)
    except sqlalchemy.exc.OperationalError as error:
        assert isinstance(error.orig, psycopg2.Error)
        raise DatabaseError(_in_a_line(error.orig)) from None
