"""Running days through a DAG, with progress and a summary."""

import time
from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

import click
from psycopg2.extensions import connection as Connection
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from zygos.cli.options import warn
from zygos.report.export import export
from zygos.report.steps import solver_outcome
from zygos.report.summary import summarise
from zygos.runtime.airflow import run_dag
from zygos.runtime.home import home
from zygos.runtime.postgres import database
from zygos.settings import Settings
from zygos.store.database import connect
from zygos.store.records import Record, select_records
from zygos.tables.spec import MODELLED
from zygos_models.calendar import monday_of
from zygos_models.errors import ZygosError


def run_days(
    dag_id: str, days: Sequence[date], inputs: Sequence[Path], settings_file: Path | None, **params: object
) -> None:
    """A day that fails does not stop the others."""
    if settings_file:
        Settings.read(settings_file)
    conf: dict[str, object] = {"settings": settings_file and str(settings_file), **params}
    if inputs:
        conf["inputs"] = [str(folder) for folder in inputs]
    failures = {}
    with database() as url, connect(url) as connection:
        for day in days:
            if error := _run_day(url, connection, dag_id, day, conf):
                failures[day] = error
            else:
                _print_summary(connection, day, "rtbm_dispatch" if "period" in params else "settlement")
    if failures:
        count = f"{len(failures)} of {len(days)} days failed.\n" if len(days) > 1 else ""
        raise ZygosError(count + "\n".join(failures.values()))


def run_week(day: date) -> None:
    monday = monday_of(day)
    with database() as url, connect(url) as connection:
        if error := _run_day(url, connection, "zygos_weekly", monday, {}):
            raise ZygosError(error)
        rows, _ = export(connection, "qf_weekly", monday)
    for row in rows.itertuples():
        qf = f"QF {row.qf:.3f} over {row.days} days" if row.days else "no QF"
        standing = f"{row.standing}, {row.failed_of_last_six} failed of the last six" + " (modelled)" * (
            row.basis == MODELLED
        )
        click.echo(f"{row.entity}: {qf}, {row.outcome}; {standing}")
    warn(f"{row.entity}: {row.warning}" for row in rows.dropna(subset="warning").itertuples())


def _run_day(url: str, connection: Connection, dag_id: str, day: date, conf: dict[str, object]) -> str | None:
    """The reason if it failed."""
    (logs := home() / "logs").mkdir(mode=0o700, exist_ok=True)
    log = logs / f"{day}_{datetime.now(UTC):%Y%m%dT%H%M%S}.log"
    began = time.monotonic()
    with _Progress(connection, day) as progress:
        click.echo(f"Running {dag_id} for {day}. Airflow's log: {log}")
        succeeded = run_dag(url, dag_id, {**conf, "day": day.isoformat()}, log, progress.update)
        progress.update()
    if succeeded:
        click.echo(f"Done in {time.monotonic() - began:.0f} s.")
        return None
    errors = [f"{record.step}: {record.error}" for record in progress.ended.values() if record.error]
    return "\n".join(errors) or f"Airflow stopped before {day} was finished; see {log}"


class _Progress:
    """Prints each step as it ends. Inside the block, no other `zygos run` works on the same day."""

    def __init__(self, connection: Connection, day: date) -> None:
        self._connection, self._day = connection, day
        self.ended: dict[int, Record] = {}

    def __enter__(self) -> "_Progress":
        with self._connection, self._connection.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_lock(hashtext('zygos run'), %s)", (self._day.toordinal(),))
            if not cursor.fetchall()[0][0]:
                click.echo(f"Waiting for another run of {self._day} to end.")
                cursor.execute("SELECT pg_advisory_lock(hashtext('zygos run'), %s)", (self._day.toordinal(),))
            cursor.execute("SELECT coalesce(max(id), 0) FROM zygos.run")
            self._after = cursor.fetchall()[0][0]
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:  # Otherwise the connection is about to close, which releases the lock.
            with self._connection, self._connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtext('zygos run'), %s)", (self._day.toordinal(),))

    def update(self) -> None:
        with self._connection, self._connection.cursor() as cursor:
            records = select_records(cursor, "id > %s AND day = %s AND state <> 'running'", self._after, self._day)
        for record in records:
            if record.id not in self.ended:
                self.ended[record.id] = record
                outcome = "failed" if record.error else solver_outcome(record)
                click.echo(f"  {record.step:<15}{record.seconds:6.1f} s  {outcome}".rstrip())


def _print_summary(connection: Connection, day: date, example: str) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 120
    for heading, lines in summarise(connection, day):
        table = Table(
            Column(min_width=15, no_wrap=True),
            Column(overflow="fold"),
            box=None,
            show_header=False,
            padding=(0, 0, 0, 2),
        )
        for label, text in lines:
            table.add_row(Text(label), Text(text))
        console.print(Text(f"\n{heading}", style="bold"))
        with console.capture() as captured:
            console.print(table)
        click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
    click.echo(f"\nPrint any table with, for example: zygos export {example} --day {day}")
