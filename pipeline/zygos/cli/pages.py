"""The commands that write HTML pages."""

import sys
import webbrowser
from datetime import date
from pathlib import Path

import click

from zygos.cli.options import day_option

_out = click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="By default a file in ZYGOS_HOME/reports."
)
_open = click.option("--open/--no-open", "opens", default=None, help="In the browser; by default only at a terminal.")


def _publish(page: str, path: Path | None, name: str, opens: bool | None) -> None:
    from zygos.present.saving import saving
    from zygos.runtime.home import home

    with saving(path := path or home() / "reports" / name) as draft:
        draft.write_text(page, encoding="utf-8")
    click.echo(path)
    if sys.stdout.isatty() if opens is None else opens:
        webbrowser.open(path.resolve().as_uri())


@click.command()
@day_option(help="By default the day that was run last.")
@_out
@_open
def report(day: date | None, out: Path | None, opens: bool | None) -> None:
    """Write a day's report as one HTML file, print its path, and open it."""
    from zygos.api.stored import stored
    from zygos.present.pages.daily import daily_report
    from zygos.store.records import last_day

    with stored() as connection:
        page = daily_report(connection, day := day or last_day(connection, "isp", "reconcile"))
    _publish(page, out, f"{day}.html", opens)


@click.command()
@day_option(help="By default the day that was validated last.")
@_out
@_open
def checks(day: date | None, out: Path | None, opens: bool | None) -> None:
    """Write a day's validation results as Data Docs, print the file's path, and open it."""
    from zygos.api.stored import stored
    from zygos.present.pages.data_docs import data_docs
    from zygos.store.records import last_day

    with stored() as connection:
        page = data_docs(connection, day := day or last_day(connection, "validate"))
    _publish(page, out, f"{day}_checks.html", opens)
