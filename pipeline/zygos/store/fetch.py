"""Taking a feed's files into the archive, from which `ingest` reads them on any machine."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

from zygos.feeds.delivery import Delivery
from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile, read_files
from zygos.sources.revisions import days_reached
from zygos.sources.text.document import Document
from zygos.store.archive import delivered, receive, remember_listed
from zygos.store.database import connect
from zygos.store.file_index import FileIndex
from zygos_models import calendar
from zygos_models.errors import InputError


def _outcome(name: str, stale: list[date] | None) -> str:
    if stale is None:
        return f"{name}: unchanged"
    return f"{name}: stored" + f"; now stale: {', '.join(map(str, stale))}" * bool(stale)


def take(
    database_url: str, deliveries: Iterable[Delivery], options: FileOptions, faults: list[str] | None = None
) -> Iterator[str]:
    """A line for each. One that cannot be read is not stored: it is an error, or with `faults` an entry in those."""
    with connect(database_url) as connection:
        for delivery in deliveries:
            try:
                files = read_files(Document(delivery.name, delivery.content, options))
            except InputError as error:
                if faults is None:
                    raise
                faults.append(str(error))
                continue
            yield _outcome(delivery.name, receive(connection, delivery, files, options))
            remember_listed(connection, delivery)


def take_dropped(database_url: str, folder: Path, paths: Iterable[str], options: FileOptions) -> Iterator[str]:
    """A line for each new file. One that cannot be read does not keep the others out."""
    with connect(database_url) as connection:
        index = FileIndex(connection, options, found := [Path(path) for path in paths], reader="drop")
        for path in (path for path in found if index.days(path) is None):
            name = f"{folder.resolve().name}/{path.relative_to(folder).as_posix()}"
            try:
                files = read_files(document := Document.open(path, options, name))
                # A name can be used again for the next stretch of time. Only the same stretch is a revision.
                delivery = Delivery(
                    f"scada {name} {min(_times(files, document)):%Y-%m-%dT%H:%M:%SZ}", name, document.content
                )
            except InputError as error:
                yield f"refused: {error}"
                continue
            yield _outcome(name, receive(connection, delivery, files, options))
            index.remember(path, days_reached(files))


def _times(files: Iterable[SourceFile], document: Document | None = None) -> list[datetime]:
    """The first and the last of each table. With `document`, there must be some, and no row may lack its time."""
    tables = [rows.filter(["start", "time"]) for file in files for _, rows in file.tables]
    if document and (not tables or any(times.empty or times.isna().any(axis=None) for times in tables)):
        raise document.error("it is no table of measurements with a time in every row")
    return [edge for times in tables for edge in (times.min().min(), times.max().max())]


def day_is_dropped(database_url: str, day: date, options: FileOptions) -> bool:
    """Whether the drop folder has delivered something from the day's last hour, or later."""
    with connect(database_url) as connection:
        times = _times(delivered(connection, day, options))
    return bool(times) and max(times) >= calendar.day_end(day) - timedelta(hours=1)
