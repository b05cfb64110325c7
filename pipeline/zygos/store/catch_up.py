"""Finishing the site's past days: those that were never settled, and those for which a file came late or was revised.

What is due is worked out from the run records each time, so a catch-up that was interrupted resumes by being repeated.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

from psycopg2.extensions import connection as Connection

from zygos.settings import Settings
from zygos.sources.files import read_files
from zygos.sources.inputs import Inputs
from zygos.sources.ipto.workbooks import day_in_name
from zygos.sources.revisions import ALWAYS, days_reached
from zygos.sources.text.document import Document
from zygos.steps.day import DAILY_STEPS, WEEKLY_STEPS
from zygos.steps.ingest.step import MissingInputs
from zygos.steps.records import Record, fresh
from zygos.store import turns
from zygos.store.apart import run_apart
from zygos.store.database import DatabaseError, connect
from zygos.store.file_index import FileIndex
from zygos.store.ingest import accept_inputs, stage_inputs
from zygos.store.records import select_records, up_to_date
from zygos.store.runs import Job
from zygos.store.steps import run_charges, run_step
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError, ZygosError

_DAY = timedelta(days=1)
_LONGEST_STEP_S = 3600
"""What a solve may take in a task of its own. One that is stuck must not hold up the days after it."""


@dataclass(frozen=True)
class Site:
    """The folders and the settings on which the timetable runs its days."""

    folders: Sequence[Path]
    settings_file: Path | None = None

    @property
    def settings(self) -> Settings:
        """As the file now has them."""
        return Settings.read(self.settings_file) if self.settings_file else Settings()


def open_days(database_url: str, site: Site, last: date) -> list[date]:
    """The days up to `last` that the timetable answers for: from the site's first, within `feeds.catch_up_days`."""
    earliest = last - timedelta(days=site.settings.feeds.catch_up_days - 1)
    with connect(database_url) as connection:
        ingests = _records(connection, "step = 'ingest' AND day BETWEEN %s AND %s", earliest, last)
        # A scheduled run counts even if it failed, as it does when the very first days fall in an outage.
        begun = [
            record.day
            for record in ingests
            if (record.airflow_run or "").startswith("scheduled")
            or (record.state == "current" and _is_the_site_s(connection, site, record))
        ]
    first = min(begun, default=last)
    return [first + n * _DAY for n in range((last - first).days + 1)]


def catch_up(job: Job, site: Site, failures: list[str]) -> Iterator[str]:
    """Bring each open day up to `job.day` to an up-to-date settlement, in order, and then their weeks. Yields a log.

    Published ISP runs stand; only a day with none gets ISP1. A day that still lacks an input waits for a later
    catch-up. Any other fault is added to `failures`, and stops no other day.
    """
    if site.settings.provider:
        raise InputError("a provider's site is kept up by zygos_provider_update; pause this DAG")
    days = open_days(job.database_url, site, job.day)
    with connect(job.database_url) as connection:
        arrivals = _dated_files(connection, site)
        for day in days:
            with turns.holding(job.database_url, turns.DAY, day, lambda: time.sleep(1)):
                if reason := _why_due(connection, site, day, arrivals):
                    outcome = _attempt(failures, str(day), _finish, replace(job, day=day), site)
                    yield f"{day}: {reason}; {outcome}"
        for monday in sorted({monday_of(day) for day in days}):
            for name in _weekly_steps_due(connection, monday):
                outcome = _attempt(failures, f"{name} of {monday}", _reissue, replace(job, day=monday), name)
                yield f"The week of {monday}, {name}: {outcome}"


def _records(connection: Connection, condition: str, *values: object) -> list[Record]:
    with connection, connection.cursor() as cursor:
        return select_records(cursor, condition, *values)


def _is_the_site_s(connection: Connection, site: Site, ingest: Record) -> bool:
    """Whether all its files are the site's or the feeds'. A demo, or a day run on other folders, is left alone."""
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT name FROM zygos.delivery WHERE %s BETWEEN first_day AND last_day", (ingest.day,))
        places = {name for (name,) in cursor.fetchall()} | {folder.resolve().name for folder in site.folders}
    return bool(ingest.inputs) and all(name in places or name.split("/")[0] in places for name in ingest.inputs)


