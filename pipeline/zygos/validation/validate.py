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
_STRUCTURE = ("characteristics", "period_in_day", "sound_lines")
"""These rules go first, as the others build entities and networks, and index arrays by period."""


def validate(
    tables: Tables, day: date, engine: Engine, only: Collection[Rule] | None = None, *, references: bool = True
) -> list[Finding]:
    """Everything wrong with a day's tables, up to the first stage that blocks it.

    With `only`, the cells are checked as ever, but no other rule is. Without `references`, a name need not be in
    the table that it refers to.
    """
    given = {name: tables[name].reset_index(drop=True) for name in INPUT_TABLES if len(tables[name])}
    findings: list[Finding] = []

    def run(name: str, suite: str, rows: pd.DataFrame, checks: Sequence[Check]) -> None:
        failed = engine(suite, rows, checks) if checks else {}
        for check in checks:
            if check.name in failed:
                findings.extend(findings_of(INPUT_TABLES[name], check, rows.loc[failed[check.name]]))

    for name, rows in given.items():
        checks, keyed = (
            catalogue_checks(INPUT_TABLES[name], tables if references else None),
            with_key(INPUT_TABLES[name], rows),
        )
        # Blanks have no range or choice to break, and each expectation takes its time however few the rows.
        checks = [check for check in checks if check.kind == "not_null" or keyed[check.column].notna().any()]
        run(name, f"{name}.cells", keyed, checks)
    for stage in ("structure", "rules"):
        if any(finding.blocks for finding in findings):
            break
        for name, rows in given.items():
            blocking = BLOCKING.get(name, ())
            rules = [
                rule
                for rule in (*blocking, *WARNING.get(name, ()))
                if (rule.__name__ in _STRUCTURE) == (stage == "structure") and (only is None or rule in only)
            ]
            problems = {rule.__name__: rule(rows, tables, day).reindex(rows.index) for rule in rules}
            checks = [Check(rule.__name__, "null", rule.__name__, "{}", blocks=rule in blocking) for rule in rules]
            run(name, f"{name}.{stage}", rows.assign(**problems), checks)
    return findings
