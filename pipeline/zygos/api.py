"""The public Python API: what the commands print, as frames."""

import warnings
from collections.abc import Iterable
from datetime import date
from os import PathLike
from pathlib import Path

import pandas as pd

from zygos.cli.options import load_settings
from zygos.settings import Settings
from zygos_models.errors import InputError, ZygosError

__all__ = ["InputError", "ZygosError", "baseline", "export", "feasibility", "prices", "qf", "read"]
_Place = str | PathLike[str]


def _settings(place: _Place, given: _Place | None) -> Settings:
    return load_settings([Path(place)], Path(given) if given else None)


def _noted(rows: pd.DataFrame, notes: Iterable[str]) -> pd.DataFrame:
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=3)
    return rows.reset_index(drop=True)


def read(file: _Place, settings: _Place | None = None) -> pd.DataFrame:
    from zygos.sources.files import read_files
    from zygos.sources.text.document import Document

    sources = read_files(Document.open(Path(file), _settings(file, settings).files))
    if not (series := [source.published.series for source in sources if source.published]):
        raise InputError(f"{file}: not one of IPTO's or ENTSO-E's files")
    return _noted(
        pd.concat(series).drop(columns="source_row").drop_duplicates(), (n for s in sources for n in s.document.notes)
    )


def feasibility(folder: _Place, settings: _Place | None = None) -> pd.DataFrame:
    from zygos.steps.feasibility.alone import ScheduleFolder
    from zygos.steps.feasibility.verdicts import flag_table

    schedules = ScheduleFolder(Path(folder), _settings(folder, settings))
    return _noted(flag_table(schedules.check()).drop(columns="violation"), schedules.notes)


def baseline(folder: _Place, settings: _Place | None = None) -> pd.DataFrame:
    from zygos.steps.baselines.alone import baseline_case

    notes: list[str] = []
    return _noted(
        baseline_case([Path(folder)], _settings(folder, settings), notes, needs_events=True).baselines(None), notes
    )


def qf(folder: _Place, settings: _Place | None = None) -> pd.DataFrame:
    from zygos.steps.baselines.alone import quality_tables

    notes: list[str] = []
    return _noted(quality_tables([Path(folder)], _settings(folder, settings), notes)["daily"], notes)


def prices(case: _Place, day: date | None = None, settings: _Place | None = None) -> pd.DataFrame:
    from zygos.steps.dlmp.alone import NodalFolder

    folder = NodalFolder([Path(case)], _settings(case, settings))
    rows = folder.solve(day).prices
    return _noted(rows.assign(t=rows["t"] + 1).rename(columns={"t": "period"}), folder.notes)


def export(table: str, day: date) -> pd.DataFrame:
    from zygos.cli.stored import stored
    from zygos.present import export as tables

    with stored() as connection:
        return _noted(*tables.export(connection, table, day))
