"""The public Python API: what the commands print, as frames. Only what `__all__` lists is public.

Wherever a function takes inputs, they are a folder, a file, a mapping of table name to frame, or a list of those, of
which the later wins. `settings` is the path of a `settings.toml`, by default the one in an input folder; or a mapping
such as `{"isp": {"gap": 0.01}}`, which is laid over that default. Notes are issued as `UserWarning`.

The modules beside this one do the work, for these functions and for the commands alike.
"""

import warnings
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import pandas as pd

from zygos.api.request import GivenInputs, GivenSettings, Place, Request, as_day
from zygos_models.errors import InputError, ZygosError

__all__ = [
    "InputError",
    "ZygosError",
    "backtest",
    "baseline",
    "charges",
    "day",
    "explain",
    "export",
    "feasibility",
    "isp",
    "prices",
    "qf",
    "read",
    "reconcile",
    "rtbm",
    "settle",
    "settlement",
    "statement",
]


def _issue(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=4)


def _noted(rows: pd.DataFrame, notes: Iterable[str]) -> pd.DataFrame:
    _issue(notes)
    return rows.reset_index(drop=True)


def _all_noted(tables: dict[str, pd.DataFrame], notes: Iterable[str]) -> dict[str, pd.DataFrame]:
    _issue(notes)
    return tables


def day(
    inputs: GivenInputs,
    day: date | str,
    settings: GivenSettings = None,
    *,
    to: date | str | None = None,
    isp_run: str = "isp1",
    from_period: int | None = None,
) -> dict[str, pd.DataFrame]:
    """Run the whole market for a day in memory, from validation to settlement, and return each result table by name.

    With `to`, every day up to that one follows, each from the closing state of the one before. `isp_run` is isp1, isp2,
    isp3, on_demand or keep; the last three build on the ISP runs of an earlier result among the inputs.

        base = api.day(["site"], "2026-04-29")
        dearer = api.day(["site", {"energy_offers": offers}], "2026-04-29")
        dearer["rtbm_price"]["up_price"] - base["rtbm_price"]["up_price"]
    """
    from zygos.api.days import result_tables, run_days

    request = Request.of(inputs, settings)
    return _all_noted(*result_tables(run_days(request, as_day(day), as_day(to or day), isp_run, from_period)))


def isp(
    inputs: GivenInputs,
    day: date | str,
    settings: GivenSettings = None,
    *,
    isp_run: str = "isp1",
    from_period: int | None = None,
) -> dict[str, pd.DataFrame]:
    """Publish one run of the scheduling process, and return the `isp_*` tables. It needs no meters or measurements.

    first = api.isp("site", "2026-04-29")
    again = api.isp(["site", first, {"outages": trip}], "2026-04-29", isp_run="on_demand", from_period=45)
    """
    from zygos.api.days import run_alone

    return _all_noted(*run_alone("isp", Request.of(inputs, settings), as_day(day), isp_run, from_period))


def rtbm(inputs: GivenInputs, day: date | str, settings: GivenSettings = None) -> dict[str, pd.DataFrame]:
    """Clear the real-time market, and return the `rtbm_*` tables. It needs no meters.

    It follows the ISP result among the inputs, as in `api.rtbm(["site", first], day)`. Without one, ISP1 is solved.
    """
    from zygos.api.days import run_alone

    return _all_noted(*run_alone("rtbm", Request.of(inputs, settings), as_day(day)))


def settlement(inputs: GivenInputs, day: date | str, settings: GivenSettings = None) -> dict[str, pd.DataFrame]:
    """Settle a day, and return `settlement`, `imbalance_price`, `uplift` and the tables of versions.

    Results among the inputs stand, and the other steps that settlement rests on are run. So
    `api.settlement(["site", base, {"meters": corrected}], day)` settles the same dispatch on other meters.
    """
    from zygos.api.days import run_alone

    return _all_noted(*run_alone("settlement", Request.of(inputs, settings), as_day(day)))


def backtest(
    inputs: GivenInputs,
    day: date | str,
    settings: GivenSettings = None,
    *,
    to: date | str | None = None,
    out: Place | None = None,
) -> dict[str, pd.DataFrame]:
    """Replay real days in memory, and score them: `summary`, `fuels`, `units`, `prices`, `directions` and `nodal`.

    With `out`, it also writes them and a page of plots to that folder.

        api.backtest(["admie", "henex", "fuel-prices"], "2022-01-17", to="2022-01-23")["summary"]
    """
    from zygos.api import backtests

    first, last, notes = as_day(day), as_day(to or day), list[str]()
    if last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    try:
        tables = backtests.in_memory(Request.of(inputs, settings), list(pd.date_range(first, last).date), notes.append)
    except InputError as error:
        raise InputError("\n".join([str(error), *notes])) from None
    if out:
        backtests.save(tables, Path(out))
    return _all_noted(tables, notes)


