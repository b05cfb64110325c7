"""Pandas frames as inputs. They go through the reader of files, so that they are typed and refused in the same way."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile
from zygos.sources.text.document import Document
from zygos.sources.users.tables import read_user_tables
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos_models.errors import InputError


def read_frames(frames: Mapping[str, pd.DataFrame], number: int, options: FileOptions) -> list[SourceFile]:
    """The frames of the input with this `number`, by table name. Messages count a frame's rows from 1."""
    options = options.model_copy(update={"decimal_mark": ".", "encoding": "utf-8", "map": []})
    files = []
    for name, frame in frames.items():
        table = INPUT_TABLES.get(name)
        if table is None or table.derived:
            choices = ", ".join(name for name, table in INPUT_TABLES.items() if not table.derived)
            raise InputError(f"input {number}: there is no input table {name!r}; choose from {choices}")
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"input {number}: {name} is a {type(frame).__name__}, and must be a pandas DataFrame")
        document = Document(f"input {number}/{name}", _as_csv(frame), options, skipped_rows=-1)
        tables = read_user_tables(document) if len(frame) else [(table, conform(table))]
        files.append(SourceFile(document, tables=tables, is_frame=True))
    return files


def _as_csv(frame: pd.DataFrame) -> bytes:
    """A named index counts as columns, and a list in a cell as its numbers."""
    named_levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    rows = frame.reset_index(named_levels) if named_levels else frame
    cells = rows.apply(lambda column: column.map(_cell) if column.dtype == object else column) if len(rows) else rows
    return cells.to_csv(index=False, lineterminator="\n").encode()


def _cell(value: object) -> object:
    return " ".join(map(str, value)) if isinstance(value, list | tuple | np.ndarray) else value
