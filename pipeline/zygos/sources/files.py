"""Finding the input files under some folders, and reading each with the reader that recognises it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from zygos.sources.document import Document
from zygos.sources.entsoe_web import read_entsoe_web
from zygos.sources.entsoe_xml import read_entsoe_xml
from zygos.sources.imbabe import read_imbabe
from zygos.sources.ipto import read_ipto
from zygos.sources.matpower import is_matpower, read_matpower
from zygos.sources.series import Published
from zygos.sources.user_tables import read_user_tables
from zygos.tables import Table
from zygos_models.errors import InputError

_DATA_SUFFIXES = (".csv", ".tsv", ".xml", ".xls", ".xlsx", ".parquet", ".m")
_OTHER_SUFFIXES = (".md", ".toml", ".py", ".pdf", ".png", ".jpg", ".log", ".html", ".json", ".bak", ".tmp", ".part")


@dataclass(frozen=True)
class SourceFile:
    document: Document
    published: Published | None = None
    tables: list[tuple[Table, pd.DataFrame]] = field(default_factory=list)
    grid: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The tables of a MATPOWER case."""

    @property
    def recognised(self) -> bool:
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
            inside = path.relative_to(place)
            hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in inside.parts)
            if path.is_file() and not hidden and path.suffix.lower() not in _OTHER_SUFFIXES:
                yield path, f"{place.resolve().name}/{inside.as_posix()}"


def read_file(document: Document) -> SourceFile:
    named_as_data = document.name.lower().endswith(_DATA_SUFFIXES)
    if named_as_data and not (document.is_workbook or document.is_parquet or document.text.strip()):
        raise document.error("the file is damaged" if document.content.strip() else "the file is empty")
    if is_matpower(document):
        return SourceFile(document, grid=read_matpower(document))
    for reader in (
        () if document.options.map_for(document.name) else (read_ipto, read_imbabe, read_entsoe_xml, read_entsoe_web)
    ):
        if (published := reader(document)) is not None:
            return SourceFile(document, published)
    return SourceFile(document, tables=read_user_tables(document))
