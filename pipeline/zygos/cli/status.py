"""The command that says where the days stand."""

from __future__ import annotations

import sys
from datetime import date
from typing import TYPE_CHECKING

import click

from zygos.cli.options import day_option, day_range, show

if TYPE_CHECKING:
    import pandas as pd

_TO_CHECK, _TO_ACT = 3, 4
"""Exit statuses. 1 and 2 are those of an error and of a wrong command line."""
_MOST_LINES = 4


@click.command()
@day_option(help="By default the latest 14 days that have been run.")
@day_option("--to", help="Every day up to this one as well.")
@click.option(
    "--check",
    is_flag=True,
    help=f"Print only what needs attention. Exit with {_TO_ACT} if a step has failed or a result is overdue, and "
    f"with {_TO_CHECK} if one is stale, came late, stopped short of its gap or used a slack.",
)
@click.option("--metrics", is_flag=True, help="Print the same facts as Prometheus metrics.")
def status(day: date | None, to: date | None, check: bool, metrics: bool) -> None:
    """Show each day's steps, what is stale, provisional, late or has failed, and the warnings."""
    days = day_range(first, to) if (first := day or to) else None
    if metrics and (days or check):
        raise click.UsageError("--metrics goes with no other option")
    from zygos.api.stored import stored
    from zygos.present.metrics import metrics as metrics_text
    from zygos.present.status import status as stored_status

    if check:
        sys.exit(_check(days))
    with stored() as connection:
        if metrics:
            click.echo(metrics_text(connection), nl=False)
            return
        rows = stored_status(connection, first, to)
    if not sys.stdout.isatty():
        show(rows)
        return
    for _, steps in rows.groupby("day"):
        _print_day(steps, in_full=day is not None)
    if rows.empty:
        click.echo("No day has been run. Try `zygos demo`.")


def _check(days: list[date] | None) -> int:
    from zygos.api.stored import stored
    from zygos.present.attention import ACT, watch

    with stored() as connection, connection, connection.cursor() as cursor:
        items = watch(cursor, days).attention()
    for item in items:
        line = f"{item.standing.day}  {item.standing.step}, {item.kind.replace('_', ' ')}: {item.text}"
        click.secho(line, fg="red" if item.level == ACT else "yellow")
    if not items:
        click.echo("Nothing needs attention.")
        return 0
    return _TO_ACT if any(item.level == ACT for item in items) else _TO_CHECK


def _print_day(steps: pd.DataFrame, *, in_full: bool) -> None:
    from zygos.present.standing import MARKS

    day, awaited = steps["day"].iloc[0], steps["provisional"].iloc[0]
    states = [
        f"{state.replace('_', ' ')}: {', '.join(own['step'])}"
        for state, own in steps.groupby("state")
        if state != "done"
    ]
    marked = {mark: own for mark in MARKS if len(own := steps[steps[mark] != ""])}
    remarks = [mark.replace("_", " ") for mark in marked] + ["provisional"] * bool(awaited)
    modelled = " (modelled inputs)" * bool((steps["basis"] == "modelled").any())
    headline = ", ".join(["; ".join(states) or "done", *remarks])
    click.secho(f"{day}  {headline}{modelled}", fg="yellow" if states or remarks else "green")
    details = steps[(steps["state"] != "done") & (steps["detail"] != "")].drop_duplicates("detail")
    lines = [*[("provisional", awaited)] * bool(awaited), *zip(details["step"], details["detail"], strict=True)]
    lines += [line for mark, own in marked.items() for line in zip(own["step"], own[mark], strict=True)]
    lines += [(row.step, note) for row in steps.itertuples() for note in row.warnings.split(" | ") if note]
    for step, line in lines if in_full else lines[:_MOST_LINES]:
        click.echo(f"    {step}: {line}")
    if not in_full and len(lines) > _MOST_LINES:
        click.echo(f"    and {len(lines) - _MOST_LINES} more: zygos status --day {day}")
