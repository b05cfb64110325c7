"""Options and output that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import pandas as pd

    from zygos.api.request import Request

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
EXISTING = click.Path(exists=True, path_type=Path)
_LONGEST_TABLE = 200


def _day(_: click.Context, __: click.Parameter, text: str | None) -> date | None:
    try:
        day = None if text is None else date.fromisoformat(text)
    except ValueError:
        day = date.min
    if day and not 2000 <= day.year < 2100:
        raise click.BadParameter(f"{text!r} is not a date like 2026-04-29")
    return day


def day_option(name: str = "--day", help: str = "The dispatch day.", **kwargs: Any) -> Decorator:
    """An option whose value is a date."""
    return click.option(name, callback=_day, metavar="YYYY-MM-DD", help=help, **kwargs)


def day_range(first: date, last: date | None) -> list[date]:
    """The days of `--day` and `--to`."""
    if last and last < first:
        raise click.BadParameter(f"{last} is before --day {first}", param_hint="--to")
    return [first + timedelta(days=n) for n in range(((last or first) - first).days + 1)]


settings_option = click.option(
    "--settings",
    "settings_file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A settings.toml. By default the one in an input folder, if there is one.",
)


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The `[files]` settings as flags."""
    for option in (
        click.option("--encoding", help="The encoding of text files that are not Unicode."),
        click.option("--decimal-mark", type=click.Choice([".", ","]), help="Settles numbers like 1.234."),
        click.option(
            "--date-order",
            type=click.Choice(["day_first", "month_first", "year_first"]),
            help="Settles dates like 03/04/2026.",
        ),
        click.option("--timezone", help="The zone of times without a UTC offset, e.g. Europe/Athens."),
        click.option(
            "--repeated-hour",
            type=click.Choice(["in_order", "first", "second"]),
            help="Settles local times in the hour that October repeats.",
        ),
        click.option("--interval-minutes", type=int, help="How long each reading lasts, if its stamps do not show it."),
        settings_option,
    ):
        command = option(command)
    return command


def isp_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Which ISP run to publish, and from when."""
    first = click.option(
        "--from-period", type=click.IntRange(1, 100), help="The first period of isp3 (by default noon) or on_demand."
    )
    run = click.option(
        "--isp",
        "isp_run",
        type=click.Choice(["isp1", "isp2", "isp3", "on_demand", "keep"]),
        help="The ISP run to publish. isp1 (the default) starts the day afresh; keep (with --period) adds none.",
    )
    return run(first(command))


def request_for(
    places: Sequence[Path],
    options: Mapping[str, Any],
    *,
    later_wins: bool = False,
    leaving_out: Collection[Path] = (),
    **sections: Mapping[str, Any],
) -> Request:
    """From a command's places and its `file_options`. Each of `sections` has further flags, named as settings are."""
    from zygos.api.request import Request

    flags = {"files": {name: value for name, value in options.items() if name != "settings_file"}, **sections}
    changes = {
        section: {key: value for key, value in given.items() if value is not None} for section, given in flags.items()
    }
    layers = [[place] for place in places] if later_wins else [places]
    return Request.of_layers(layers, options["settings_file"], changes, leaving_out)


def warn(notes: Iterable[str]) -> None:
    """Notes go to standard error, so that piped data stays clean."""
    for note in notes:
        click.echo(f"Note: {note}", err=True)


def show(frame: pd.DataFrame) -> None:
    """CSV when piped; at a terminal, a table of the first rows."""
    from zygos.tables.csv import write_csv

    if not sys.stdout.isatty():
        write_csv(frame, sys.stdout)
        return
    import csv
    import io

    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    write_csv(frame.head(_LONGEST_TABLE), text := io.StringIO())
    header, *rows = csv.reader(io.StringIO(text.getvalue()))
    table = Table(*(Column(name, overflow="fold") for name in header), box=None, header_style="bold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)
    if len(frame) > _LONGEST_TABLE:
        click.echo(f"… and {len(frame) - _LONGEST_TABLE:,} more rows. Pipe or redirect the output to get all, as CSV.")
