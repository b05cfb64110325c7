"""A provider's daily page: what it is paid, what changed, its flags, reference loads and QF, and the differences."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from zygos.present.explain import explanation
from zygos.present.objection import Objection, compared_totals, worked_differences
from zygos.present.pages import entity_charts, headlines
from zygos.present.pages.html import render
from zygos.present.pages.navigation import Link
from zygos.present.sums import daily_sums
from zygos.steps.records import DayResults
from zygos_models.settlement.amounts import AMOUNTS


def provider_page(results: DayResults, trouble: Sequence[Mapping[str, Any]] = (), links: Sequence[Link] = ()) -> str:
    """One HTML page, of a day that has been settled."""
    day, tables = results.day, results.tables
    notes = [note for record in results.current.values() for note in record.notes]
    version = int(tables["settlement"]["version"].max())
    comparison = Objection(
        [day],
        worked_differences(tables),
        compared_totals(tables),
        notes,
        lambda _, entity, period: explanation(results, entity, period),
    )
    return render(
        "provider",
        title=f"Your settlement of {day}",
        links=links,
        headlines=list(headlines.of_a_provider(tables["settlement"])),
        version=version,
        trouble=trouble,
        amounts=[*AMOUNTS, "total_eur"],
        sums=daily_sums(tables["settlement"]).to_dict("records"),
        changes=_changed_amounts(tables["settlement_change"], version).to_dict("records"),
        violations=tables["violation"].to_dict("records"),
        baselines=len(tables["reference_load"]) and entity_charts.baselines(tables, day),
        quality=tables["qf_daily"].to_dict("records"),
        received="reconcile" in results.current and len(tables["received_statements"]),
        **comparison.page_values(),
    )


def _changed_amounts(changes: pd.DataFrame, version: int) -> pd.DataFrame:
    latest = changes[(changes["version"] == version) & changes["figure"].isin(AMOUNTS)]
    return latest.groupby(["entity", "figure"], as_index=False)["change"].sum()
