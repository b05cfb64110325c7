"""The days that each file in a folder is for, so that a day opens only its own, however many have piled up."""

import hashlib
from collections.abc import Collection, Iterable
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
                "SELECT path, mark, first_day, last_day, offers FROM zygos.file_index WHERE path = ANY(%s)",
                ([where for where, _ in self._marks.values()],),
            )
            self._known = {(where, mark): ((first, last), offers) for where, mark, first, last, offers in cursor}

    def days(self, path: Path) -> tuple[date, date] | None:
        """None if the file has not been read as it is now."""
        return self._known.get(self._marks[path], (None, ()))[0]

    def offers(self, path: Path) -> Collection[str]:
        """Whose offers a known file holds."""
        return self._known[self._marks[path]][1]

    def remember(self, path: Path, days: tuple[date, date], offers: Collection[str] = ()) -> None:
        """Note what a file holds that has just been read."""
        self._known[self._marks[path]] = days, offers
        with self._connection, self._connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO zygos.file_index VALUES (%s, %s, %s, %s, %s) ON CONFLICT (path) DO UPDATE "
                "SET (mark, first_day, last_day, offers) = "
                "(excluded.mark, excluded.first_day, excluded.last_day, excluded.offers)",
                (*self._marks[path], *days, sorted(offers)),
            )


def _mark(path: Path, how: str) -> str:
    """No program can set a file's ctime back, as it can its mtime."""
    status = path.stat()
    return hashlib.sha256(
        f"{how} {status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode()
    ).hexdigest()
