"""What Zygos reads in a single file."""

from pathlib import Path

import pandas as pd

from zygos.api.request import Place
from zygos.settings import Settings
from zygos.sources.files import SourceFile, read_files
from zygos.sources.text.document import Document
from zygos.tables import INPUT_TABLES
from zygos_models.errors import InputError


def published_series(file: Place, settings: Settings) -> tuple[pd.DataFrame, list[str]]:
    """The series of a published file, and the notes of reading it."""
    sources = read_files(Document.open(Path(file), settings.files))
    if not (series := _series(sources)):
        raise InputError(f"{file}: not one of IPTO's or ENTSO-E's files")
    return series[0], [note for source in sources for note in source.document.notes]


def understood(file: Path, settings: Settings) -> tuple[list[pd.DataFrame], list[str]]:
    """A published file's series, or each of the user's tables with the columns that it has; and the notes."""
    sources = read_files(Document.open(file, settings.files))
    notes = [note for source in sources for note in source.document.notes]
    if not any(source.recognised for source in sources):
        cause = f"{file}: not one of the IPTO workbooks, ENTSO-E files or tables that Zygos reads"
        raise InputError("\n".join([cause, *(f"Note: {note}" for note in notes)]))
    notes += [f"{source.document.name}: not a known table or source" for source in sources if not source.recognised]
    frames = _series(sources)
    grids = [(INPUT_TABLES[name], rows) for source in sources for name, rows in source.grid.items()]
    for table, rows in [*(found for source in sources for found in source.tables), *grids]:
        incomplete = rows.loc[rows[list(table.required)].isna().any(axis=1), "source_row"]
        notes += [
            f"{file}, row {row}: a required cell is blank, which validation will refuse" for row in incomplete[:5]
        ]
        frames.append(rows[[name for name in table.names if name in table.required or rows[name].notna().any()]])
    return frames, notes


def _series(sources: list[SourceFile]) -> list[pd.DataFrame]:
    """All the published series as one frame, or none."""
    published = [source.published.series for source in sources if source.published]
    return [pd.concat(published).drop(columns="source_row").drop_duplicates()] if published else []
