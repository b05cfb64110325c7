"""Backing up and restoring all that Zygos has stored, with Postgres's own tools. Airflow's history is left out."""

import os
import re
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

from psycopg2.extensions import make_dsn, parse_dsn

from zygos.present.saving import saving
from zygos.runtime.postgres import installed_binaries
from zygos.store.database import DatabaseError, connect, libpq_url, open_connection
from zygos_models.errors import InputError

_SCHEMAS = ("zygos", "zygos_input", "zygos_views")


def back_up(database_url: str, path: Path) -> None:
    """From one snapshot, while runs go on. The file appears whole, or not at all."""
    with saving(path) as draft, connect(database_url):
        draft.touch(0o600)
        _run("pg_dump", database_url, "--format=custom", f"--file={draft}", *(f"--schema={name}" for name in _SCHEMAS))


def restore(database_url: str, path: Path) -> None:
    """In one transaction, and only where nothing is stored. A backup of an earlier release is then upgraded."""
    with path.open("rb") as file:
        if file.read(5) != b"PGDMP":
            raise InputError(f"{path} is not a backup that `zygos backup` wrote")
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(
            "LOCK zygos.run, zygos.source_file; SELECT FROM zygos.run UNION ALL SELECT FROM zygos.source_file LIMIT 1"
        )
        if cursor.fetchall():
            raise InputError("this database is in use; restore into a new ZYGOS_HOME or an empty database")
        cursor.execute(f"DROP SCHEMA {', '.join(_SCHEMAS)} CASCADE")
    _run("pg_restore", database_url, "--single-transaction", "--no-owner", "--no-privileges", str(path.resolve()))
    with connect(database_url):
        pass


def _run(tool: str, database_url: str, *arguments: str) -> None:
    """With the bundled tool, or for a newer server, the one on the PATH. The password is on no command line."""
    with closing(open_connection(database_url)) as connection:
        major = connection.server_version // 10_000
    for program in filter(None, (str(installed_binaries() / tool), shutil.which(tool))):
        found = re.search(
            r"\d+", subprocess.run([program, "--version"], capture_output=True, text=True, check=False).stdout
        )
        if found and int(found[0]) >= major:
            break
    else:
        raise DatabaseError(f"the server is Postgres {major}; put its {tool} on the PATH")
    parts = parse_dsn(libpq_url(database_url))
    env = os.environ | ({"PGPASSWORD": parts.pop("password")} if "password" in parts else {})
    done = subprocess.run(
        [program, f"--dbname={make_dsn(**parts)}", *arguments], env=env, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise DatabaseError(f"{tool} failed, and changed nothing: {done.stderr.strip()[-500:]}")
