"""The commands that work on files alone, without Airflow or a database."""

import sys
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import file_options, load_settings, show, warn
from zygos_models.errors import InputError


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@file_options
def read(file: Path, **options: Any) -> None:
    """Print what Zygos reads in FILE.

    An IPTO or ENTSO-E file comes out as series,start,end,value,unit,area; a table of your own with its columns.
    """
    from zygos.sources.document import Document
    from zygos.sources.files import read_file

    document = Document.open(file, load_settings(file, **options).files)
    source = read_file(document)
    warn(document.notes)
    if not source.recognised:
        raise InputError(f"{file}: not one of the IPTO workbooks, ENTSO-E files or tables that Zygos reads")
    if source.published:
        show(source.published.series.drop(columns="source_row"))
    for table, rows in source.tables:
        show(rows[[name for name in table.names if name in table.required or rows[name].notna().any()]])


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--explain", "output", flag_value="explain", help="A row per violation, with its reason and rule.")
@click.option("--repair", "output", flag_value="repair", help="The closest feasible schedules, as a schedules table.")
@click.option("--notices", "output", flag_value="notices", help="The weekly notice to each provider.")
@file_options
def feasibility(folder: Path, output: str | None, **options: Any) -> None:
    """Check the market schedules in DIR, and print day,entity,period,check for each flagged period.

    DIR holds entities, schedules and initial_conditions, and may hold transitions, declarations, daily_limits and
    awards. At a terminal, the reasons are shown instead.
    """
    from zygos.offline.feasibility import ScheduleFolder
    from zygos.report.feasibility import flag_table, violation_table

    schedules, for_people = ScheduleFolder(folder, load_settings(folder, **options)), sys.stdout.isatty()
    if output == "notices":
        click.echo("\n\n".join(schedules.notices()), nl=False)
    elif output == "repair":
        repaired = schedules.repair()
        show(repaired[repaired["change_mw"] != 0] if for_people else repaired)
    elif for_people:
        checked = schedules.check()
        violations = violation_table(checked)
        if len(violations):
            show(violations[["day", "entity", "check", "message", *["rule"] * (output == "explain")]])
        click.echo(
            f"{sum(bool(verdict.violations) for _, _, verdict in checked)} of {len(checked)} schedules are infeasible."
        )
    elif output == "explain":
        show(violation_table(schedules.check()))
    else:
        show(flag_table(schedules.check()).drop(columns="violation"))
    warn(schedules.notes)
