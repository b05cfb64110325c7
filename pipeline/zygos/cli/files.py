"""The commands that work on files alone, without Airflow or a database."""

from pathlib import Path
from typing import Any

import click

from zygos.cli.options import file_options, load_settings, show, warn
from zygos_models.errors import InputError


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@file_options
def read(file: Path, **options: Any) -> None:
    """Print what Zygos reads in FILE.

    An IPTO or ENTSO-E file comes out as series,start,end,value,unit,area; a table of your own with its columns.
    """
    from zygos.sources.document import Document
    from zygos.sources.files import read_file

    document = Document.open(file, load_settings(file, **options).files)
    source = read_file(document)
    warn(document.notes)
    if not source.recognised:
        raise InputError(f"{file}: not one of the IPTO workbooks, ENTSO-E files or tables that Zygos reads")
    if source.published:
        show(source.published.series.drop(columns="source_row"))
    for table, rows in source.tables:
        show(rows[[name for name in table.names if name in table.required or rows[name].notna().any()]])
