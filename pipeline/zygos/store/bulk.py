"""Data frames to and from their tables, by COPY."""

import io
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from psycopg2 import sql
from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor

from zygos.tables import Table
from zygos.tables.frames import conform, in_order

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


def _column_list(table: Table) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(column.name) for column in table.stored_columns)


def add_partition(connection: Connection, table: Table, day: date) -> None:
    """That of the day's month. Made apart and then attached, it blocks no other day's reads or writes."""
    first, part = day.replace(day=1), identifier(table, f"_{day:%Y_%m}")
    stop = date(day.year + day.month // 12, day.month % 12 + 1, 1)
    with connection, connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('zygos partitions'))")
        cursor.execute("SELECT to_regclass(%s)", (part.as_string(cursor),))
        if cursor.fetchall()[0][0] is None:
            statements = (
                "CREATE TABLE {1} (LIKE {0}); ALTER TABLE {0} ATTACH PARTITION {1} FOR VALUES FROM (%s) TO (%s)"
            )
            cursor.execute(sql.SQL(statements).format(identifier(table), part), (first, stop))


def copy_in(cursor: Cursor, table: Table, frame: pd.DataFrame, run_id: int, day: date) -> None:
    """Add the rows as those of a run."""
    rows = conform(table, frame)
    columns = {}
    for column in table.stored_columns:
        cells = rows[column.name].astype("str") if column.type == "decimal" else rows[column.name]
        columns[column.name] = pa.array(cells, _ARROW_TYPES.get(column.type, pa.large_string()), from_pandas=True)
    columns["run_id"] = pa.repeat(run_id, len(rows))
    if table.partitioned and "day" not in columns:
        columns["day"] = pa.repeat(day, len(rows))
    text = io.BytesIO()
    pyarrow.csv.write_csv(pa.table(columns), text, pyarrow.csv.WriteOptions(include_header=False))
    text.seek(0)
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    cursor.copy_expert(sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(identifier(table), names), text, 1 << 20)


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
        frame[name] = frame[name].map({digits: Decimal(digits) for digits in frame[name].dropna().unique()})
    return in_order(table, conform(table, frame))
