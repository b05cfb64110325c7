"""Backing up and restoring all that Zygos has stored, with Postgres's own tools. Airflow's history is left out."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from psycopg2.extensions import make_dsn, parse_dsn

from zygos.present.saving import saving
from zygos.runtime.home import full_disk
from zygos.runtime.postgres_programs import installed_binaries
from zygos.store.database import DatabaseError, connect, libpq_url, open_connection, shares_sessions
from zygos_models.errors import InputError

_SCHEMAS = ("zygos", "zygos_input", "zygos_views")
_SETS_TRANSACTION_TIMEOUT = 17
"""From this version on, pg_restore begins with a setting that older servers refuse."""


def back_up(database_url: str, path: Path) -> None:
    """From one snapshot, while runs go on. The file appears whole, or not at all."""
    major = _server_version(database_url)
    pg_dump = next((program for version, program in _installed("pg_dump") if version >= major), None)
    if pg_dump is None:
        raise DatabaseError(f"the server is Postgres {major}; put pg_dump {major} or newer on the PATH")
    with saving(path) as draft, connect(database_url):
        draft.touch(0o600)
        options = ["--format=custom", f"--file={draft}", *(f"--schema={name}" for name in _SCHEMAS)]
        _run(pg_dump, database_url, *options, writes_to=draft.parent)


def restore(database_url: str, path: Path) -> None:
    """In one transaction, and only where nothing is stored. A backup of an earlier release is then upgraded."""
    with path.open("rb") as file:
        if file.read(5) != b"PGDMP":
            raise InputError(f"{path} is not a backup that `zygos backup` wrote")
    major = _server_version(database_url)
    version, pg_restore = _reader_of(path)
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(
            "LOCK zygos.run, zygos.source_file; SELECT FROM zygos.run UNION ALL SELECT FROM zygos.source_file LIMIT 1"
        )
        if cursor.fetchall():
            raise InputError("this database is in use; restore into a new ZYGOS_HOME or an empty database")
        cursor.execute(f"DROP SCHEMA {', '.join(_SCHEMAS)} CASCADE")
    options = ["--single-transaction", "--no-owner", "--no-privileges", str(path.resolve())]
    if major < _SETS_TRANSACTION_TIMEOUT <= version:
        _restore_into_older(pg_restore, database_url, options)
    else:
        _run(pg_restore, database_url, *options)
    with connect(database_url):
        pass


def _server_version(database_url: str) -> int:
    """The major one. Postgres's tools change their session's settings, so a shared session is refused."""
    if shares_sessions(database_url):
        raise DatabaseError(
            "backups cannot pass through a pooler that shares sessions, as PgBouncer's transaction pooling does; "
            "point ZYGOS_DATABASE_URL at Postgres itself"
        )
    with closing(open_connection(database_url)) as connection:
        return connection.server_version // 10_000


def _installed(tool: str) -> Iterator[tuple[int, Path]]:
    """Each copy with its major version: the bundled ones, oldest first, then the PATH's, and where Debian puts them."""
    bundled = sorted(installed_binaries().parents[1].glob(f"pginstall*/bin/{tool}"))
    on_path = [Path(found)] if (found := shutil.which(tool)) else []
    for program in (*bundled, *on_path, *sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{tool}"))):
        said = subprocess.run([program, "--version"], capture_output=True, text=True, check=False).stdout
        if number := re.search(r"\d+", said):
            yield int(number[0]), program


def _reader_of(backup: Path) -> tuple[int, Path]:
    """The first pg_restore that can read it, with its version. None reads what a newer pg_dump wrote."""
    complaints = {}
    for version, program in _installed("pg_restore"):
        listed = subprocess.run([program, "--list", backup.resolve()], capture_output=True, text=True, check=False)
        if not listed.returncode:
            return version, program
        complaints[version] = " ".join(listed.stderr.split())
    newest = max(complaints)
    if "unsupported version" in complaints[newest]:
        raise DatabaseError(f"{backup} is from a Postgres newer than {newest}; put that one's pg_restore on the PATH")
    raise DatabaseError(f"pg_restore failed, and changed nothing: {complaints[newest]}")


def _restore_into_older(pg_restore: Path, database_url: str, options: list[str]) -> None:
    """Through a script, in which the line that the server would refuse is made a comment."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "restore.sql")
        _run(pg_restore, None, f"--file={script}", *options, writes_to=script.parent)
        with script.open("r+b") as file:
            opening = file.read(4096)
            file.seek(0)
            file.write(opening.replace(b"\nSET transaction_timeout", b"\n--  transaction_timeout"))
        _run(pg_restore.with_name("psql"), database_url, "--no-psqlrc", "--set=ON_ERROR_STOP=1", f"--file={script}")


def _run(program: Path, database_url: str | None, *arguments: str, writes_to: Path | None = None) -> None:
    """The password is on no command line."""
    parts = parse_dsn(libpq_url(database_url)) if database_url else {}
    env = os.environ | ({"PGPASSWORD": parts.pop("password")} if "password" in parts else {})
    target = [f"--dbname={make_dsn(**parts)}"] if database_url else []
    done = subprocess.run([program, *target, *arguments], env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        said = " ".join(done.stderr.split())[-500:]
        raise DatabaseError(
            (writes_to and full_disk(writes_to)) or f"{program.name} failed, and changed nothing: {said}"
        )