def settle(
    inputs: GivenInputs, day: date | str, settings: GivenSettings = None, *, to: date | str | None = None
) -> pd.DataFrame:
    """A provider's own entities at IPTO's published prices, as the `settlement` table. It needs no solver or database.

    api.settle(["books", "imbabe", {"meters": corrected}], "2026-04-01", to="2026-04-30")
    """
    from zygos.api import provider

    books = provider.books_of(Request.of(inputs, settings))
    rows = pd.concat(provider.settlements(books, provider.days_held(books, as_day(day), as_day(to or day))))
    return _noted(rows, books.notes)


def reconcile(
    inputs: GivenInputs,
    day: date | str,
    settings: GivenSettings = None,
    *,
    to: date | str | None = None,
    out: Place | None = None,
) -> pd.DataFrame:
    """Each difference between `received_statements` and `settle`, with its `cause` and its `working`.

    With `out`, it also writes the workbook and the page for an objection.
    """
    from zygos.api import provider

    books = provider.books_of(Request.of(inputs, settings))
    found = provider.comparison(books, provider.days_held(books, as_day(day), as_day(to or day)))
    if out:
        found.save(Path(out))
    return _noted(found.printed().assign(working=found.differences["working"]), found.notes)


def explain(inputs: GivenInputs, day: date | str, entity: str, period: int, settings: GivenSettings = None) -> str:
    """One row of `settle`, traced to its inputs, formulas and rules."""
    from zygos.api import provider

    return provider.explanation(provider.books_of(Request.of(inputs, settings)), as_day(day), entity, period)


def statement(
    inputs: GivenInputs, day: date | str, settings: GivenSettings = None, *, to: date | str | None = None
) -> pd.DataFrame:
    """A provider's statement as the rulebook lists it: each quarter-hour, with capacity by product and the charges."""
    from zygos.api import provider

    books = provider.books_of(Request.of(inputs, settings))
    rows = provider.own_statement(books, provider.days_held(books, as_day(day), as_day(to or day)))
    return _noted(rows, books.notes)


def charges(inputs: GivenInputs, month: date | str, settings: GivenSettings = None) -> pd.DataFrame:
    """A provider's non-compliance charges and tests, for the calendar month in which the day `month` lies."""
    from zygos.api import provider

    books = provider.books_of(Request.of(inputs, settings))
    rows, notes = provider.month_charges(provider.month_of(books, as_day(month)))
    return _noted(rows, [*books.notes, *notes])


def read(file: Place, settings: GivenSettings = None) -> pd.DataFrame:
    """A published file of IPTO or ENTSO-E, as `series`, `start`, `end`, `value`, `unit` and `area`."""
    from zygos.api.files import published_series

    return _noted(*published_series(file, Request.of(file, settings).settings))


def feasibility(folder: GivenInputs, settings: GivenSettings = None) -> pd.DataFrame:
    """`day`, `entity`, `period` and `check` of each period in which a market schedule cannot be followed."""
    from zygos.api.checks import flags

    return _noted(*flags(Request.of(folder, settings)))


def baseline(folder: GivenInputs, settings: GivenSettings = None) -> pd.DataFrame:
    """The reference load of each period of each event, with its method and reasons."""
    from zygos.api.checks import baselines

    return _noted(*baselines(Request.of(folder, settings)))


def qf(folder: GivenInputs, settings: GivenSettings = None) -> pd.DataFrame:
    """The daily quality factor of each declared aFRR baseline, with the counts of the samples left out."""
    from zygos.api.checks import quality_factors

    return _noted(*quality_factors(Request.of(folder, settings)))


def prices(case: GivenInputs, day: date | str | None = None, settings: GivenSettings = None) -> pd.DataFrame:
    """Nodal prices by `period` and `bus`. `day` is needed only if the case has the load of several."""
    from zygos.api.nodal import nodal_prices

    priced = nodal_prices(Request.of(case, settings), as_day(day) if day else None)
    return _noted(priced.table("prices"), priced.notes)


def export(table: str, day: date | str) -> pd.DataFrame:
    """A day's rows of a table that `zygos run` or the DAGs have stored."""
    from zygos.api.stored import stored
    from zygos.present import export as tables

    with stored() as connection:
        return _noted(*tables.export(connection, table, as_day(day)))
