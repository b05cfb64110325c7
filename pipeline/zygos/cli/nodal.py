"""The commands for nodal prices, on files alone."""

import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from zygos.cli.options import EXISTING, day_option, file_options, request_for, show, warn

_places = click.argument("places", metavar="CASE…", type=EXISTING, nargs=-1, required=True)
_gap = click.option("--gap", type=click.FloatRange(0), help="The relative gap to prove; by default 0.01.")
_feeders = click.option(
    "--feeders",
    type=click.Choice(["dc", "ac"]),
    help="With ac, radial feeders have losses, reactive power and voltage limits. By default dc.",
)
_n_minus_1 = click.option(
    "--n-1", "n_minus_1", is_flag=True, default=None, help="Keep the flows secure against the loss of any one line."
)
_ON_A_TERMINAL = (
    "period", "bus", "energy_price", "reserve_price", "reserve_down_price", "system_price", "tn_congestion",
    "dn_congestion",
)  # fmt: skip
_WITH_AC_FEEDERS = ("loss_part", "voltage_part", "voltage_pu")


@click.command()
@_places
@day_option(help="The dispatch day, if the case has the load of several.")
@click.option("--design", type=click.Choice(["energy_only", "scarcity", "deliverability"]), help="By default the last.")
@click.option(
    "--table", type=click.Choice(["prices", "flows", "dispatch", "payments"]), default="prices", show_default=True
)
@_feeders
@_n_minus_1
@_gap
@file_options
def prices(
    places: tuple[Path, ...],
    day: date | None,
    design: str | None,
    table: str,
    feeders: str | None,
    n_minus_1: bool | None,
    gap: float | None,
    **options: Any,
) -> None:
    """Print period,bus,energy_price,reserve_price for a CASE, with the prices' parts.

    A bare MATPOWER file is a one-period DC optimal power flow. A folder can add feeders, units and a day's load.
    """
    from zygos.api.nodal import nodal_prices
    from zygos_models.calendar import PERIOD_H

    changes = {"design": design, "feeders": feeders, "n_minus_1": n_minus_1 or None, "gap": gap}
    priced = nodal_prices(request_for(places, options, dlmp=changes), day)
    result, rows = priced.result, priced.table(table)
    if table == "prices":
        rows = rows.sort_values(
            ["period", "bus"],
            key=lambda c: c.str.replace(r"\d+", lambda n: n[0].zfill(12), regex=True) if c.name == "bus" else c,
        )
        rows = rows.fillna({"reserve_price": 0.0})
        if sys.stdout.isatty():
            rows = rows[[*_ON_A_TERMINAL, *(_WITH_AC_FEEDERS if rows["voltage_pu"].notna().any() else ())]]
    show(rows.dropna(axis=1, how="all") if sys.stdout.isatty() else rows)
    warn(priced.notes)
    report = result.solver
    cost = f"{report.objective:,.2f} €" if result.prices["t"].any() else f"{report.objective / PERIOD_H:,.2f} € an hour"
    click.echo(f"Objective {cost}, gap {report.gap:.2%}, in {report.seconds:.1f} s.", err=True)


@click.command()
@_places
@click.option("--bus", "buses", multiple=True, help="A further bus to report.")
@click.option(
    "--table",
    type=click.Choice(["quantities", "prices", "costs", "producer", "worst_bus", "voltage"]),
    help="Only this table.",
)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Also write each table to this folder.")
@_feeders
@_n_minus_1
@_gap
@file_options
def study(
    places: tuple[Path, ...],
    buses: tuple[str, ...],
    table: str | None,
    out: Path | None,
    feeders: str | None,
    n_minus_1: bool | None,
    gap: float | None,
    **options: Any,
) -> None:
    """Compare the three market designs on a CASE, over weighted representative days."""
    from zygos.api.nodal import study_tables
    from zygos.present.saving import save_csv

    request = request_for(places, options, dlmp={"feeders": feeders, "n_minus_1": n_minus_1 or None, "gap": gap})
    tables, notes = study_tables(request, buses, lambda line: click.echo(line, err=True))
    for name, rows in tables.items():
        if out:
            save_csv(rows, out / f"{name}.csv")
        if table is None and len(rows):
            click.echo(f"\n# {name}")
        if table == name or (table is None and len(rows)):
            show(rows)
    warn(notes)


@click.command()
@click.argument("places", metavar="DIR…", type=EXISTING, nargs=-1, required=True)
@file_options
def ordc(places: tuple[Path, ...], **options: Any) -> None:
    """Fit the imbalance of each season and 4-hour block, and print it as an ordc_curves table.

    DIR holds IPTO's IMBABE workbooks, or a system table with the series system_imbalance.
    """
    from zygos.api.nodal import ordc_curves

    curves, notes = ordc_curves(request_for(places, options))
    show(curves)
    warn(notes)
