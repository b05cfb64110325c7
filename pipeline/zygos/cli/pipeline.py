"""The commands that use the database."""

import os
import sys
from datetime import date
from pathlib import Path

import click

from zygos.cli.options import EXISTING, day_option, day_range, isp_options, settings_option, warn

DEMO_DAY = "2025-11-18"


@click.command()
@day_option(default=DEMO_DAY, show_default=True, help="The date to give the generated day.")
@settings_option
def demo(day: date, settings_file: Path | None) -> None:
    """Run a generated day on the built-in reference site, through Airflow."""
    from zygos.cli.days import run_days
    from zygos.settings import find_settings

    click.echo(f"Demo: {day} is a generated day. Every input is modelled.")
    run_days("zygos_demo", [day], [], find_settings(settings_file, []), None, {})


@click.command()
@day_option(required=True)
@day_option("--to", help="Run every day up to this one as well.")
@click.option(
    "--inputs",
    type=EXISTING,
    multiple=True,
    metavar="DIR…",
    help="Folders with the day's files, at any depth. What `zygos fetch` has stored is read too.",
)
@click.argument("more_inputs", type=EXISTING, nargs=-1, metavar="")
@settings_option
@isp_options
@click.option("--period", type=click.IntRange(1, 100), help="Clear only this period of the real-time market.")
@click.option("--jobs", type=click.IntRange(1), help="Days at a time; by default one for each core.")
@click.option("--force", is_flag=True, help="With --to, also run the days that are unchanged.")
def run(
    day: date,
    to: date | None,
    inputs: tuple[Path, ...],
    more_inputs: tuple[Path, ...],
    settings_file: Path | None,
    jobs: int | None,
    force: bool,
    **params: object,
) -> None:
    """Run dispatch days on your files, through Airflow. Files are told apart by their content."""
    days = day_range(day, to)
    from zygos.cli.days import run_days
    from zygos.settings import Settings, find_settings

    folders = [
        folder.resolve()
        for folder in inputs + more_inputs or [Path(site) for site in [os.environ.get("ZYGOS_SITE")] if site]
    ]
    given = {name: value for name, value in params.items() if value is not None}
    dag_id = "zygos_real_time" if "period" in given else "zygos_dispatch_day"
    settings_file = find_settings(settings_file, folders)
    if settings_file and Settings.read(settings_file).provider:
        if given:
            raise click.UsageError("a provider's site has no ISP and no real-time run, so those options do not apply")
        dag_id = "zygos_provider_day"
    if "period" not in given:
        given["skip_unchanged"] = to is not None and not force
    run_days(dag_id, days, folders, settings_file, jobs, given)


@click.command()
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
def weekly(week: date) -> None:
    """Store a week's QF standing, infeasibility notices and statements, through Airflow."""
    from zygos.cli.days import run_week

    run_week(week)


@click.command()
@click.argument("table")
@day_option(required=True)
@day_option("--to", help="Every day up to this one as well.")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Write this .csv, .parquet or .xlsx file.")
@click.option(
    "--format", "form", type=click.Choice(["csv", "parquet", "xlsx"]), help="By default that of --out, or csv."
)
def export(table: str, day: date, to: date | None, out: Path | None, form: str | None) -> None:
    """Print a day's rows of TABLE as CSV, or write them to a file.

    For example dlmp, settlement, qf_daily, reference_load, isp_schedule or rtbm_dispatch; an input table such as
    schedules; run, for the run records; finding, for what validation found; or delivery, for the feeds' files.
    """
    from zygos.api.stored import stored
    from zygos.present.export import export_days
    from zygos.present.formats import WRITERS
    from zygos.present.saving import saving

    form = form or (out.suffix.lower().lstrip(".") if out else "csv")
    if form not in WRITERS or (form != "csv" and not out and sys.stdout.isatty()):
        raise click.BadParameter("name a file that ends in .csv, .parquet or .xlsx", param_hint="--out")
    with stored() as connection:
        rows, warnings = export_days(connection, table, day_range(day, to))
    warn(warnings)
    if out:
        with saving(out) as draft, draft.open("wb") as file:
            WRITERS[form](rows, file)
    else:
        WRITERS[form](rows, sys.stdout.buffer)


@click.command()
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
@click.option("--provider", help="Only this provider's notice.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Write a text file per provider to this folder."
)
def notice(week: date, provider: str | None, out: Path | None) -> None:
    """Print each provider's weekly notice of infeasible schedules, with its deadlines."""
    from zygos.api.stored import weekly_notices
    from zygos.present.notices import write_notices

    notices = weekly_notices(week)
    if provider is not None:
        if provider not in notices:
            raise click.BadParameter(f"choose from {', '.join(notices)}", param_hint="--provider")
        notices = {provider: notices[provider]}
    if out:
        click.echo("\n".join(map(str, write_notices(notices, week, out))))
    else:
        click.echo("\n\n".join(notices.values()), nl=False)
