"""Running days through a DAG, several at a time, with progress and a summary."""

import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from datetime import date
from pathlib import Path

import click

from zygos.cli.day_run import DayRun
from zygos.cli.options import warn
from zygos.cli.summary import print_summary
from zygos.present.export import export
from zygos.runtime.postgres import database
from zygos.runtime.process import solver_slots
from zygos.runtime.runners import Runners
from zygos.settings import Settings
from zygos.store.database import connect
from zygos.store.runs import stored_day
from zygos.tables.spec import MODELLED
from zygos_models.calendar import monday_of
from zygos_models.errors import ZygosError


def run_days(
    dag_id: str,
    days: Sequence[date],
    inputs: Sequence[Path],
    settings_file: Path | None,
    jobs: int | None,
    params: Mapping[str, object],
    *,
    summaries: bool = True,
) -> None:
    """A day that fails does not stop the others."""
    if settings_file:
        Settings.read(settings_file)
    conf: dict[str, object] = {"settings": settings_file and str(settings_file), **params}
    if inputs:
        conf["inputs"] = [str(folder) for folder in inputs]
    failures, stop = {}, threading.Event()
    with database() as url, ThreadPoolExecutor(jobs or solver_slots()) as pool:
        runners = Runners(url, has_spare_core=len(days) == 1 and (jobs or solver_slots()) > 1)
        runs = [DayRun(runners, dag_id, day, conf, stop, labelled=len(days) > 1) for day in days]
        futures = {pool.submit(run.execute, before): run for before, run in zip([None, *runs], runs, strict=False)}
        try:
            for count, future in enumerate(as_completed(futures), 1):
                run, error = futures[future], future.result()
                if error:
                    failures[run.day] = error
                elif summaries and not run.unchanged:
                    with connect(url) as connection:
                        print_summary(stored_day(connection, run.day))
                    table = "rtbm_dispatch" if "period" in params else "settlement"
                    click.echo(
                        f"\nSee it all with `zygos report --day {run.day}`, "
                        f"or a table with `zygos export {table} --day {run.day}`."
                    )
                if len(days) > 1:
                    outcome = "failed" if error else "unchanged, so skipped" if run.unchanged else "done"
                    click.echo(f"[{count}/{len(days)}] {run.day} {outcome}")
        finally:
            stop.set()
            runners.close()
            pool.shutdown(cancel_futures=True)
    if failures:
        count_text = f"{len(failures)} of {len(days)} days failed.\n" if len(days) > 1 else ""
        raise ZygosError(count_text + "\n".join(error for _, error in sorted(failures.items())))


def run_week(day: date) -> None:
    """Run the weekly DAG, and print each portfolio's standing."""
    monday = monday_of(day)
    with database() as url, connect(url) as connection, closing(Runners(url)) as runners:
        if error := DayRun(runners, "zygos_weekly", monday, {}, threading.Event()).execute():
            raise ZygosError(error)
        rows, _ = export(connection, "qf_weekly", monday)
    for row in rows.itertuples():
        qf = f"QF {row.qf:.3f} over {row.days} days" if row.days else "no QF"
        standing = f"{row.standing}, {row.failed_of_last_six} failed of the last six" + " (modelled)" * (
            row.basis == MODELLED
        )
        click.echo(f"{row.entity}: {qf}, {row.outcome}; {standing}")
    warn(f"{row.entity}: {row.warning}" for row in rows.dropna(subset="warning").itertuples())
