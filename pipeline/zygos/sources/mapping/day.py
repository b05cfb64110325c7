"""A day's input tables: the user's, with what the published files add."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from zygos.sources.files import SourceFile
from zygos.sources.mapping import results, system, units
from zygos.sources.mapping.names import Names
from zygos.sources.mapping.quarters import best_quarters, day_files
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine


def map_published(
    files: Sequence[SourceFile], supplied: Tables, day: date, notes: list[str], isp_run: str | None = None
) -> dict[str, pd.DataFrame]:
    """The user's tables, with what the published files add. Where both speak of the same thing, the user's row wins.

    With `isp_run`, the files are those that IPTO published up to that run. Otherwise the latest count.
    """
    chosen, names = day_files(files, day, isp_run, notes), Names(supplied, day)
    if not chosen:
        return {name: combine(INPUT_TABLES[name], [frame]) for name, frame in supplied.items()}
    quarters = system.with_forecasts_of_results(best_quarters(chosen, day, notes), notes)
    in_balance = system.is_ipto_s_system(quarters, supplied["system"]) and supplied["schedules"].empty
    unlisted = results.unlisted_schedule(quarters, names, notes, counted=in_balance)
    added = {
        "system": system.system_rows(
            chosen, pd.concat([quarters, unlisted], ignore_index=True), supplied["system"], day, notes
        ),
        "requirements": system.requirement_rows(quarters, supplied["requirements"]),
        "outages": units.outages(chosen, names, supplied["outages"], notes),
        "unit_scada": units.unit_scada(quarters, names, supplied["unit_scada"], notes),
        "schedules": results.schedules(quarters, names, supplied["schedules"], notes),
        "configurations": results.configurations(quarters, names, supplied["configurations"], notes),
        "generic_constraints": results.generic_constraints(chosen, names, supplied["generic_constraints"], day, notes),
    }
    tables = {
        name: combine(INPUT_TABLES[name], [frame, added.get(name, frame[:0])]) for name, frame in supplied.items()
    }
    return tables | {"declarations": units.declarations(quarters, names, supplied["declarations"], notes)}