@dataclass(frozen=True)
class _Arrival:
    name: str
    written: float
    first_day: date
    last_day: date


def _dated_files(connection: Connection, site: Site) -> list[_Arrival]:
    """The files in the site's folders that are for particular days. An edit of `entities` reopens no settled day."""
    settings = site.settings
    inputs = Inputs([site.folders], settings.files, leaving_out=settings.drop_folders(site.settings_file))
    index, found = FileIndex(connection, settings.files, inputs.paths, reader="catch up"), []
    for path, name in inputs.paths.items():
        if (days := index.days(path)) is None:
            try:
                days = days_reached(read_files(Document.open(path, settings.files, name)))
                index.remember(path, days)
            except InputError:  # Reading its day again will name it. With no day, it stops the next day that is run.
                days = (named, named) if (named := day_in_name(name)) else ALWAYS
        if days[0] > ALWAYS[0]:
            found.append(_Arrival(name, path.stat().st_ctime, *days))
    return found


def _why_due(connection: Connection, site: Site, day: date, arrivals: Sequence[_Arrival]) -> str | None:
    records = _records(connection, "day = %s AND state IN ('current', 'unchanged')", day)
    current = {record.step: record for record in records if record.state == "current"}
    if "ingest" not in current:
        return "it has not been run"
    if not _is_the_site_s(connection, site, current["ingest"]):
        return None
    last_read = max(record.started for record in records if record.step == "ingest").timestamp()
    new_files = [file.name for file in arrivals if file.first_day <= day <= file.last_day and file.written > last_read]
    if arrived := list(dict.fromkeys([*current["ingest"].revised, *new_files])):
        return f"{', '.join(arrived[:3])}{' and more' * (len(arrived) > 3)} arrived"
    return None if set(DAILY_STEPS) <= set(fresh(current)) else "it is not settled"


def _attempt(failures: list[str], what: str, work: Callable[..., str], *arguments: object) -> str:
    try:
        return work(*arguments)
    except DatabaseError:  # It is no fault of this day, and the task is worth another try.
        raise
    except MissingInputs as error:
        return f"it waits, as {' '.join(str(error).split())}"
    except (ZygosError, ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
        failures.append(f"{what}: {error}")
        return f"failed: {error}"


def _finish(job: Job, site: Site) -> str:
    """Read the day again, and run each step whose result does not stand after that."""
    job = replace(job, skip_unchanged=True)
    steps_run = run_outstanding(job, stage_inputs(job, site.folders, site.settings_file), DAILY_STEPS)
    return "settled" if steps_run else "its inputs are the same"


def run_outstanding(job: Job, staged: int, steps: Iterable[str]) -> list[str]:
    """Run each of a day's `steps` after ingest that has no result on the `staged` inputs, and return their names."""
    steps_run = []
    for name in list(steps)[1:]:
        with connect(job.database_url) as connection, connection.cursor() as cursor:
            standing = up_to_date(cursor, job.day).get(name)
        if standing and standing.upstream["ingest"] == staged:
            continue
        if name == "validate":
            accept_inputs(job, staged)
        else:
            run_apart(job, name, limit_s=_LONGEST_STEP_S, **({"kind": "keep"} if name == "isp" else {}))
        steps_run.append(name)
    return steps_run


def _weekly_steps_due(connection: Connection, monday: date) -> list[str]:
    """Those that have been run for the week, but not since one of the days that they read was."""
    last_run: dict[str, datetime] = {
        record.step: record.started
        for record in _records(connection, "day = %s AND step = ANY(%s)", monday, [*WEEKLY_STEPS])
    }
    since = "day BETWEEN %s AND %s AND state = 'current' AND step = ANY(%s) AND finished > %s"
    return [
        name
        for name, step in WEEKLY_STEPS.items()
        if name in last_run
        and _records(
            connection,
            since,
            date.min if step.looks_back else monday,
            monday + 6 * _DAY,
            [*DAILY_STEPS],
            last_run[name],
        )
    ]


def _reissue(job: Job, name: str) -> str:
    run_step(job, name)
    if name == "statements":  # The charges follow from the same settlements.
        run_charges(job)
    return "issued again"
