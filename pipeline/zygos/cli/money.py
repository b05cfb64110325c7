"""The commands that present stored settlements."""

import sys
from datetime import date

import click

from zygos.cli.options import day_option, warn


@click.command()
@day_option(required=True)
@click.option("--entity", required=True)
@click.option("--period", type=int, required=True, help="The quarter-hour, from 1.")
def explain(day: date, entity: str, period: int) -> None:
    """Trace an entity's amounts in one period to their inputs, formulas and rules."""
    from zygos.api.stored import stored
    from zygos.present import explain as report

    with stored() as connection:
        click.echo(report.explain(connection, day, entity, period))


@click.command()
@day_option("--week", required=True, help="Any day of the week, Monday to Sunday.")
@click.option("--provider", help="Only this provider's statement.")
def statement(week: date, provider: str | None) -> None:
    """Print each provider's weekly statement as CSV: a line per entity and day, and its total."""
    from zygos.api.stored import weekly_statements
    from zygos.tables.csv import write_csv

    rows, warnings = weekly_statements(week)
    if provider is not None and provider not in set(rows["provider"]):
        raise click.BadParameter(f"choose from {', '.join(rows['provider'].unique())}", param_hint="--provider")
    warn(warnings)
    write_csv(rows if provider is None else rows[rows["provider"] == provider], sys.stdout)
