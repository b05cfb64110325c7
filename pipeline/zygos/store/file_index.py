"""The days that each file in a folder is for, so that a day opens only its own, however many have piled up."""

import hashlib
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from psycopg2.extensions import connection as Connection

from zygos.settings.files import FileOptions
from zygos.steps.records import code_version


class FileIndex:
    """A `DayIndex` in Postgres. A file counts as new once it, the options or the code have changed."""

    def __init__(self, connection: Connection, options: FileOptions, paths: Iterable[Path], reader: str) -> None:
        """What one `reader` has seen is still new to another."""
        self._connection, how = connection, f"{code_version()} {options.model_dump_json()}"
        self._marks = {path: (f"{reader} {path.resolve().as_uri()}", _mark(path, how)) for path in paths}
        with connection, connection.cursor() as cursor:
            cursor.execute(
                "SELECT path, mark, first_day, last_day FROM zygos.file_index WHERE path = ANY(%s)",
                ([where for where, _ in self._marks.values()],),
            )
            self._days = {(where, mark): (first, last) for where, mark, first, last in cursor.fetchall()}

    def days(self, path: Path) -> tuple[date, date] | None:
        """None if the file has not been read as it is now."""
        return self._days.get(self._marks[path])

    def remember(self, path: Path, days: tuple[date, date]) -> None:
        """Note the days of a file that has just been read."""
        with self._connection, self._connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO zygos.file_index VALUES (%s, %s, %s, %s) ON CONFLICT (path) "
                "DO UPDATE SET mark = excluded.mark, first_day = excluded.first_day, last_day = excluded.last_day",
                (*self._marks[path], *days),
            )


def _mark(path: Path, how: str) -> str:
    """No program can set a file's ctime back, as it can its mtime."""
    status = path.stat()
    return hashlib.sha256(
        f"{how} {status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode()
    ).hexdigest()
