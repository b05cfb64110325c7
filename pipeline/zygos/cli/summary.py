"""Printing a step as it ends, and a day when it has been run."""

import click
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from zygos.present.steps import solver_outcome
from zygos.present.summary import summarise
from zygos.present.sums import provider_summary
from zygos.steps.records import DayResults, Record, is_own_books


def step_line(record: Record) -> str:
    """Its name, its time and how it ended."""
    outcome = record.state if record.error or record.state == "unchanged" else solver_outcome(record)
    return f"  {record.step:<15}{record.seconds:6.1f} s  {outcome}".rstrip()


def print_summary(results: DayResults) -> None:
    """The results in a few lines, what needs attention, and what they rest on."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 120
    for heading, lines in (provider_summary if is_own_books(results.current) else summarise)(results):
        columns = Column(min_width=15, no_wrap=True), Column(overflow="fold")
        table = Table(*columns, box=None, show_header=False, padding=(0, 0, 0, 2))
        for label, text in lines:
            table.add_row(Text(label), Text(text))
        console.print(Text(f"\n{heading}", style="bold"))
        with console.capture() as captured:
            console.print(table)
        click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
