"""The commands for nodal prices, on files alone."""

from __future__ import annotations

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from zygos.cli.options import EXISTING, day_option, file_options, load_settings, show, warn
from zygos_models.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from zygos.steps.dlmp.alone import NodalFolder
    from zygos_models.dlmp.solve import DlmpResult

_places = click.argument("places", metavar="CASE…", type=EXISTING, nargs=-1, required=True)
_gap = click.option("--gap", type=click.FloatRange(0), help="The relative gap to prove; by default 0.01.")
_CONTRADICTION = (
    "no schedule meets the entities' own limits; check their initial conditions, ramps and mandatory output"
)


def _folder(places: tuple[Path, ...], options: dict[str, Any], **changes: Any) -> NodalFolder:
    from zygos.steps.dlmp.alone import NodalFolder

    folder = NodalFolder(places, load_settings(places, **options))
    folder.settings = replace(folder.settings, **{name: value for name, value in changes.items() if value is not None})
    return folder


def _remarks(result: DlmpResult) -> list[str]:
    unserved = result.prices.loc[result.prices["unserved_mw"].abs() > 1e-4, ["bus", "unserved_mw"]]
    remarks = [f"the time limit was reached at a gap of {result.solver.gap:.2%}"] * (
        result.solver.status == "time_limit"
    )
    if len(unserved):
        size = f"up to {unserved['unserved_mw'].abs().max():g} MW at {unserved['bus'].nunique()} buses"
        remarks.append(f"load is shed, or a surplus dumped, of {size}; prices there are the value of lost load")
    return remarks


@click.command()
@_places
@day_option(help="The dispatch day, if the case has the load of several.")
@click.option("--design", type=click.Choice(["energy_only", "scarcity", "deliverability"]), help="By default the last.")
@click.option(
    "--table", type=click.Choice(["prices", "flows", "dispatch", "payments"]), default="prices", show_default=True
)
@_gap
@file_options
def prices(
    places: tuple[Path, ...], day: date | None, design: str | None, table: str, gap: float | None, **options: Any
) -> None:
    """Print period,bus,energy_price,reserve_price for a CASE, with the prices' parts.

    A bare MATPOWER file is a one-period DC optimal power flow. A folder can add feeders, units and a day's load.
    """
    from zygos_models.calendar import PERIOD_H

    folder = _folder(places, options, design=design, gap=gap)
    try:
        result = folder.solve(day)
    except InfeasibleError:
        raise InputError(_CONTRADICTION) from None
    rows = getattr(result, table)
    if "t" in rows:
        rows = rows.assign(t=rows["t"] + 1).rename(columns={"t": "period"})
    if table == "prices":
        rows = rows.sort_values(
            ["period", "bus"],
            key=lambda c: c.str.replace(r"\d+", lambda n: n[0].zfill(12), regex=True) if c.name == "bus" else c,
        )
        rows = rows.fillna({"reserve_price": 0.0})
    show(rows.iloc[:, :8].dropna(axis=1, how="all") if sys.stdout.isatty() else rows)
    warn([*dict.fromkeys(folder.notes), *_remarks(result)])
    report = result.solver
    cost = f"{report.objective:,.2f} €" if result.prices["t"].any() else f"{report.objective / PERIOD_H:,.2f} € an hour"
    click.echo(f"Objective {cost}, gap {report.gap:.2%}, in {report.seconds:.1f} s.", err=True)


@click.command()
@_places
@click.option("--bus", "buses", multiple=True, help="A further bus to report.")
@click.option("--table", type=click.Choice(["quantities", "prices", "costs", "producer"]), help="Only this table.")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Also write each table to this folder.")
@_gap
@file_options
def study(
    places: tuple[Path, ...],
    buses: tuple[str, ...],
    table: str | None,
    out: Path | None,
    gap: float | None,
    **options: Any,
) -> None:
    """Compare the three market designs on a CASE, over weighted representative days."""
    from zygos.present.saving import save_csv
    from zygos_models.dlmp.settings import DESIGNS
    from zygos_models.dlmp.solve import solve_dlmp
    from zygos_models.dlmp.study import Study

    folder = _folder(places, options, gap=gap)
    results = Study(folder.settings.producer)
    try:
        for day, weight in folder.study_days().items():
            case = folder.case(day)
            if unknown := set(buses) - set(case.network.buses):
                raise click.BadParameter(f"the grid has no bus {min(unknown)}", param_hint="--bus")
            for design in DESIGNS:
                result = solve_dlmp(case, replace(folder.settings, design=design))
                results.add(design, weight, case, result)
                folder.notes += [f"{day}, {design}: {remark}" for remark in _remarks(result)]
                click.echo(f"{day} (weight {weight:.3f}), {design}: gap {result.solver.gap:.2%}", err=True)
    except InfeasibleError:
        raise InputError(_CONTRADICTION) from None
    for name, rows in results.tables(buses).items():
        if out:
            save_csv(rows, out / f"{name}.csv")
        if table is None:
            click.echo(f"\n# {name}")
        if table in (None, name):
            show(rows)
    warn(dict.fromkeys(folder.notes))


@click.command()
@click.argument("places", metavar="DIR…", type=EXISTING, nargs=-1, required=True)
@file_options
def ordc(places: tuple[Path, ...], **options: Any) -> None:
    """Fit the imbalance of each season and 4-hour block, and print it as an ordc_curves table.

    DIR holds IPTO's IMBABE workbooks, or a system table with the series system_imbalance.
    """
    folder = _folder(places, options)
    show(folder.fitted_curves())
    warn(folder.notes)
