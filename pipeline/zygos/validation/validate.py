"""The order of validation: every table's own cells first, then the rules that rely on sound cells."""

from collections.abc import Callable, Collection, Sequence
from datetime import date

import pandas as pd

from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables
from zygos.validation.checks import Check, Finding, Rule, catalogue_checks, findings_of, with_key
from zygos.validation.rules import BLOCKING, WARNING

Engine = Callable[[str, pd.DataFrame, Sequence[Check]], dict[str, list[int]]]
"""Runs a named suite of checks on rows, and returns the indices of the rows that fail each."""


def validate(
    tables: Tables, day: date, engine: Engine, only: Collection[Rule] | None = None, *, references: bool = True
) -> list[Finding]:
    """With `only`, the cells are checked as ever, but no other rule is."""
    given = {name: tables[name].reset_index(drop=True) for name in INPUT_TABLES if len(tables[name])}
    findings: list[Finding] = []

    def run(name: str, suite: str, rows: pd.DataFrame, checks: Sequence[Check]) -> None:
        failed = engine(suite, rows, checks) if checks else {}
        for check in checks:
            if check.name in failed:
                findings.extend(findings_of(INPUT_TABLES[name], check, rows.loc[failed[check.name]]))

    for name, rows in given.items():
        run(
            name,
            f"{name}.cells",
            with_key(INPUT_TABLES[name], rows),
            catalogue_checks(INPUT_TABLES[name], tables if references else None),
        )
    # Other tables' rules build entities and index arrays by period, so those two kinds of rule go first.
    for first in (True, False):
        if any(finding.blocks for finding in findings):
            break
        for name, rows in given.items():
            rules = [(rule, True) for rule in BLOCKING.get(name, ())] + [
                (rule, False) for rule in WARNING.get(name, ())
            ]
            rules = [
                (rule, blocks)
                for rule, blocks in rules
                if first == (rule.__name__ in ("characteristics", "period_in_day", "sound_lines"))
                and (only is None or rule in only)
            ]
            problems = {rule.__name__: rule(rows, tables, day).reindex(rows.index) for rule, _ in rules}
            checks = [Check(rule.__name__, "null", rule.__name__, "{}", blocks) for rule, blocks in rules]
            run(name, f"{name}.{'structure' if first else 'rules'}", rows.assign(**problems), checks)
    return findings
