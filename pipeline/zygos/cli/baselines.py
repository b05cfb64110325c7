"""The commands with which an aggregator checks its baselines, on files alone."""

import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import EXISTING, day_option, file_options, request_for, show, warn

_folders = click.argument("folders", metavar="DIR…", type=EXISTING, nargs=-1, required=True)


@click.command()
@_folders
@day_option(help="Only this dispatch day's periods.")
@click.option("--compare", is_flag=True, help="Each method's bias and error on pretend events, instead.")
@click.option(
    "--periods", type=click.IntRange(1, 96), default=4, show_default=True, help="The length of a pretend event."
)
@file_options
def baseline(folders: tuple[Path, ...], day: date | None, compare: bool, periods: int, **options: Any) -> None:
    """Print entity,start,method,baseline_mw for each period of each event in DIR, with the reasons.

    DIR holds entities, meters and events, and may hold limit_factors and portfolio_changes.
    """
    from zygos.api.checks import baseline_scores, baselines

    request = request_for(folders, options)
    rows, notes = baseline_scores(request, periods) if compare else baselines(request, day)
    if sys.stdout.isatty() and not compare:
        rows = rows[["entity", "start", "method", "baseline_mw", "meter_mw", "status"]]
        notes.append("pipe or redirect the output to get each row's reasons")
    show(rows)
    warn(notes)


@click.command()
@_folders
@click.option("--weekly", "output", flag_value="weekly", help="Each week's test, and the standing after it.")
@click.option("--tests", "output", flag_value="tests", help="The initial tests that the afrr_tests table lists.")
@file_options
def qf(folders: tuple[Path, ...], output: str | None, **options: Any) -> None:
    """Print entity,day,samples,qf for the aFRR baselines in DIR, with the counts of what was left out.

    DIR holds afrr_signals, in any number of files of any size, and may hold events, entities and afrr_tests.
    """
    from zygos.api.checks import quality_factors

    rows, notes = quality_factors(request_for(folders, options), output or "daily")
    show(rows)
    warn(notes)
