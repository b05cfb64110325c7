"""The daily report, of whatever steps are up to date."""

from datetime import date
from typing import Any

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.present import summary
from zygos.present.pages import entity_charts, system_charts
from zygos.present.pages.html import render
from zygos.present.status import status
from zygos.settings import Settings
from zygos.steps.day import WEEKLY_STEPS
from zygos.store.records import up_to_date
from zygos.store.runs import StoredTables
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.errors import InputError

_MOST_LINES = 20


def daily_report(connection: Connection, day: date) -> str:
    steps = status(connection, day, day)
    with connection, connection.cursor() as cursor:
        current = {step: record for step, record in up_to_date(cursor, day).items() if step not in WEEKLY_STEPS}
    if "isp" not in current:
        raise InputError(f"{day} has no up-to-date schedule to report on; see `zygos status --day {day}`")
    tables = StoredTables(connection, [record.id for record in current.values()])
    trouble = steps[steps["state"].isin(["stale", "failed", "rejected"])].drop_duplicates("detail")
    lines = _congested(tables["dlmp_flow"])
    values: dict[str, Any] = {
        "trouble": trouble.to_dict("records"),
        "not_run": steps.loc[~steps["step"].isin([*current, *WEEKLY_STEPS]), "step"].tolist(),
        "attention": list(summary.attention(tables, current)),
        "results": summary.results(tables, current, day),
        "basis": list(summary.basis(tables, current["ingest"], day)),
        "modelled": sorted({name for record in current.values() for name in record.modelled}),
        "records": list(current.values()),
        "dispatch": system_charts.dispatch(tables, day),
        "reserves": system_charts.reserves(tables, day),
        "prices": "rtbm" in current and system_charts.prices(tables, day),
        "nodal": len(tables["dlmp"]) and system_charts.nodal(tables, day, lines["line"].tolist()),
        "lines": lines.to_dict("records"),
        "baselines": len(tables["reference_load"]) and entity_charts.baselines(tables, day),
        "more_baselines": max(tables["reference_load"]["entity"].nunique() - entity_charts.MOST_PANELS, 0),
        "infeasible": list(entity_charts.infeasible(tables, day, Settings.parse(current["ingest"].settings)))
        if len(tables["violation"])
        else [],
        "quality": tables["qf_daily"]["qf"].notna().any() and entity_charts.quality(tables, day),
        "settlement": _by_provider(tables),
    }
    # A step that was replaced while the tables were read would have left its own empty.
    with connection, connection.cursor() as cursor:
        if not {record.id for record in current.values()} <= {record.id for record in up_to_date(cursor, day).values()}:
            raise InputError(f"{day} was run again while its report was being made; ask again")
    return render(
        "daily", title=f"Dispatch day {day}", day=day, periods=calendar.period_count(day), done=current, **values
    )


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
