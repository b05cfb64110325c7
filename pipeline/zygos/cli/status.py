"""The command that says where the days stand."""

import sys
from datetime import date

import click

from zygos.cli.options import day_option, show


@click.command()
@day_option(help="By default the latest 14 days that have been run.")
@day_option("--to", help="Every day up to this one as well.")
def status(day: date | None, to: date | None) -> None:
    """Show each day's steps, what is stale, provisional or has failed, and the warnings."""
    from zygos.api.stored import stored
    from zygos.present.status import status as stored_status

    with stored() as connection:
        rows = stored_status(connection, day or to, to)
    if not sys.stdout.isatty():
        show(rows)
        return
    for when, steps in rows.groupby("day"):
        states = [
            f"{state.replace('_', ' ')}: {', '.join(own['step'])}"
            for state, own in steps.groupby("state")
            if state != "done"
        ]
        modelled = " (modelled inputs)" * bool((steps["basis"] == "modelled").any())
        awaited = steps["provisional"].iloc[0]
        headline = f"{when}  {'; '.join(states) or 'done'}{', provisional' * bool(awaited)}{modelled}"
        click.secho(headline, fg="yellow" if states or awaited else "green")
        details = steps[(steps["state"] != "done") & (steps["detail"] != "")].drop_duplicates("detail")
        lines = [*[("provisional", awaited)] * bool(awaited), *zip(details["step"], details["detail"], strict=True)]
        lines += [(row.step, note) for row in steps.itertuples() for note in row.warnings.split(" | ") if note]
        for step, line in lines if day else lines[:4]:
            click.echo(f"    {step}: {line}")
        if not day and len(lines) > 4:
            click.echo(f"    and {len(lines) - 4} more: zygos status --day {when}")
    if rows.empty:
        click.echo("No day has been run. Try `zygos demo`.")
