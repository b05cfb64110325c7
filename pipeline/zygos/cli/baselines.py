"""The commands with which an aggregator checks its baselines, on files alone."""

import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import EXISTING, day_option, file_options, load_settings, show, warn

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
    from zygos.steps.baselines.alone import baseline_case
    from zygos.steps.baselines.case import without_result

    notes: list[str] = []
    case = baseline_case(folders, load_settings(folders, **options), notes, needs_events=not compare)
    if compare:
        scores = case.scores(periods)
        show(scores)
        notes += [
            f"{name} has too little history to compare" for name in scores[scores["events"] == 0]["entity"].unique()
        ]
    else:
        rows = case.baselines(day)
        show(rows[["entity", "start", "method", "baseline_mw", "meter_mw", "status"]] if sys.stdout.isatty() else rows)
        notes += without_result(rows) if len(rows) else ["no event needs a baseline"]
        notes += ["pipe or redirect the output to get each row's reasons"] * sys.stdout.isatty()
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
    from zygos.steps.baselines.alone import quality_tables

    notes: list[str] = []
    tables = quality_tables(folders, load_settings(folders, **options), notes)
    show(tables[output or "daily"])
    latest = tables["weekly"].drop_duplicates("entity", keep="last").dropna(subset="warning")
    warn([*notes, *(f"{row.entity}: {row.warning}" for row in latest.itertuples())])
