"""A settlement in short, for a terminal or a page."""

import pandas as pd

from zygos.steps.records import DayResults
from zygos_models.settlement.amounts import AMOUNTS
from zygos_models.settlement.money import cents, with_decimals


def daily_sums(settlement: pd.DataFrame) -> pd.DataFrame:
    """By day and entity: the sums of the amounts that are known, and the count of periods in which any is blank."""
    amounts = settlement[list(AMOUNTS)].astype(float)
    rows = amounts.assign(total_eur=amounts.sum(axis=1), blank_periods=amounts.isna().any(axis=1).astype(int))
    sums = rows.groupby([settlement["day"], settlement["entity"]]).sum(min_count=1)
    return with_decimals(sums.assign(**cents(sums[[*AMOUNTS, "total_eur"]])).reset_index())


def provider_summary(results: DayResults) -> list[tuple[str, list[tuple[str, str]]]]:
    """A provider's day as headings with labelled lines: each entity's total, and the steps' notes."""
    totals = [
        (row.entity, f"{row.total_eur} €" + f", with a blank in {row.blank_periods} periods" * bool(row.blank_periods))
        for row in daily_sums(results.tables["settlement"]).itertuples()
    ]
    notes = [(record.step, note) for record in results.current.values() for note in record.notes]
    sections = (f"Settlement of {results.day}", totals), ("Notes", notes)
    return [(heading, lines) for heading, lines in sections if lines]
