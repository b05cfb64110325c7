"""Each table's checks, as data: those that follow from the catalogue, and the rules that span rows or tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import pandas as pd

from zygos.tables import Column, Table
from zygos.tables.frames import Tables

_ROWS_KEPT_WHOLE = 1_000
Rule = Callable[[pd.DataFrame, Tables, date], pd.Series]
"""Given a table's rows, all tables and the day: a sentence for each row that breaks the rule, indexed like the rows."""


@dataclass(frozen=True)
class Check:
    """One test of one column, which either engine can run. A rule is a `null` check on the column of its sentences."""

    name: str
    kind: Literal["not_null", "between", "in_set", "unique", "null"]
    column: str
    cause: str
    """With `{}` for the offending value."""
    blocks: bool = True
    low: float | None = None
    high: float | None = None
    allowed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """A row that failed a check: where it came from, why it failed, and whether that stops the day."""

    table: str
    check: str
    blocks: bool
    source: str
    source_row: int | None
    cause: str
    cells: str = field(default="", compare=False)
    """The offending row, as it was understood."""

    def __str__(self) -> str:
        return f"{self.source}{'' if self.source_row is None else f', row {self.source_row}'}: {self.cause}"


def with_key(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with a number per key. Unlike a uniqueness check on the columns, this finds repeats with a blank part."""
    if table.repeats:
        return rows
    return rows.assign(key=rows.groupby(list(table.key), dropna=False, sort=False).ngroup())


def catalogue_checks(table: Table, tables: Tables | None) -> list[Check]:
    """What the catalogue says of a table's cells and its key. Without `tables`, references are not checked."""
    checks = [check for column in table.columns for check in _column_checks(column, tables)]
    unique = Check("unique_key", "unique", "key", f"another row has the same {', '.join(table.key)}")
    return checks if table.repeats else [*checks, unique]


def _column_checks(column: Column, tables: Tables | None) -> Iterator[Check]:
    name = column.name
    if column.required:
        yield Check(f"{name}_present", "not_null", name, f"{name} is blank")
    if column.low is not None:
        bounds = f"at least {column.low:g}" if column.high is None else f"from {column.low:g} to {column.high:g}"
        yield Check(
            f"{name}_range", "between", name, f"{name} is {{}}, but must be {bounds}", low=column.low, high=column.high
        )
    if column.choices:
        cause = f"{name} is {{}}, but must be one of {', '.join(column.choices)}"
        yield Check(f"{name}_choice", "in_set", name, cause, allowed=column.choices)
    if column.refers_to and tables is not None:
        targets = [reference.split(".") for reference in column.refers_to]
        known = sorted({value for table, key in targets for value in tables[table][key].dropna()})
        if known or targets[0][0] != "buses":  # Without a grid, buses are not needed.
            cause = f"{name} is {{}}, which is not in the {targets[0][0]} table"
            yield Check(f"{name}_known", "in_set", name, cause, allowed=tuple(known))


def findings_of(table: Table, check: Check, rows: pd.DataFrame) -> list[Finding]:
    """A finding for each of the rows that failed `check`."""
    found: list[Finding] = []
    cells = (
        ", ".join(f"{name} = {cell}" for name, cell in row.items() if not pd.isna(cell))
        for row in rows[table.names].head(_ROWS_KEPT_WHOLE).to_dict("records")
    )
    for value, source, row in zip(rows[check.column], rows["source"], rows["source_row"], strict=True):
        shown = value if check.kind == "null" else f"{value:g}" if isinstance(value, float) else repr(value)
        found.append(
            Finding(
                table.name,
                check.name,
                check.blocks,
                source,
                None if pd.isna(row) else int(row),
                check.cause.replace("{}", shown),
                next(cells, ""),
            )
        )
    return list(dict.fromkeys(found))


def describe_findings(findings: list[Finding], per_check: int = 5) -> list[str]:
    """A line for each of the first few of every check."""
    grouped: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        grouped.setdefault((finding.table, finding.check), []).append(finding)
    lines = []
    for (table, _), group in grouped.items():
        lines += [str(finding) for finding in group[:per_check]]
        if len(group) > per_check:
            lines.append(f"and {len(group) - per_check} more like these in {table}")
    return lines
