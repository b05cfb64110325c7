"""Warnings about measurements that are possible, but unlikely. Each names the first row of a stretch."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.tables.frames import Tables
from zygos.tables.spec import MODELLED
from zygos.validation.sentences import where

_STUCK = {
    "scada_mw": (60, pd.Timedelta(minutes=5)),
    "tie_deviation_mw": (60, pd.Timedelta(minutes=5)),
    "output_mw": (16, pd.Timedelta(hours=4)),
    "scada_mwh": (24, pd.Timedelta(hours=12)),
}
"""By column: for how many readings, and for how long, one value must repeat."""
_SPIKE_SHARE, _LEAST_SPIKE_MW, _LEAST_AREA_SPIKE_MW = 0.5, 1.0, 500.0
ABOVE_CAPACITY = 1.15


def readings_of(rows: pd.DataFrame, column: str | None = None) -> tuple[pd.DataFrame, str]:
    """`who`, `when`, `mw` and `bad` in order of time, with the name of the column that they are from.

    Modelled rows are left out, and so are the system's prices and day-ahead trades.
    """
    column = column or next(name for name in (*_STUCK, "mw", "value") if name in rows)
    if "series" in rows:
        rows = rows[~rows["series"].str.contains("_price$|^day_ahead_")]
        rows = rows.assign(entity=rows["series"] + (" in " + rows["zone"]).fillna(""))
    hours = (rows["end"] - rows["start"]) / pd.Timedelta(hours=1) if column == "scada_mwh" else 1
    readings = pd.DataFrame(
        {
            "who": rows.get("entity", "the area"),
            "when": rows["time" if "time" in rows else "start"],
            "mw": rows[column] / hours,
        }
    )
    readings["bad"] = rows["quality"].eq("bad") if "quality" in rows and column != "baseline_mw" else False
    return readings[rows["origin"] != MODELLED].sort_values(["who", "when"], kind="stable"), column


def stretches(readings: pd.DataFrame, column: str) -> pd.DataFrame:
    """The first row of each run of equal values, with its `count` and its `last` time."""
    begins = readings[column].ne(readings[column].shift()) | readings["who"].ne(readings["who"].shift())
    times = readings["when"].groupby(begins.cumsum())
    return readings[begins].assign(count=times.size().to_numpy(), last=times.last().array)


def sizes_mw(tables: Tables) -> pd.DataFrame:
    """By entity or plant: its `kind`, its `size`, and the `most` that it can read, which a load portfolio has not."""
    entities, sizes = tables["entities"], dict[str, tuple[str, float]]()
    sizes_given = zip(entities["pmax_mw"], entities["installed_mw"], entities["charge_mw"], strict=True)
    largest_mw = [max((mw for mw in each if mw > 0), default=0.0) for each in sizes_given]
    for name, kind, mw in zip(entities["plant"].fillna(entities["entity"]), entities["kind"], largest_mw, strict=True):
        sizes[name] = kind, max(mw, sizes.get(name, ("", 0.0))[1])
    of_members: dict[str, float] = {}
    for portfolio, mw in zip(entities["portfolio"], largest_mw, strict=True):
        if isinstance(portfolio, str) and portfolio not in sizes:
            of_members[portfolio] = of_members.get(portfolio, 0.0) + mw
    sizes |= {portfolio: ("res_portfolio", mw) for portfolio, mw in of_members.items()}
    size_mw = np.array([mw or np.nan for _, mw in sizes.values()], float)
    kinds = np.array([kind for kind, _ in sizes.values()], object)
    most_mw = np.where(kinds == "load_portfolio", np.nan, size_mw)
    return pd.DataFrame({"kind": kinds, "size": size_mw, "most": most_mw}, pd.Index(list(sizes), dtype="str"))


def stuck(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """One value other than zero that repeats for too many readings and too long."""
    readings, column = readings_of(rows)
    runs, (count, length) = stretches(readings, "mw"), _STUCK[column]
    runs = runs[(runs["mw"] != 0) & (runs["count"] >= count) & (runs["last"] - runs["when"] >= length)]
    return where(runs, "{who} may be stuck: {count} readings from {when:%Y-%m-%dT%H:%M:%SZ} are all {mw:g} MW")


def spiking(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """One reading that is far from both its neighbours, while they agree."""
    readings, column = readings_of(rows)
    readings = readings[readings["mw"].notna() & ~readings["bad"]]
    before, after = (readings.groupby("who")["mw"].shift(step) for step in (1, -1))
    usual_mw = readings["who"].map(readings["mw"].abs().groupby(readings["who"]).quantile(0.95)).astype(float)
    least_mw = (_SPIKE_SHARE * usual_mw).clip(
        lower=_LEAST_AREA_SPIKE_MW if column == "tie_deviation_mw" else _LEAST_SPIKE_MW
    )
    jump_mw = (readings["mw"] - (before + after) / 2).abs()
    # A peaking unit does run for a single quarter-hour.
    alone = (jump_mw > least_mw) & ((before - after).abs() < jump_mw / 5) & ((before != 0) | (column != "output_mw"))
    spikes = readings.assign(before=before, after=after)[alone]
    return where(spikes, "{who} spikes to {mw:g} MW at {when:%Y-%m-%dT%H:%M:%SZ}, between {before:g} and {after:g}")


def bad_quality(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Each stretch of readings that are marked bad."""
    runs = stretches(readings_of(rows)[0], "bad")
    return where(runs[runs["bad"]], "{who} has bad quality from {when:%Y-%m-%dT%H:%M:%SZ}, in {count} of its readings")


def above_capacity(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Often a file in kW. A load portfolio's `pmax_mw` is its largest reduction, and says nothing of its meter."""
    readings = readings_of(rows)[0]
    readings["most"] = readings["who"].map(sizes_mw(tables)["most"]).astype(float)
    margin_mw = (readings["most"] / 2).clip(upper=_LEAST_SPIKE_MW)
    readings["above"] = (readings["mw"].abs() > ABOVE_CAPACITY * readings["most"] + margin_mw) & ~readings["bad"]
    runs = stretches(readings, "above")
    reading = "{who} reads {mw:.10g} MW at {when:%Y-%m-%dT%H:%MZ}, far above its {most:g} MW"
    return where(runs[runs["above"]], f"{reading}: another unit, a spike or an error code")
