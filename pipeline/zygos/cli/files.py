"""The commands that work on files alone, without Airflow or a database."""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import file_options, request_for, show, warn


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--suggest", is_flag=True, help="Print the map that would read an unknown meter or historian export.")
@file_options
def read(file: Path, suggest: bool, **options: Any) -> None:
    """Print what Zygos reads in FILE.

    An IPTO, HEnEx or ENTSO-E file comes out as series,start,end,value,unit,area; your own table with its columns.
    """
    from zygos.api.files import suggested, understood

    settings = request_for([file], options).settings
    if suggest:
        text, notes = suggested(file, settings)
        warn(notes)
        click.echo(text)
        return
    frames, notes = understood(file, settings)
    warn(notes)
    for frame in frames:
        show(frame)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--explain", "output", flag_value="explain", help="A row per violation, with its reason and rule.")
@click.option("--repair", "output", flag_value="repair", help="The closest feasible schedules, as a schedules table.")
@click.option(
    "--cost", "output", flag_value="cost", help="Each infeasible schedule's charge, and what its repair saves."
)
@click.option("--notices", "output", flag_value="notices", help="The weekly notice to each provider.")
@file_options
def feasibility(folder: Path, output: str | None, **options: Any) -> None:
    """Check the market schedules in DIR, and print day,entity,period,check for each flagged period.

    DIR holds entities, schedules and initial_conditions, and may hold transitions, declarations, daily_limits and
    awards. At a terminal, the reasons are shown instead.
    """
    from zygos.api import checks

    request, for_people = request_for([folder], options), sys.stdout.isatty()
    if output == "notices":
        texts, notes = checks.notices(request)
        click.echo("\n\n".join(texts), nl=False)
    elif output == "repair":
        rows, notes = checks.repairs(request)
        show(rows[rows["change_mw"] != 0] if for_people else rows)
    elif output == "cost":
        rows, notes = checks.costs(request)
        show(rows)
    elif for_people:
        rows, notes, checked = checks.violations(request)
        if len(rows):
            show(rows[["day", "entity", "check", "message", *["rule"] * (output == "explain")]])
        click.echo(f"{len(rows.drop_duplicates(['day', 'entity']))} of {checked} schedules are infeasible.")
    else:
        rows, notes = checks.violations(request)[:2] if output == "explain" else checks.flags(request)
        show(rows)
    warn(notes)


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
    from zygos.api.commitment import commitment

    result, notes = commitment(case, gap, time_limit, threads)
    warn(notes)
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
