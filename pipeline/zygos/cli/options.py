"""Options and output that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import pandas as pd

    from zygos.settings import Settings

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
    return click.option(name, callback=_day, metavar="YYYY-MM-DD", help=help, **kwargs)


def day_range(first: date, last: date | None) -> list[date]:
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
            "--date-order", type=click.Choice(["day_first", "month_first"]), help="Settles dates like 03/04/2026."
        ),
        click.option("--timezone", help="The zone of times without a UTC offset, e.g. Europe/Athens."),
        click.option(
            "--repeated-hour",
            type=click.Choice(["in_order", "first", "second"]),
            help="Settles local times in the hour that October repeats.",
        ),
        settings_option,
    ):
        command = option(command)
    return command


def find_settings(given: Path | None, folders: Iterable[Path]) -> Path | None:
    found = sorted({(folder / "settings.toml").resolve() for folder in folders if (folder / "settings.toml").is_file()})
    if given is None and len(found) > 1:
        raise click.UsageError(f"both {found[0]} and {found[1]} exist; choose one with --settings")
    return given.resolve() if given else next(iter(found), None)


def load_settings(places: Iterable[Path], settings_file: Path | None, **flags: str | None) -> Settings:
    from zygos.settings import Settings

    path = find_settings(settings_file, places)
    values = (Settings.read(path) if path else Settings()).model_dump(mode="json")
    values["files"] |= {name: value for name, value in flags.items() if value}
    return Settings.parse(values, "options")


def warn(notes: Iterable[str]) -> None:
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
