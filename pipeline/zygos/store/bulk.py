"""Data frames to and from their tables, by COPY.

A long series is stored in blocks of rows, each column an array. That spares Postgres's header on every row, and lets it
compress what repeats. It is read through its view, like any other table.
"""

import io
import math
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from psycopg2 import sql
from psycopg2.extensions import cursor as Cursor

from zygos.tables import Table
from zygos.tables.frames import conform, in_order

_BLOCK_ROWS = 20_000
_ARROW_TYPES = {
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "time": pa.timestamp("us", "UTC"),
}


def identifier(table: Table, suffix: str = "") -> sql.Identifier:
    """A table's name in SQL, with its schema."""
    return sql.Identifier("zygos" if table.is_result else "zygos_input", table.name + suffix)


def storage(table: Table) -> sql.Identifier:
    """Where its rows are written and deleted: the table itself, or its blocks."""
    return identifier(table, "_block" if table.packed else "")


def _column_list(table: Table) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(column.name) for column in table.stored_columns)


def copy_in(cursor: Cursor, table: Table, frame: pd.DataFrame, run_id: int, day: date) -> None:
    """Add the rows as those of a run."""
    rows = conform(table, frame)
    columns = {}
    for column in table.stored_columns:
        cells = rows[column.name].astype("str") if column.type == "decimal" else rows[column.name]
        columns[column.name] = pa.array(cells, _ARROW_TYPES.get(column.type, pa.large_string()), from_pandas=True)
    count = len(rows)
    if table.packed:
        columns = {name: _in_blocks(cells) for name, cells in columns.items() if name != "day"}
        count = math.ceil(count / _BLOCK_ROWS)
    columns["run_id"] = pa.repeat(run_id, count)
    if table.is_4_second:
        columns["day"] = pa.repeat(day, count)
    text = io.BytesIO()
    pyarrow.csv.write_csv(pa.table(columns), text, pyarrow.csv.WriteOptions(include_header=False))
    text.seek(0)
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    cursor.copy_expert(sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(storage(table), names), text, 1 << 20)


def _in_blocks(cells: pa.Array) -> pa.Array:
    """A column as Postgres's array literals, `{"1.5",NULL}`, one for each block of rows."""
    text = cells.cast(pa.string())
    escaped = pc.replace_substring(pc.replace_substring(text, "\\", "\\\\"), '"', '\\"')
    quoted = pc.binary_join_element_wise('"', escaped, '"', "").fill_null("NULL")
    if isinstance(quoted, pa.ChunkedArray):
        quoted = quoted.combine_chunks()
    edges = pa.array([*range(0, len(quoted), _BLOCK_ROWS), len(quoted)], pa.int32())
    return pc.binary_join_element_wise("{", pc.binary_join(pa.ListArray.from_arrays(edges, quoted), ","), "}", "")


def copy_out(cursor: Cursor, table: Table, run_ids: Sequence[int]) -> pd.DataFrame:
    """The rows that those runs wrote, in order of key."""
    statement = sql.SQL("COPY (SELECT {} FROM {} WHERE run_id = ANY({}::bigint[])) TO STDOUT (FORMAT csv, HEADER)")
    text = io.BytesIO()
    cursor.execute("SET LOCAL extra_float_digits TO 1")  # Every digit, whatever the server's default.
    cursor.copy_expert(statement.format(_column_list(table), identifier(table), sql.Literal(list(run_ids))), text)
    if text.getvalue().index(b"\n") + 1 == text.tell():
        return conform(table)
    types = {column.name: _ARROW_TYPES.get(column.type, pa.string()) for column in table.stored_columns}
    frame = pyarrow.csv.read_csv(
        pa.BufferReader(text.getbuffer()),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=1 << 24),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=types, null_values=[""], strings_can_be_null=True, true_values=["t"], false_values=["f"]
        ),
    ).to_pandas()
    for name in (column.name for column in table.stored_columns if column.type == "decimal"):
        positions, distinct = pd.factorize(frame[name])
        frame[name] = np.array([*map(Decimal, distinct.tolist()), np.nan], dtype=object)[positions]
    return in_order(table, conform(table, frame))
