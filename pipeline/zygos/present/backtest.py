"""Replayed days beside what IPTO published, and beside the naive forecast: the same period a day earlier."""

from collections.abc import Sequence
from datetime import date, timedelta

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.market.entities import fuel_of
from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile
from zygos.sources.gather import distinct
from zygos.sources.ipto.workbooks import revision
from zygos.sources.mapping import map_published
from zygos.sources.series import series_frame
from zygos.store.archive import delivered
from zygos.store.records import up_to_date
from zygos.store.runs import stored_tables
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, conform
from zygos_models import calendar
from zygos_models.errors import InputError

_DAY = timedelta(days=1)
_FUELS = ("lignite", "gas", "oil", "hydro")
_PRICES = ("mfrr_up_price", "mfrr_down_price", "imbalance_price")
_GOAL = 0.1


def backtest(
    connection: Connection, days: Sequence[date], files: Sequence[SourceFile], options: FileOptions
) -> dict[str, pd.DataFrame]:
    """`summary`, `fuels`, `units` and `prices`, against these files and those in the archive."""
    archived = (file for day in (days[0] - _DAY, *days) for file in delivered(connection, day, options))
    files = distinct([*files, *archived])
    published, units, prices = _published_prices(files), [], []
    for day in days:
        with connection, connection.cursor() as cursor:
            current = up_to_date(cursor, day)
        if "settlement" in current:
            tables = stored_tables(connection, [record.id for record in current.values()])
            basis = "modelled" if current["settlement"].modelled else "supplied"
            units.append(_units(tables, day, files).assign(basis=basis))
            prices.append(_prices(tables, day, published).assign(basis=basis))
    if not any(map(len, units + prices)):
        raise InputError("there is nothing to compare: the days need IPTO's SystemRealizationSCADA or IMBABE files")
    found = {"units": pd.concat(units, ignore_index=True), "prices": pd.concat(prices, ignore_index=True)}
    sums = found["units"].groupby(["day", "fuel", "basis"])[["actual_mwh", "zygos_mwh", "naive_mwh"]].sum(min_count=1)
    errors = {f"{name}_error": (sums[f"{name}_mwh"] / sums["actual_mwh"] - 1).round(4) for name in ("zygos", "naive")}
    found["fuels"] = sums.round(1).assign(**errors).query("actual_mwh > 0").reset_index()
    return {"summary": _summary(found), **found}


def _units(tables: Tables, day: date, files: Sequence[SourceFile]) -> pd.DataFrame:
    """Over the hours that SCADA covers."""
    site = {
        name: tables[name] if name in ("entities", "aliases") else conform(table)
        for name, table in INPUT_TABLES.items()
    }
    today, before = (map_published(files, site, each, [])["unit_scada"] for each in (day, day - _DAY))
    today, fuels = today[today["start"] >= calendar.day_start(day)], fuel_of(tables["entities"], day)
    earlier = before.set_index(["entity", before["start"] + _DAY])["scada_mwh"].rename("naive_mwh")
    rows = today.rename(columns={"scada_mwh": "actual_mwh"}).join(earlier, on=["entity", "start"])
    dispatch = tables["rtbm_dispatch"].merge(rows[["entity", "start", "end"]], on="entity", suffixes=("", "_measured"))
    dispatch = dispatch[(dispatch["start"] >= dispatch["start_measured"]) & (dispatch["start"] < dispatch["end"])]
    sums = rows.groupby("entity")[["actual_mwh"]].sum()
    sums["zygos_mwh"] = dispatch.groupby("entity")["dispatch_mw"].sum() * calendar.PERIOD_H
    sums["naive_mwh"] = rows.groupby("entity")["naive_mwh"].sum(skipna=False)
    sums = sums.round(1).reset_index().assign(day=day, fuel=lambda each: each["entity"].map(fuels))
    return sums.loc[
        sums["fuel"].isin(_FUELS), ["day", "entity", "fuel", "actual_mwh", "zygos_mwh", "naive_mwh"]
    ].fillna({"zygos_mwh": 0})


def _published_prices(files: Sequence[SourceFile]) -> pd.DataFrame:
    weeks = [file for file in files if file.published and file.published.format == "IMBABE"]
    parts = [
        file.published.series
        for file in sorted(weeks, key=lambda file: revision(file.document.name)[1])
        if file.published
    ]
    rows = pd.concat(parts or [series_frame([])]).drop_duplicates(["series", "start"], keep="last")
    return rows.pivot(index="start", columns="series", values="value").reindex(columns=_PRICES)


def _prices(tables: Tables, day: date, published: pd.DataFrame) -> pd.DataFrame:
    """Where Zygos activated nothing, its price is that of the first offer that it would have."""
    starts, cleared = calendar.period_starts(day), tables["rtbm_price"].groupby("start").mean(numeric_only=True)
    ours = {f"mfrr_{way}_price": cleared[f"{way}_price"].fillna(cleared[f"voaa_{way}"]) for way in ("up", "down")}
    ours["imbalance_price"] = tables["imbalance_price"].set_index("start")["imbalance_price"].astype(float)
    parts = [
        pd.DataFrame(
            {
                **{"day": day, "period": range(1, len(starts) + 1), "price": name},
                "actual": published[name].reindex(starts).to_numpy(float),
                "zygos": ours[name].reindex(starts).to_numpy(float),
                "naive": published[name].reindex(starts - _DAY).to_numpy(float),
            }
        )
        for name in _PRICES
    ]
    return pd.concat(parts).dropna(subset="actual")


def _summary(found: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Mean absolute errors. The two are set side by side only over the cases for which both have a figure."""
    fuels, units, prices = (found[name] for name in ("fuels", "units", "prices"))
    errors = {
        **{
            (f"{fuel}, daily energy", "%"): 100 * rows[["zygos_error", "naive_error"]]
            for fuel, rows in fuels.groupby("fuel")
        },
        ("each unit, daily energy", "MWh"): units[["zygos_mwh", "naive_mwh"]].sub(units["actual_mwh"], axis=0),
        **{
            (name, "EUR/MWh"): rows[["zygos", "naive"]].sub(rows["actual"], axis=0)
            for name, rows in prices.groupby("price", sort=False)
        },
    }
    lines = []
    for (what, unit), error in errors.items():
        ours, both = error.iloc[:, 0].abs().dropna(), error.dropna().abs()
        within = int((ours <= 100 * _GOAL).sum()) if unit == "%" else None
        lines.append((what, unit, len(ours), ours.mean(), within, len(both), *both.mean()))
    columns = [
        "what",
        "unit",
        "cases",
        "zygos_error",
        "within_10_percent",
        "paired_cases",
        "zygos_paired",
        "naive_paired",
    ]
    basis = min([*units["basis"], *prices["basis"]])
    return (
        pd.DataFrame(lines, columns=columns)
        .query("cases > 0")
        .round(1)
        .astype({"within_10_percent": "Int64"})
        .assign(basis=basis)
    )
