"""What Zygos reads in a single file, and the map that would read one that it does not know."""

import io
from datetime import date
from pathlib import Path

import pandas as pd

from zygos.api.request import Place
from zygos.settings import Settings
from zygos.sources.files import SourceFile, read_files
from zygos.sources.text.document import Document
from zygos.sources.text.pages import refuse_page
from zygos.sources.users.layouts import SUGGEST
from zygos.tables import INPUT_TABLES, Table
from zygos.tables.csv import write_csv
from zygos.tables.frames import conform
from zygos.validation import rules
from zygos.validation.checks import describe_findings
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models.errors import InputError

_ROWS_SHOWN = 8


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
        cause = f"{file}: not one of the IPTO workbooks, ENTSO-E files or tables that Zygos reads; {SUGGEST}"
        raise InputError("\n".join([cause, *(f"Note: {note}" for note in notes)]))
    notes += [f"{source.document.name}: not a known table or source" for source in sources if not source.recognised]
    tables = [found for source in sources for found in source.tables]
    notes += [note for table, rows in tables for note in _findings(table, rows)]
    grids = [(INPUT_TABLES[name], rows) for source in sources for name, rows in source.grid.items()]
    return [*_series(sources), *(_given_columns(table, rows) for table, rows in [*tables, *grids])], notes


def suggested(file: Path, settings: Settings) -> tuple[str, list[str]]:
    """Text for `settings.toml`: the map that would read a file, and its first rows as comments. And the notes."""
    from zygos.sources.users.suggest import suggest_map

    document = Document.open(file, settings.files.model_copy(update={"map": []}))
    refuse_page(document)
    if document.is_archive:
        raise document.error("a map is for one table; unpack the archive, and name one of its files")
    try:
        frames, notes = understood(file, settings.model_copy(update={"files": document.options}))
        lines, heading = [], "The file needs no map. Its first rows:"
    except InputError as as_it_is:
        try:
            suggestion = suggest_map(document)
        except InputError as error:
            raise (error if SUGGEST in str(as_it_is) else as_it_is) from None
        frames = [_given_columns(table, rows) for table, rows in suggestion.tables]
        notes = [*suggestion.notes, *(note for found in suggestion.tables for note in _findings(*found))]
        lines, heading = suggestion.toml(), "Check each line marked GUESSED. The first rows, as this map reads them:"
        if suggestion.refusal:
            heading = f"This map does not read the file yet: {suggestion.refusal}"
    text = io.StringIO()
    for frame in frames:
        write_csv(frame.head(_ROWS_SHOWN), text)
    comments = ("".join(filter(str.isprintable, f"# {line}")) for line in [heading, *text.getvalue().splitlines()])
    return "\n".join([*lines, *comments]), notes


def _given_columns(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[[name for name in table.names if name in table.required or rows[name].notna().any()]]


def _findings(table: Table, rows: pd.DataFrame) -> list[str]:
    """What validation can tell from one table alone."""
    tables = {name: conform(each) for name, each in INPUT_TABLES.items()} | {table.name: rows}
    only = (rules.on_quarter_hours, rules.ends_after_start, *rules.PLAUSIBILITY)
    findings = validate(tables, date.min, plain_engine, only, references=False)
    if "submitted" in table.names:  # Of the offers, ingest chooses before validation.
        findings = [finding for finding in findings if finding.check != "unique_key"]
    refused = describe_findings([finding for finding in findings if finding.blocks])
    warnings = describe_findings([finding for finding in findings if not finding.blocks])
    return [f"{line}, which validation will refuse" for line in refused] + warnings


def _series(sources: list[SourceFile]) -> list[pd.DataFrame]:
    """All the published series as one frame, or none."""
    published = [source.published.series for source in sources if source.published]
    return [pd.concat(published).drop(columns="source_row").drop_duplicates()] if published else []
