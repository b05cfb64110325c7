"""The files that feeds have delivered. A revision supersedes without erasing, and marks the days that it changes."""

from collections.abc import Sequence
from datetime import date

from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

from zygos.feeds.delivery import Delivery
from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile, read_files
from zygos.sources.ipto.workbooks import revision
from zygos.sources.revisions import days_reached, row_digests
from zygos.sources.text.document import Document
from zygos.store.evidence import keep_files, kept_content
from zygos_models.errors import InputError

_LAST_OF_EACH_TOPIC = """
    SELECT DISTINCT ON (topic) id, name, sha256, revision FROM zygos.delivery
    WHERE %(day)s BETWEEN first_day AND last_day AND topic = coalesce(%(topic)s, topic)
    ORDER BY topic, revision DESC, id DESC"""


def delivered(connection: Connection, day: date, options: FileOptions) -> list[SourceFile]:
    """The latest revision of each file that the feeds have brought for the day."""
    with connection, connection.cursor() as cursor:
        cursor.execute(_LAST_OF_EACH_TOPIC, {"day": day, "topic": None})
        return [file for n, name, sha256, _ in cursor.fetchall() for file in _read(cursor, n, name, sha256, options)]


def delivered_to_provider(connection: Connection, first: date, last: date, options: FileOptions) -> list[SourceFile]:
    """For those days: every revision of IPTO's prices, and the last of each file from the SCADA drop folder."""
    with connection, connection.cursor() as cursor:
        cursor.execute(
            "SELECT id, name, sha256 FROM zygos.delivery d WHERE first_day <= %s AND last_day >= %s "
            "AND (starts_with(topic, 'ipto_IMBABE') OR starts_with(topic, 'scada ') "
            "AND id = (SELECT max(id) FROM zygos.delivery WHERE topic = d.topic)) ORDER BY id DESC",
            (last, first),
        )
        return [file for n, name, sha256 in cursor.fetchall() for file in _read(cursor, n, name, sha256, options)]


def _read(cursor: Cursor, number: int, name: str, sha256: str, options: FileOptions) -> list[SourceFile]:
    return read_files(Document(name, kept_content(cursor, sha256), options, delivery=number))


def receive(
    connection: Connection, delivery: Delivery, files: Sequence[SourceFile], options: FileOptions
) -> list[date] | None:
    """`files` are the delivery, read. Returns the stored days that are now stale, or None if it brings nothing new."""
    document, (first, last) = Document(delivery.name, delivery.content), delivery.days or days_reached(files)
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('zygos archive'))")
        cursor.execute(
            "SELECT id, name, sha256, first_day <= %s AND last_day >= %s FROM zygos.delivery "
            "WHERE topic = %s AND revision = %s AND first_day <= %s AND last_day >= %s ORDER BY id DESC LIMIT 1",
            (first, last, delivery.topic, delivery.revision, last, first),
        )
        # ENTSO-E stamps every reply, so the same values never come in the same bytes.
        for number, name, sha256, covers in cursor.fetchall():
            if covers and (
                sha256 == document.sha256
                or row_digests(_read(cursor, number, name, sha256, options)) == row_digests(files)
            ):
                return None
        stale = [day for day in _stored_days(cursor, first, last) if _changes(cursor, delivery, files, day, options)]
        keep_files(cursor, [document])
        cursor.execute(
            "INSERT INTO zygos.delivery (topic, name, sha256, revision, first_day, last_day) "
            "VALUES (%s, %s, %s, %s, %s, %s)",
            (delivery.topic, delivery.name, document.sha256, delivery.revision, first, last),
        )
        mark_stale(cursor, stale, delivery.name)
    return stale


def remember_listed(connection: Connection, delivery: Delivery) -> None:
    """Note that this entry of a service's listing has been taken. The index of files keeps it, as a path of its own."""
    if delivery.listed_as and delivery.days:
        with connection, connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO zygos.file_index VALUES (%s, 'listed', %s, %s) ON CONFLICT DO NOTHING",
                (delivery.listed_as, *delivery.days),
            )


def listed_and_taken(connection: Connection, first: date) -> set[str]:
    """The `listed_as` of each delivery that has been taken for that day or a later one."""
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT path FROM zygos.file_index WHERE mark = 'listed' AND last_day >= %s", (first,))
        return {path for (path,) in cursor.fetchall()}


def _stored_days(cursor: Cursor, first: date, last: date) -> list[date]:
    cursor.execute(
        "SELECT DISTINCT day FROM zygos.run WHERE step = 'ingest' AND day BETWEEN %s AND %s "
        "AND (state = 'running' OR state IN ('staged', 'current') AND inputs <> '{}') ORDER BY day",
        (first, last),
    )
    return [day for (day,) in cursor.fetchall()]


def _changes(cursor: Cursor, delivery: Delivery, files: Sequence[SourceFile], day: date, options: FileOptions) -> bool:
    cursor.execute(_LAST_OF_EACH_TOPIC, {"day": day, "topic": delivery.topic})
    for number, name, sha256, before in cursor.fetchall():
        return before <= delivery.revision and row_digests(
            _read(cursor, number, name, sha256, options), day
        ) != row_digests(files, day)
    return bool(row_digests(files, day))


def mark_stale(cursor: Cursor, days: Sequence[date], name: str) -> None:
    """Note on each day's inputs that `name` has since brought something else for it."""
    cursor.execute(
        "UPDATE zygos.run SET revised = array_append(array_remove(revised, %(name)s), %(name)s) "
        "WHERE step = 'ingest' AND state IN ('running', 'staged', 'current') AND day = ANY(%(days)s::date[])",
        {"name": name, "days": list(days)},
    )


def mark_revised(connection: Connection, file: SourceFile, other_than: date) -> list[date]:
    """For a file in a folder: the stored days that used an earlier version, and for which this one has other rows."""
    document, (identity, number), stale = file.document, revision(file.document.name), []
    with connection, connection.cursor() as cursor:
        cursor.execute(
            "SELECT day, inputs FROM zygos.run WHERE step = 'ingest' AND state = 'current' "
            "AND day BETWEEN %s AND %s AND day <> %s ORDER BY day",
            (*days_reached([file]), other_than),
        )
        earlier: dict[str, list[SourceFile]] = {}
        for day, inputs in cursor.fetchall():
            versions = [
                (revision(name)[1], name, sha256) for name, sha256 in inputs.items() if revision(name)[0] == identity
            ]
            if not versions or document.sha256 in inputs.values() or not (rows := row_digests([file], day)):
                continue
            before, name, sha256 = max(versions)
            try:
                earlier[sha256] = earlier.get(sha256) or _read(cursor, 0, name, sha256, document.options)
            except InputError:  # It was read under other settings.
                earlier[sha256] = []
            stale += [day] * (before <= number and not rows <= row_digests(earlier[sha256], day))
        mark_stale(cursor, stale, document.name)
    return stale
