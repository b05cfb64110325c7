"""The commands that use the database."""

import sys
from datetime import date, timedelta
from pathlib import Path

import click

from zygos.cli.options import EXISTING, day_option, find_settings, settings_option, warn

DEMO_DAY = "2025-11-18"


@click.command()
@day_option(default=DEMO_DAY, show_default=True, help="The date to give the generated day.")
@settings_option
def demo(day: date, settings_file: Path | None) -> None:
    """Run a generated day on the built-in reference site, through Airflow."""
    from zygos.cli.days import run_days

    click.echo(f"Demo: {day} is a generated day. Every input is modelled.")
    run_days("zygos_demo", [day], [], find_settings(settings_file, []))


@click.command()
@day_option(required=True)
@day_option("--to", help="Run every day up to this one as well.")
@click.option(
    "--inputs",
    type=EXISTING,
    multiple=True,
    required=True,
    metavar="DIR…",
    help="Folders with the day's files, at any depth.",
)
@click.argument("more_inputs", type=EXISTING, nargs=-1, metavar="")
@settings_option
@click.option(
    "--isp",
    "isp_run",
    type=click.Choice(["isp1", "isp2", "isp3", "on_demand", "keep"]),
    help="The ISP run to publish. isp1 (the default) starts the day afresh; keep (with --period) adds none.",
)
@click.option(
    "--from-period", type=click.IntRange(1, 100), help="The first period of isp3 (by default noon) or on_demand."
)
@click.option("--period", type=click.IntRange(1, 100), help="Clear only this period of the real-time market.")
def run(
    day: date,
    to: date | None,
    inputs: tuple[Path, ...],
    more_inputs: tuple[Path, ...],
    settings_file: Path | None,
    **params: object,
) -> None:
    """Run dispatch days on your files, through Airflow. Files are told apart by their content."""
    if to and to < day:
        raise click.BadParameter(f"{to} is before --day {day}", param_hint="--to")
    from zygos.cli.days import run_days

    folders = [folder.resolve() for folder in inputs + more_inputs]
    days = [day + timedelta(days=n) for n in range(((to or day) - day).days + 1)]
    given = {name: value for name, value in params.items() if value is not None}
    dag_id = "zygos_real_time" if "period" in given else "zygos_dispatch_day"
    run_days(dag_id, days, folders, find_settings(settings_file, folders), **given)


@click.command()
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
def weekly(week: date) -> None:
    """Store a week's aFRR quality factors and each portfolio's standing, through Airflow."""
    from zygos.cli.days import run_week

    run_week(week)


@click.command()
@click.argument("table")
@day_option(required=True)
def export(table: str, day: date) -> None:
    """Print a day's rows of TABLE as CSV.

    For example dlmp, settlement, qf_daily, reference_load, isp_schedule or rtbm_dispatch; an input table such as
    schedules; run, for the run records; or finding, for what validation found.
    """
    from zygos.report import export as stored
    from zygos.report.csv import write_csv
    from zygos.runtime.postgres import database
    from zygos.store.database import connect

    with database() as url, connect(url) as connection:
        rows, warnings = stored.export(connection, table, day)
    warn(warnings)
    write_csv(rows, sys.stdout)


@click.command()
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
@click.option("--provider", help="Only this provider's notice.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Write a text file per provider to this folder."
)
def notice(week: date, provider: str | None, out: Path | None) -> None:
    """Print each provider's weekly notice of infeasible schedules, with its deadlines."""
    from zygos.report.notices import weekly_notices, write_notices
    from zygos.runtime.postgres import database
    from zygos.store.database import connect

    with database() as url, connect(url) as connection:
        notices = weekly_notices(connection, week)
    if provider is not None:
        if provider not in notices:
            raise click.BadParameter(f"choose from {', '.join(notices)}", param_hint="--provider")
        notices = {provider: notices[provider]}
    if out:
        click.echo("\n".join(map(str, write_notices(notices, week, out))))
    else:
        click.echo("\n\n".join(notices.values()), nl=False)
