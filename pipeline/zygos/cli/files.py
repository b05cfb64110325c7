"""The commands that work on files alone, without Airflow or a database."""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import file_options, load_settings, show, warn
from zygos_models.errors import InfeasibleError, InputError


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@file_options
def read(file: Path, **options: Any) -> None:
    """Print what Zygos reads in FILE.

    An IPTO or ENTSO-E file comes out as series,start,end,value,unit,area; a table of your own with its columns.
    """
    import pandas as pd

    from zygos.sources.files import read_files
    from zygos.sources.text.document import Document
    from zygos.tables import INPUT_TABLES

    sources = read_files(Document.open(file, load_settings([file], **options).files))
    warn(note for source in sources for note in source.document.notes)
    if not any(source.recognised for source in sources):
        raise InputError(f"{file}: not one of the IPTO workbooks, ENTSO-E files or tables that Zygos reads")
    warn(f"{source.document.name}: not a known table or source" for source in sources if not source.recognised)
    if published := [source.published.series for source in sources if source.published]:
        show(pd.concat(published).drop(columns="source_row").drop_duplicates())
    grids = [(INPUT_TABLES[name], rows) for source in sources for name, rows in source.grid.items()]
    for table, rows in [*(found for source in sources for found in source.tables), *grids]:
        incomplete = rows.loc[rows[list(table.required)].isna().any(axis=1), "source_row"]
        warn(f"{file}, row {row}: a required cell is blank, which validation will refuse" for row in incomplete[:5])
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
    from zygos.steps.feasibility.alone import ScheduleFolder
    from zygos.steps.feasibility.verdicts import flag_table, violation_table

    schedules, for_people = ScheduleFolder(folder, load_settings([folder], **options)), sys.stdout.isatty()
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


@click.command()
@click.argument("case", metavar="CASE.json", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--gap", type=click.FloatRange(0), default=0.01, show_default=True, help="The relative gap to prove.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=math.inf,
    metavar="S",
    help="Seconds; by default none.",
)
@click.option("--threads", type=click.IntRange(1, 256), default=1, show_default=True)
def commit(case: Path, gap: float, time_limit: float, threads: int) -> None:
    """Solve a pglib-uc unit commitment case, and print the result as JSON."""
    began = time.perf_counter()
    from zygos.settings.files import FileOptions
    from zygos.sources.research.pglib import read_pglib
    from zygos.sources.text.document import Document
    from zygos_models.pglib import solve_commitment
    from zygos_models.solver import SolverOptions

    try:
        result = solve_commitment(
            read_pglib(Document.open(case, FileOptions())), SolverOptions(gap, time_limit, threads)
        )
    except InfeasibleError:
        raise InputError(f"{case}: no commitment of these units meets both demand and reserve") from None
    report, seconds = result.solver, round(time.perf_counter() - began, 2)
    figures = {
        "status": report.status,
        "objective": report.objective,
        "bound": report.bound,
        "gap": report.gap,
        "seconds": seconds,
    }
    if sys.stdout.isatty():
        click.echo(
            f"{report.status}: objective {report.objective:,.2f}, bound {report.bound:,.2f}, gap {report.gap:.3%}"
        )
        click.echo(f"Took {seconds} s. Pipe or redirect the output to get the schedule, as JSON.")
    else:
        click.echo(
            json.dumps(figures | {"output_mw": result.output_mw, "on": result.on, "reserve_mw": result.reserve_mw})
        )
