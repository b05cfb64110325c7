"""The commands about money: a provider's own bill from its files, and what the pipeline has settled."""

import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import EXISTING, day_option, day_range, file_options, request_for, show, warn

_folders = click.argument("folders", metavar="DIR…", type=EXISTING, nargs=-1, required=True)
_folders_or_stored = click.argument("folders", metavar="[DIR…]", type=EXISTING, nargs=-1)
_to = day_option("--to", help="Every day up to this one as well.")


def _books(folders: tuple[Path, ...], options: dict[str, Any], out: Path | None = None) -> Any:
    from zygos.api.provider import books_of

    written = [] if out is None else [out / "objection.xlsx", out.with_suffix(".xlsx")]
    return books_of(request_for(folders, options, later_wins=True, leaving_out=written))


@click.command()
@_folders
@day_option(required=True)
@_to
@file_options
def settle(folders: tuple[Path, ...], day: date, to: date | None, **options: Any) -> None:
    """Settle your own entities at IPTO's published prices, and print the settlement table.

    DIR holds entities, schedules, instructions, meters and IPTO's IMBABE files; of several, the later wins. At a
    terminal, each day's sums are shown instead.
    """
    asked = day_range(day, to)
    import pandas as pd

    from zygos.api import provider
    from zygos.present.sums import daily_sums
    from zygos.tables.csv import write_csv

    books = _books(folders, options)
    settlements = provider.settlements(books, provider.days_held(books, asked[0], asked[-1]))
    if sys.stdout.isatty():
        show(pd.concat(map(daily_sums, settlements)))
        click.echo("Pipe or redirect the output to get every quarter-hour, as CSV.")
    else:
        for count, rows in enumerate(settlements):
            write_csv(rows, sys.stdout, header=not count)
    warn(dict.fromkeys(books.notes))


@click.command()
@_folders
@day_option(required=True)
@_to
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="Write a workbook and a page for an objection: into this folder, or under this .xlsx or .html name.",
)
@file_options
def reconcile(folders: tuple[Path, ...], day: date, to: date | None, out: Path | None, **options: Any) -> None:
    """Compare received_statements with your own settlement, and print each difference with its cause.

    The difference is received less computed. What rounding accounts for is left out.
    """
    asked = day_range(day, to)
    from zygos.api import provider

    books = _books(folders, options, out)
    found = provider.comparison(books, provider.days_held(books, asked[0], asked[-1]))
    written = found.save(out) if out else []
    show(found.printed())
    warn([*found.notes, *(f"wrote {path}" for path in written)])


@click.command()
@_folders_or_stored
@day_option(required=True)
@click.option("--entity", required=True)
@click.option("--period", type=int, required=True, help="The quarter-hour, from 1.")
@file_options
def explain(folders: tuple[Path, ...], day: date, entity: str, period: int, **options: Any) -> None:
    """Trace an entity's amounts in one period to their inputs, formulas and rules.

    With DIR, they are those of `zygos settle`. Without, they are the stored ones.
    """
    if folders:
        from zygos.api.provider import explanation

        click.echo(explanation(_books(folders, options), day, entity, period))
        return
    from zygos.api.stored import stored
    from zygos.present import explain as report

    with stored() as connection:
        click.echo(report.explain(connection, day, entity, period))


@click.command()
@_folders_or_stored
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
@click.option("--provider", help="Only this provider's statement.")
@click.option("--quarter-hours", is_flag=True, help="As the rulebook lists it: every quarter-hour, with the charges.")
@file_options
def statement(folders: tuple[Path, ...], week: date, provider: str | None, quarter_hours: bool, **options: Any) -> None:
    """Print each provider's weekly statement as CSV: a line per entity and day, and its total.

    With DIR, it is that of `zygos settle`. Without, it is of the stored days.
    """
    from zygos.tables.csv import write_csv

    if folders:
        from zygos.api.provider import own_week

        books = _books(folders, options)
        rows, warnings = own_week(books, week, by_quarter_hour=quarter_hours), books.notes
    else:
        from zygos.api.stored import quarter_hour_statements, weekly_statements

        rows, warnings = (
            quarter_hour_statements(week, options["settings_file"]) if quarter_hours else weekly_statements(week)
        )
    if provider is not None and provider not in set(rows["provider"]):
        raise click.BadParameter(f"choose from {', '.join(rows['provider'].unique())}", param_hint="--provider")
    warn(dict.fromkeys(warnings))
    write_csv(rows if provider is None else rows[rows["provider"] == provider], sys.stdout)


@click.command()
@_folders_or_stored
@day_option("--month", required=True, help="Any day of the calendar month.")
@file_options
def charges(folders: tuple[Path, ...], month: date, **options: Any) -> None:
    """Print a month's non-compliance charges and tests. Without the regulator's parameters there are only quantities.

    With DIR, they follow from `zygos settle`. Without, from the stored days.
    """
    from zygos.api.provider import month_charges, month_of

    if folders:
        books = _books(folders, options)
        rows, notes = month_charges(month_of(books, month))
        notes = [*books.notes, *notes]
    else:
        from zygos.api.stored import months_stored

        rows, notes = month_charges(*months_stored([month], options["settings_file"]))
    show(rows)
    warn(dict.fromkeys(notes))
