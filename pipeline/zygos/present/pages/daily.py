"""The daily report, of whatever steps are up to date."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.present import summary
from zygos.present.labels import label, words
from zygos.present.pages import entity_charts, feeder_charts, headlines, system_charts
from zygos.present.pages.html import render
from zygos.present.pages.navigation import Link
from zygos.present.pages.provider import provider_page
from zygos.present.status import status
from zygos.settings import Settings
from zygos.steps.day import DAILY_STEPS
from zygos.steps.records import DayResults, is_own_books
from zygos.store.runs import stored_day
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.errors import InputError

_MOST_LINES = 20
_SECTION_OF = {
    "isp": "reserves",
    "rtbm": "prices",
    "dlmp": "nodal",
    "dlmps": "nodal",
    "reference_load": "baselines",
    "infeasible": "infeasible",
    "qf": "quality",
    "settlement": "settlement",
}


def daily_report(connection: Connection, day: date, links: Sequence[Link] = ()) -> str:
    """The report of a stored day, which also names the steps that are stale or late, or have failed."""
    steps, results = status(connection, day, day), stored_day(connection, day)
    provider = is_own_books(results.current)
    if ("settlement" if provider else "isp") not in results.current:
        what = "settlement" if provider else "schedule"
        raise InputError(f"{day} has no up-to-date {what} to report on; see `zygos status --day {day}`")
    trouble = steps[steps["state"].isin(["stale", "failed", "rejected"])].drop_duplicates("detail")
    late = steps[steps["late"] != ""].assign(state="late", detail=lambda rows: rows["late"])
    page = (provider_page if provider else report_page)(results, pd.concat([trouble, late]).to_dict("records"), links)
    # A step that was replaced while the tables were read would have left its own empty.
    still_current = {record.id for record in stored_day(connection, day).current.values()}
    if any(record.id not in still_current for record in results.current.values()):
        raise InputError(f"{day} was run again while its report was being made; ask again")
    return page


def report_page(results: DayResults, trouble: Sequence[Mapping[str, Any]] = (), links: Sequence[Link] = ()) -> str:
    """One HTML page. `trouble` has the `step`, `state` and `detail` of each step that is not as it should be."""
    day, current, tables = results.day, results.current, results.tables
    lines = _congested(tables["dlmp_flow"])
    values: dict[str, Any] = {
        "links": links,
        "headlines": list(headlines.of_the_market(results)),
        "trouble": trouble,
        "not_run": [step for step in DAILY_STEPS if step not in current],
        "attention": list(_attention(results)),
        "results": summary.results(tables, current, day),
        "basis": [
            (heading, ", ".join(map(words, text.split(", "))) if heading == "Modelled" else text)
            for heading, text in summary.basis(tables, current["ingest"], day)
        ],
        "modelled": any(record.modelled for record in current.values()),
        "records": list(current.values()),
        "dispatch": system_charts.dispatch(tables, day),
        "reserves": system_charts.reserves(tables, day),
        "prices": "rtbm" in current and system_charts.prices(tables, day),
        "nodal": len(tables["dlmp"]) and system_charts.nodal(tables, day, lines["line"].tolist()),
        "worst_bus": len(tables["dlmp"]) and feeder_charts.worst_bus(tables, day),
        "lines": lines.to_dict("records"),
        "baselines": len(tables["reference_load"]) and entity_charts.baselines(tables, day),
        "more_baselines": max(tables["reference_load"]["entity"].nunique() - entity_charts.MOST_PANELS, 0),
        "infeasible": list(entity_charts.infeasible(tables, day, Settings.parse(current["ingest"].settings)))
        if len(tables["violation"])
        else [],
        "quality": tables["qf_daily"]["qf"].notna().any() and entity_charts.quality(tables),
        "settlement": _by_provider(tables),
    }
    return render(
        "daily", title=f"Dispatch day {day}", day=day, periods=calendar.period_count(day), done=current, **values
    )


def _attention(results: DayResults) -> Iterator[dict[str, Any]]:
    """The summary's lines, each leading to its section in place of a table's name."""
    for topic, text in summary.attention(results.tables, results.current):
        yield {
            "topic": label(topic) if topic.islower() else topic,
            "text": re.sub(r" \(see \w+\)$", "", text),
            "section": _SECTION_OF.get(topic.lower()),
            "on_data": topic in ("ingest", "validate"),
        }


def _congested(flows: pd.DataFrame) -> pd.DataFrame:
    full = flows[flows["use"] > 0.9999].assign(
        rent_eur=lambda rows: rows["shadow_price"] * rows["limit_mw"] * calendar.PERIOD_H
    )
    sums = {
        "periods": ("period", "size"),
        "limit_mw": ("limit_mw", "max"),
        "shadow_price": ("shadow_price", "max"),
        "rent_eur": ("rent_eur", "sum"),
    }
    return full.groupby("line", as_index=False).agg(**sums).nlargest(_MOST_LINES, ["rent_eur", "periods"])


def _by_provider(tables: Tables) -> pd.DataFrame:
    rows = tables["settlement"]
    parts = {**summary.AMOUNT_PARTS, "total": ["total_eur"]}
    sums = {
        provider: {name: sum(own[c].dropna().sum() for c in columns) for name, columns in parts.items()}
        for provider, own in rows.groupby("provider")
    }
    largest = sorted((name for name in sums if any(sums[name].values())), key=lambda name: -sums[name]["total"])
    return pd.DataFrame([sums[name] for name in largest], largest)
