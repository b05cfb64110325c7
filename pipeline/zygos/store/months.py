"""Loading a calendar month for a monthly step."""

from datetime import date

from psycopg2.extensions import connection as Connection

from zygos.settings import Settings
from zygos.steps.day import WRITER
from zygos.steps.monthly.month import MONTH_TABLES, Month, days_of_month
from zygos.steps.records import why_outdated
from zygos.store.bulk import copy_out
from zygos.store.records import current_records
from zygos.tables import TABLES


def stored_month(connection: Connection, day: date, settings: Settings | None = None) -> Month:
    """The month in which `day` lies, from one snapshot.

    The settings are by default those of the day that was settled last.
    """
    with connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        current = {each: current_records(cursor, each) for each in days_of_month(day)}
        settled = {each: records["settlement"] for each, records in current.items() if "settlement" in records}
        runs = {each: {**record.upstream, "settlement": record.id} for each, record in settled.items()}
        tables = {
            name: copy_out(cursor, TABLES[name], [own[WRITER[name]] for own in runs.values()]) for name in MONTH_TABLES
        }
        entities = {each: copy_out(cursor, TABLES["entities"], [own["ingest"]]) for each, own in runs.items()}
        events = copy_out(cursor, TABLES["events"], [own["ingest"] for own in runs.values()][-1:])
    last = max(settled.values(), key=lambda record: record.id, default=None)
    outdated = [each for each, record in settled.items() if why_outdated(record, current[each])]
    return Month(
        day.replace(day=1),
        settings or Settings.parse(last.settings if last else {}),
        tables,
        entities,
        events,
        outdated,
    )
