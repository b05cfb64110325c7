"""One day's DAG run, as a command watches it."""

import re
import threading
import time
from concurrent.futures import CancelledError
from contextlib import ExitStack
from datetime import UTC, date, datetime
from pathlib import Path

import click
import psycopg2

from zygos.cli.summary import step_line
from zygos.runtime.airflow import require_own_sessions
from zygos.runtime.home import full_disk, log_folder
from zygos.runtime.postgres import database
from zygos.runtime.runners import Runners
from zygos.steps.records import Record
from zygos.store import turns
from zygos.store.database import DatabaseError, connect
from zygos.store.records import select_records


class DayRun:
    """Prints each step as it ends. No other `zygos run` works on the same day meanwhile."""

    def __init__(
        self,
        runners: Runners,
        dag_id: str,
        day: date,
        conf: dict[str, object],
        stop: threading.Event,
        *,
        labelled: bool = False,
    ) -> None:
        self.day, self._dag_id, self._conf, self._stop = day, dag_id, conf, stop
        self._runners, self._url = runners, runners.database_url
        self._label, self._after, self._told = f"  {day}" * labelled, 0, False
        self._lost_database = False
        self._ended: dict[int, Record] = {}
        self._begun, self._until_closed = threading.Event(), ExitStack()

    @property
    def unchanged(self) -> bool:
        """Whether the day was skipped, since its inputs, settings and code were the same."""
        return [record.state for record in self._ended.values()] == ["unchanged"]

    def execute(self, day_before: "DayRun | None" = None) -> str | None:
        """The reason if it failed. It begins only once the day before has made known that it is under way."""
        log, began = log_folder() / f"{self.day}_{datetime.now(UTC):%Y%m%dT%H%M%S}.log", time.monotonic()
        with ExitStack() as held:
            held.callback(self._begun.set)
            require_own_sessions(self._url)
            connection = held.enter_context(connect(self._url))
            held.enter_context(turns.holding(self._url, turns.DAY, self.day, self._wait))
            held.enter_context(self._until_closed).enter_context(
                turns.holding(self._url, turns.CLOSING_STATE, self.day, self._wait)
            )
            self._begun.set()
            while day_before and not day_before._begun.wait(0.3):
                self._wait()
            with connection, connection.cursor() as cursor:
                cursor.execute("SELECT coalesce(max(id), 0) FROM zygos.run")
                self._after, self._connection = cursor.fetchall()[0][0], connection
            click.echo(f"Running {self._dag_id} for {self.day}. Airflow's log: {log}")
            succeeded = self._runners.run(
                self._dag_id, {**self._conf, "day": self.day.isoformat()}, log, lambda: self._update(held)
            )
            self._update(held)
        if succeeded:
            click.echo(f"{self._label}  done in {time.monotonic() - began:.0f} s".lstrip().capitalize() + ".")
            return None
        errors = {record.step: record.error for record in self._ended.values()}
        causes = [f"{step}: {error}" for step, error in errors.items() if error and error != "interrupted"]
        lost = (
            f"the database went away during {self.day}; nothing stored is lost, so run it again" * self._lost_database
        )
        unknown = f"Airflow stopped before {self.day} was finished; see {log}"
        return "\n".join(causes) or full_disk() or lost or _last_failure(log) or unknown

    def _wait(self) -> None:
        if not self._told:
            click.echo(f"Waiting for another run of {self.day} to end.")
        self._told = True
        if self._stop.wait(0.3):
            raise CancelledError

    def _update(self, held: ExitStack) -> None:
        """It outlasts a restart of Postgres, as the tasks do."""
        if self._stop.is_set():
            raise CancelledError
        records = []
        try:
            if self._connection.closed:
                self._connection = held.enter_context(connect(held.enter_context(database())))
            with self._connection, self._connection.cursor() as cursor:
                records = select_records(cursor, "id > %s AND day = %s AND state <> 'running'", self._after, self.day)
        except (psycopg2.Error, DatabaseError):
            self._lost_database = True
        for record in (record for record in records if record.id not in self._ended):
            self._ended[record.id] = record
            click.echo(self._label + step_line(record))
            if record.step == "afrr" and not record.error:
                self._until_closed.close()


def _last_failure(log: Path) -> str | None:
    """The notifier's line, for a task that keeps no run record."""
    found = re.findall(
        r"Zygos: (\w+ of \w+ failed for [^\n]*?)(?: \[[\w.]+\].*)?$", log.read_text(errors="replace"), re.MULTILINE
    )
    return found[-1] if found else None
