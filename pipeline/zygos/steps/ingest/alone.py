"""Reading and validating only some tables, of any number of days, for the commands that run one step alone."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from pathlib import Path, PurePath

import pandas as pd

from zygos.sources.inputs import Inputs
from zygos.sources.users.layouts import SUGGEST
from zygos.sources.users.repeats import merged
from zygos.sources.users.seams import across_files
from zygos.steps.validate import Validated
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables
from zygos.validation.checks import Check, Finding, describe_findings
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models.errors import InputError


def read_tables(
    inputs: Inputs,
    needed: Collection[str],
    optional: Collection[str],
    notes: list[str],
    skip: Collection[Path] = (),
) -> dict[str, pd.DataFrame]:
    """Every input table; those that the job has no use for are left empty."""
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in INPUT_TABLES}
    unknown, files = [], inputs.read_with_copies(notes, skip)
    for file in files:
        used = [(table.name, rows) for table, rows in file.tables if table.name in (*needed, *optional)]
        for table_name, rows in used:
            parts[table_name].append(rows)
        notes += file.document.notes if used else []
        if not file.recognised and PurePath(file.document.name).stem != "expected":
            unknown.append(f"{file.document.name}: not a known table, so not used")
    notes += unknown
    if parts["meters"]:
        parts["meters"].append(across_files([file.document for file in files], parts["meters"], notes))
    tables = {name: merged(INPUT_TABLES[name], frames, notes) for name, frames in parts.items()}
    if missing := [name for name in needed if tables[name].empty]:
        columns = [
            f"{name} ({', '.join(c.name for c in INPUT_TABLES[name].columns if c.required)})" for name in missing
        ]
        lines = [f"{inputs.where} has no rows of {' or '.join(columns)}", *(f"Note: {note}" for note in notes[:10])]
        raise InputError("\n".join(lines + [f"Note: {SUGGEST}"] * bool(unknown)))
    return tables


def by_day(tables: Tables, days: Iterable[date], notes: list[str]) -> dict[date, Tables]:
    """Each day's rows, validated. Rows without a day go with every day, so that validation names them."""
    daily: dict[date, Tables] = {}
    findings, undated = [], dict[str, dict[str, list[int]]]()

    def engine(suite: str, rows: pd.DataFrame, checks: Sequence[Check]) -> dict[str, list[int]]:
        """The cells of a table without days are the same on each."""
        if "day" in rows or not suite.endswith(".cells"):
            return plain_engine(suite, rows, checks)
        if suite not in undated:
            undated[suite] = plain_engine(suite, rows, checks)
        return undated[suite]

    for day in days:
        daily[day] = {
            name: rows[rows["day"].isna() | (rows["day"] == day)] if "day" in rows else rows
            for name, rows in tables.items()
        }
        findings += validate(daily[day], day, engine)
    notes += require_valid(findings)
    return daily


def require_valid(findings: Iterable[Finding]) -> list[str]:
    """Raise an error that lists the blocking findings, each once. If there is none, return the warnings."""
    distinct = list(dict.fromkeys(findings))
    Validated(findings=distinct).require_passed("the tables failed validation")
    return describe_findings(distinct)
