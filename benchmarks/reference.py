"""The reference site's inputs for a day of some published files, without a database."""

from datetime import date
from pathlib import Path

import pandas as pd

from zygos.reference.complete import BEFORE_DISPATCH, Models, modelled_rows
from zygos.reference.site import with_reference_site
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.sources.mapping import map_published
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine


def complete(tables: dict[str, pd.DataFrame], models: Models, day: date) -> None:
    for name, rows in modelled_rows(models, tables, day).items():
        tables[name] = combine(INPUT_TABLES[name], [tables[name], rows])


def reference_tables(folders: list[Path], day: date) -> dict[str, pd.DataFrame]:
    found = Inputs([folders], FileOptions()).gather(day)
    tables = map_published(found.files, with_reference_site(found.tables), day, found.notes)
    complete(tables, BEFORE_DISPATCH, day)
    return tables
