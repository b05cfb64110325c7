"""Loading a week for a weekly step."""

from datetime import date, timedelta

from psycopg2.extensions import connection as Connection

from zygos.steps.day import INPUT_STAGES, WRITER, Step, follows
from zygos.steps.weekly.week import Week
from zygos.store.bulk import copy_out
from zygos.store.records import current_records
from zygos.tables import TABLES
from zygos_models.calendar import monday_of


def stored_week(connection: Connection, day: date, step: Step) -> Week:
    """The week in which `day` lies, with what `step` reads, all from one snapshot."""
    monday, (daily_step,) = monday_of(day), follows(step.name)
    first, sunday = date.min if step.looks_back else monday, monday + timedelta(days=6)
    with connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        cursor.execute("SELECT day FROM zygos.run WHERE step = %s AND state = 'current' ORDER BY day", (daily_step,))
        days_run = [each for (each,) in cursor.fetchall()]
        current = {each: current_records(cursor, each) for each in days_run if monday <= each <= sunday}
        tables, entities = {}, {}
        for name in step.reads:
            if name in INPUT_STAGES:
                ingests = {each: records[daily_step].upstream["ingest"] for each, records in current.items()}
                entities = {each: copy_out(cursor, TABLES["entities"], [run]) for each, run in ingests.items()}
                continue
            cursor.execute(
                "SELECT id FROM zygos.run WHERE step = %s AND state = 'current' AND day BETWEEN %s AND %s",
                (WRITER[name], first, sunday),
            )
            tables[name] = copy_out(cursor, TABLES[name], [run for (run,) in cursor.fetchall()])
    return Week(monday, current, tables, entities, max(days_run, default=None))
