"""Logins that can read the views, and nothing else."""

import re
import secrets
from urllib.parse import quote

import psycopg2
from psycopg2 import sql
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import encrypt_password

from zygos.store.database import DatabaseError
from zygos_models.errors import InputError

_MARK = "A Zygos analyst"


def add_analyst(connection: Connection, name: str) -> str:
    """Its URL, with a new password. The server only ever sees that password's hash."""
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,62}", name):
        raise InputError("an analyst's name is lower-case letters, digits and underscores")
    password, role = secrets.token_hex(16), sql.Identifier(name)
    statements = (
        "ALTER ROLE {0} LOGIN PASSWORD %s; COMMENT ON ROLE {0} IS %s; ALTER ROLE {0} SET search_path TO zygos_views; "
        "ALTER ROLE {0} SET default_transaction_read_only TO on; GRANT USAGE ON SCHEMA zygos_views TO {0}; "
        "GRANT SELECT ON ALL TABLES IN SCHEMA zygos_views TO {0}; "
        "ALTER DEFAULT PRIVILEGES IN SCHEMA zygos_views GRANT SELECT ON TABLES TO {0}"
    )
    try:
        with connection, connection.cursor() as cursor:
            cursor.execute("SELECT shobj_description(oid, 'pg_authid') FROM pg_roles WHERE rolname = %s", (name,))
            if (found := cursor.fetchall()) and found != [(_MARK,)]:
                raise InputError(f"{name} is a role already, and no analyst; choose another name")
            if not found:
                cursor.execute(sql.SQL("CREATE ROLE {}").format(role))
            cursor.execute(sql.SQL(statements).format(role), (encrypt_password(password, name, cursor), _MARK))
    except psycopg2.ProgrammingError as error:
        raise DatabaseError(f"cannot add the role {name}: {error.diag.message_primary}") from None
    info = connection.info
    return f"postgresql://{name}:{password}@{quote(info.host, safe='')}:{info.port}/{quote(info.dbname, safe='')}"
