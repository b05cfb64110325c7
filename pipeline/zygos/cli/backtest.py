"""The command that tests replayed days against the real market."""

import sys
from contextlib import redirect_stdout
from datetime import date
from pathlib import Path

import click

from zygos.cli.options import EXISTING, day_option, day_range, request_for, settings_option, show, warn
from zygos_models.errors import ZygosError


@click.command()
@day_option(required=True)
@day_option("--to", help="Every day up to this one as well.")
@click.option("--inputs", type=EXISTING, multiple=True, metavar="DIR…", help="Folders with IPTO's files.")
@click.argument("more_inputs", type=EXISTING, nargs=-1, metavar="")
@click.option(
    "--table", type=click.Choice(["summary", "fuels", "units", "prices"]), default="summary", show_default=True
)
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Also write all four tables to this folder."
)
@settings_option
def backtest(
    day: date,
    to: date | None,
    inputs: tuple[Path, ...],
    more_inputs: tuple[Path, ...],
    table: str,
    out: Path | None,
    settings_file: Path | None,
) -> None:
    """Replay days, and set them beside IPTO's SCADA and IMBABE files and beside "the same period yesterday".

    Days that are stored with the same inputs are not run again.
    """
    from zygos.api.stored import stored
    from zygos.cli.days import run_days
    from zygos.present import backtest as report
    from zygos.present.saving import save_csv
    from zygos.settings import find_settings

    days, folders = day_range(day, to), [folder.resolve() for folder in inputs + more_inputs]
    inputs_read = request_for(folders, {"settings_file": settings_file}).inputs
    unread: list[str] = []
    with stored() as connection:
        files = inputs_read.read_around(day, unread)
        warn(unread)
        try:
            with redirect_stdout(sys.stderr):
                run_days(
                    "zygos_dispatch_day",
                    days,
                    folders,
                    find_settings(settings_file, folders),
                    None,
                    {"skip_unchanged": True},
                    summaries=False,
                )
        except ZygosError as error:
            warn([f"left out: {error}"])
        tables = report.backtest(connection, days, files, inputs_read.options)
    for name, rows in tables.items() if out else ():
        save_csv(rows, Path(out or "") / f"{name}.csv")
    show(tables[table])
