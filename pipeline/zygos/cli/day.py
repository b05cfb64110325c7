"""The command that runs whole days on files alone."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from zygos.cli.options import EXISTING, day_option, day_range, file_options, isp_options, request_for
from zygos.runtime.process import solver_slots

if TYPE_CHECKING:
    from zygos.steps.records import Record


@click.command("day")
@click.argument("folders", metavar="DIR…", type=EXISTING, nargs=-1, required=True)
@day_option(required=True)
@day_option("--to", help="Run every day up to this one as well, each from the closing state of the one before.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), required=True, help="The folder for the results."
)
@isp_options
@file_options
def whole_day(
    folders: tuple[Path, ...],
    day: date,
    to: date | None,
    out: Path,
    isp_run: str | None,
    from_period: int | None,
    **options: Any,
) -> None:
    """Run dispatch days on the files in DIR, with no database and no Airflow. Of several DIRs, the later wins.

    It writes each result table as OUT/TABLE.csv, and each day's report. An ISP run other than isp1 builds on the runs
    that OUT holds. If any day fails, OUT is left as it was.
    """
    days, isp_run = day_range(day, to), isp_run or "isp1"
    if any(folder.resolve().is_relative_to(out.resolve()) for folder in folders):
        raise click.BadParameter("it holds the inputs; give the results a folder of their own", param_hint="--out")
    click.echo(f"Running {day}{f' to {to}' * (len(days) > 1)} in memory.", err=True)
    from zygos.api.days import DAILY_TABLES, run_days
    from zygos.cli.summary import print_summary, step_line
    from zygos.present.folder import adding_days, drafting, written_tables

    def progress(record: Record) -> None:
        click.echo(f"  {record.day}" * (len(days) > 1) + step_line(record), err=True)

    request = request_for(folders, options, later_wins=True, leaving_out=[out])
    if isp_run != "isp1":
        request = replace(
            request, results=written_tables(out, (name for name in DAILY_TABLES if name.startswith("isp_")))
        )
    two_cores = solver_slots() > 1
    with drafting(out) as draft, adding_days(draft, DAILY_TABLES, days, two_cores=two_cores) as add_day:
        for results in run_days(request, days[0], days[-1], isp_run, from_period, progress, two_cores=two_cores):
            add_day(results)
            print_summary(results)
    click.echo(f"\nWrote {len(DAILY_TABLES)} tables to {out}. See it all in {out / f'report-{day}.html'}.")
