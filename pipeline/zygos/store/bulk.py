"""Data frames to and from their tables, by COPY."""

import io
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import pandas as pd
from psycopg2 import sql
from psycopg2.extensions import cursor as Cursor

from zygos.tables import Table
from zygos.tables.frames import conform


def identifier(table: Table) -> sql.Identifier:
    return sql.Identifier("zygos" if table.step else "zygos_input", table.name)


def _column_list(table: Table) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(column.name) for column in table.stored_columns)


def copy_in(cursor: Cursor, table: Table, frame: pd.DataFrame, run_id: int) -> None:
    text = conform(table, frame).assign(run_id=run_id).to_csv(index=False, header=False, lineterminator="\n")
    statement = sql.SQL("COPY {} ({}, run_id) FROM STDIN (FORMAT csv)").format(identifier(table), _column_list(table))
    cursor.copy_expert(statement, io.StringIO(text))


def copy_out(cursor: Cursor, table: Table, run_ids: Sequence[int]) -> pd.DataFrame:
    """The rows that those runs wrote, in order of key."""
    statement = sql.SQL("COPY (SELECT {} FROM {} WHERE run_id = ANY({}::bigint[])) TO STDOUT (FORMAT csv, HEADER)")
    buffer = io.StringIO()
    cursor.copy_expert(statement.format(_column_list(table), identifier(table), sql.Literal(list(run_ids))), buffer)
    buffer.seek(0)
    frame = pd.read_csv(buffer, dtype="str", keep_default_na=False, na_values=[""])
    for column in table.stored_columns:
        cells = frame[column.name]
        if column.type == "time":
            frame[column.name] = pd.to_datetime(cells, format="ISO8601", utc=True)
        elif column.type == "boolean":
            frame[column.name] = cells.map({"t": True, "f": False})
        elif column.type in ("date", "decimal"):
            parse = date.fromisoformat if column.type == "date" else Decimal
            frame[column.name] = cells.map({text: parse(text) for text in cells.dropna().unique()})
    order = [*table.key, *(() if table.step else ("source", "source_row"))]
    return conform(table, frame).sort_values(order, ignore_index=True)
