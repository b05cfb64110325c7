"""Replaying days and scoring them: in memory, or from what the database holds."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from zygos.api.request import Request
from zygos.present.backtest.day import Comparison
from zygos.present.backtest.scores import scored
from zygos.present.pages.backtest import backtest_page
from zygos.present.saving import save_csv, saving
from zygos.sources.files import SourceFile
from zygos.sources.gather import distinct
from zygos.steps.day import leading_to
from zygos.steps.memory import DayInMemory
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models.errors import ZygosError

if TYPE_CHECKING:
    from psycopg2.extensions import connection as Connection

Tell = Callable[[str], None]
"""Hears each note as it arises."""


def evidence(request: Request) -> list[SourceFile]:
    """Every file that can be read. One whose name has a day may be broken: that stops only that day, with its error."""
    return request.inputs.read_around(date.min, [])


def in_memory(request: Request, days: Sequence[date], tell: Tell) -> dict[str, pd.DataFrame]:
    """Run each day from the one before, and score it. A day that cannot be run is left out, with a note."""
    files, compared, memory = evidence(request), [], None
    for day in days:
        memory = DayInMemory(day, memory)
        try:
            records = [memory.ingest(request.inputs, request.settings, isp_run="isp1")]
            records += [memory.run(step.name) for step in leading_to(["settlement", "dlmp"])[1:]]
        except ZygosError as error:
            tell(f"{day} is left out: {error}")
            continue
        for record in records:
            for note in record.notes:
                tell(f"{day}, {record.step}: {note}")
        results = memory.results
        if len(slack := results.tables["rtbm_slack"].query("kind == 'shortfall'")):
            tell(f"{day}, rtbm: a shortfall of up to {slack['mw'].max():,.0f} MW in {len(slack)} periods")
        basis = MODELLED if results.current["settlement"].modelled else SUPPLIED
        compared.append(Comparison(day, results.tables, files).tables(basis))
    return scored(compared)


def as_stored(
    connection: "Connection", request: Request, days: Sequence[date], files: Sequence[SourceFile]
) -> dict[str, pd.DataFrame]:
    """Score those of the days that are settled in the database, against these files and those in its archive."""
    from zygos.store.archive import delivered
    from zygos.store.records import up_to_date
    from zygos.store.runs import stored_tables

    around = (days[0] - timedelta(days=1), *days)
    files = distinct([*files, *(file for day in around for file in delivered(connection, day, request.inputs.options))])
    compared = []
    for day in days:
        with connection, connection.cursor() as cursor:
            current = up_to_date(cursor, day)
        if "settlement" in current:
            tables = stored_tables(connection, [record.id for record in current.values()])
            compared.append(
                Comparison(day, tables, files).tables(MODELLED if current["settlement"].modelled else SUPPLIED)
            )
    return scored(compared)


def save(tables: Mapping[str, pd.DataFrame], out: Path) -> None:
    """Each table as OUT/TABLE.csv, and the page of plots as OUT/backtest.html."""
    for name, rows in tables.items():
        save_csv(rows, out / f"{name}.csv")
    with saving(out / "backtest.html") as draft:
        draft.write_text(backtest_page(tables), encoding="utf-8")
