"""The catalogue's tables as data frames: every column present, in one dtype per type."""

from collections import ChainMap
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, cast

import numpy as np
import pandas as pd

from zygos.tables.inputs import INPUT_TABLES
from zygos.tables.spec import MODELLED, Table, Type
from zygos_models import calendar

Tables = Mapping[str, pd.DataFrame]

DTYPES: dict[Type, str] = {
    "text": "str",
    "numbers": "str",
    "integer": "Int64",
    "number": "float64",
    "decimal": "object",
    "boolean": "boolean",
    "date": "object",
    "time": "datetime64[us, UTC]",
}


def conform(table: Table, frame: pd.DataFrame | None = None) -> pd.DataFrame:
    """`frame` with exactly the table's stored columns; absent ones are blank. Without it, the empty table."""
    return (
        _empty(table).copy(deep=False)
        if frame is None or not len(frame)
        else _typed(table, frame.reset_index(drop=True))
    )


@cache
def _empty(table: Table) -> pd.DataFrame:
    return _typed(table, pd.DataFrame())


def _typed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Every step does this to every table, so what is right already is not converted again."""
    dtypes = _dtypes(table)
    if list(frame.dtypes.items()) == list(dtypes.items()):
        return frame
    columns = {}
    for name, dtype in dtypes.items():
        values = frame[name] if name in frame else pd.Series(None, index=frame.index, dtype=dtype)
        columns[name] = values if values.dtype == dtype else values.astype(dtype)
    return pd.DataFrame(columns, copy=False)


@cache
def _dtypes(table: Table) -> dict[str, Any]:
    return {column.name: pd.api.types.pandas_dtype(DTYPES[column.type]) for column in table.stored_columns}


def combine(table: Table, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several frames, as one frame of `table`."""
    parts = [conform(table, frame) for frame in frames if len(frame)]
    if len(parts) > 1:
        return pd.concat(parts, ignore_index=True)
    return parts[0] if parts else conform(table)


def in_order(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """By key, so that no result depends on the order in which rows came."""
    return frame.sort_values([*table.key, *(() if table.is_result else ("source", "source_row"))], ignore_index=True)


def as_stored(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows as they would come back from Postgres, where empty text is blank and a decimal has no sign of zero."""
    rows = conform(table, frame)
    for column in table.stored_columns if len(rows) else ():
        if column.type in ("text", "numbers") and (empty := rows[column.name].array == "").any():
            rows[column.name] = rows[column.name].mask(empty)
        elif column.type == "decimal":
            cells = rows[column.name].to_numpy()
            digits = np.where(pd.isna(cells), "NaN", list(map(str, cells))).tolist()
            plain = {each: np.nan if each == "NaN" else _plain_decimal(each) for each in set(digits)}
            rows[column.name] = np.array([plain[each] for each in digits], dtype=object)
    return in_order(table, rows)


def _plain_decimal(digits: str) -> Decimal:
    number = Decimal(digits)
    return Decimal(f"{number if number else abs(number):f}")


def modelled(name: str, rows: pd.DataFrame | list[dict[str, object]], how: str) -> pd.DataFrame:
    """Rows of an input table that nobody supplied, labelled as such."""
    return conform(INPUT_TABLES[name], pd.DataFrame(rows).assign(origin=MODELLED, source=how))


def on_periods(frame: pd.DataFrame, day: date, quarters: int = 1, first: int = 0) -> pd.DataFrame:
    """Turn a model's period index `t`, of `quarters` quarter-hours from `first`, into `day`, `period` and `start`."""
    repeated = frame.take(np.arange(len(frame)).repeat(quarters))
    quarter = first + repeated["t"].to_numpy(int) * quarters + np.tile(np.arange(quarters), len(frame))
    return repeated.drop(columns="t").assign(day=day, period=quarter + 1, start=calendar.period_starts(day)[quarter])


def by_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A stored table with the period index `t` that the models use."""
    return frame.assign(t=frame["period"].astype(int) - 1)


def overlaid(tables: Tables, changed: dict[str, pd.DataFrame]) -> Tables:
    """`tables` with some replaced, without reading the others."""
    return ChainMap(changed, cast("dict[str, pd.DataFrame]", tables))
