"""Finding the input files under some folders, and reading each with the reader that recognises it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

import pandas as pd

from zygos.sources.entsoe.frames import read_entsoe_frame
from zygos.sources.entsoe.library import read_entsoe_library
from zygos.sources.entsoe.outages import read_outage_table
from zygos.sources.entsoe.replies import read_entsoe_xml
from zygos.sources.entsoe.versions import superseded
from zygos.sources.entsoe.web import read_entsoe_web
from zygos.sources.fuels import read_fuel_prices
from zygos.sources.henex.day_ahead import read_henex
from zygos.sources.henex.pivot import read_pivot
from zygos.sources.ipto.read import read_ipto
from zygos.sources.series import Published, Version, series_frame
from zygos.sources.text.document import Document
from zygos.sources.text.pages import refuse_page
from zygos.sources.users.tables import read_user_tables
from zygos.tables import Table
from zygos_models.errors import InputError

_DATA_SUFFIXES = (".csv", ".tsv", ".xml", ".xls", ".xlsx", ".parquet", ".m", ".zip")
_OTHER_SUFFIXES = (".md", ".toml", ".py", ".pdf", ".png", ".jpg", ".log", ".html", ".json", ".bak", ".tmp", ".part")
_ENTSOE_READERS = (read_entsoe_xml, read_entsoe_web, read_entsoe_library, read_outage_table, read_entsoe_frame)
_READERS = (read_ipto, read_henex, read_pivot, read_fuel_prices, *_ENTSOE_READERS)


@dataclass(frozen=True)
class SourceFile:
    """One file, read: a publisher's series, the user's own tables, or a grid."""

    document: Document
    published: Published | None = None
    tables: list[tuple[Table, pd.DataFrame]] = field(default_factory=list)
    grid: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The tables of a MATPOWER case."""
    is_frame: bool = False
    """It came from Python as a frame, and is no file."""

    @property
    def recognised(self) -> bool:
        """Whether any reader knew it."""
        return self.published is not None or bool(self.tables or self.grid)


def find_files(places: Sequence[Path]) -> Iterator[tuple[Path, str]]:
    """Each file with the name it goes by: its path from the folder that was given. Hidden files are left out."""
    for place in places:
        if place.is_file():
            yield place, place.name
            continue
        if not place.is_dir():
            raise InputError(f"{place}: no such folder")
        for path in sorted(place.rglob("*")):
            if _may_be_data(inside := path.relative_to(place)) and path.is_file():
                yield path, f"{place.resolve().name}/{inside.as_posix()}"


def _may_be_data(path: PurePath) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return not hidden and path.suffix.lower() not in _OTHER_SUFFIXES


def read_files(document: Document) -> list[SourceFile]:
    """The file itself, or each file of a zip archive."""
    if not document.is_archive:
        return [read_file(document)]
    members = (each for each in document.members() if _may_be_data(PurePath(each.name.removeprefix(document.name))))
    if files := [read_file(member) for member in members]:
        return latest_versions(files)
    document.notes.append(f"{document.name}: the zip archive holds no data")
    return [SourceFile(document, Published("zip", series_frame([])))]


def latest_versions(files: Sequence[SourceFile]) -> list[SourceFile]:
    """The files, without the rows of each document that another of them revises, cancels or withdraws."""
    latest: dict[str, tuple[Version, str]] = {}
    for file in files:
        for mrid, version in file.published.versions.items() if file.published else ():
            if mrid not in latest or version > latest[mrid][0]:
                latest[mrid] = version, file.document.name
    standing = []
    for file in files:
        if file.published and file.published.versions:
            published, notes = superseded(file.published, latest)
            if notes:
                noted = [*file.document.notes, *(f"{file.document.name}: {note}" for note in notes)]
                file = replace(file, document=replace(file.document, notes=noted), published=published)
        standing.append(file)
    return standing


def read_file(document: Document) -> SourceFile:
    """With the first reader that recognises it. A file that has a map is read only through that."""
    if document.is_archive:
        raise document.error("it is a zip archive within another; unpack it")
    named_as_data = document.name.lower().endswith(_DATA_SUFFIXES)
    if named_as_data and not (document.is_workbook or document.is_parquet or document.text.strip()):
        raise document.error("the file is damaged" if document.content.strip() else "the file is empty")
    refuse_page(document)
    if _is_matpower(document):
        from zygos.sources.research.matpower import read_matpower  # It brings SciPy and NetworkX with it.

        return SourceFile(document, grid=read_matpower(document))
    for reader in () if document.options.map_for(document.name) else _READERS:
        if (published := reader(document)) is not None:
            return SourceFile(document, published)
    return SourceFile(document, tables=read_user_tables(document))


def _is_matpower(document: Document) -> bool:
    """Whether the text assigns a field that every MATPOWER case has."""
    pattern = r"mpc\.(bus|branch|baseMVA)[ \t]*="
    if document.name.lower().endswith(".m"):
        pattern += r"|(?m:^[ \t]*(\w+\.)?baseMVA[ \t]*=[ \t]*\d)"
    return not document.is_workbook and re.search(pattern, document.text) is not None
