"""The command that tests replayed days against the real market."""

import sys
from contextlib import redirect_stdout
from datetime import date
from pathlib import Path

import click

from zygos.cli.options import EXISTING, day_option, day_range, request_for, settings_option, show, warn
from zygos_models.errors import ZygosError

_TABLES = ["summary", "fuels", "units", "prices", "directions", "nodal"]


@click.command()
@day_option(required=True)
@day_option("--to", help="Every day up to this one as well.")
@click.option("--inputs", type=EXISTING, multiple=True, metavar="DIR…", help="Folders with published files.")
@click.argument("more_inputs", type=EXISTING, nargs=-1, metavar="")
@click.option("--in-memory", is_flag=True, help="Store nothing: no database and no Airflow.")
@click.option("--table", type=click.Choice(_TABLES), default="summary", show_default=True)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Also write all tables, and plots, here.")
@settings_option
def backtest(
    day: date,
    to: date | None,
    inputs: tuple[Path, ...],
    more_inputs: tuple[Path, ...],
    in_memory: bool,
    table: str,
    out: Path | None,
    settings_file: Path | None,
) -> None:
    """Replay days, and set them beside what really happened and beside the simple forecasts.

    Days that are stored with the same inputs are not run again. A day that cannot be run is left out, with a note.
    """
    from zygos.api import backtests

    days, folders = day_range(day, to), [folder.resolve() for folder in inputs + more_inputs]
    if in_memory and not folders:
        raise click.UsageError("--in-memory has no archive of fetched files, so it needs --inputs")
    request = request_for(folders, {"settings_file": settings_file})
    if in_memory:
        tables = backtests.in_memory(request, days, _tell)
    else:
        from zygos.api.stored import stored

        with stored() as connection:
            files = backtests.evidence(request)
            _run_and_store(days, folders, settings_file)
            tables = backtests.as_stored(connection, request, days, files)
    if out:
        backtests.save(tables, out)
    show(tables[table])


def _tell(note: str) -> None:
    warn([note])


def _run_and_store(days: list[date], folders: list[Path], settings_file: Path | None) -> None:
    from zygos.cli.days import run_days
    from zygos.settings import find_settings

    settings = find_settings(settings_file, folders)
    try:
        with redirect_stdout(sys.stderr):
            run_days("zygos_dispatch_day", days, folders, settings, None, {"skip_unchanged": True}, summaries=False)
    except ZygosError as error:
        _tell(f"left out: {error}")
