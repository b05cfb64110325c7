"""Warnings about measurements that are possible, but unlikely. Each names the first row of a stretch."""

from datetime import date

import pandas as pd

from zygos.market.entities import in_market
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
_ABOVE_CAPACITY = 1.15


def _readings(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """`who`, `when` and `mw` in order of time, with the name of the column that they are from."""
    column = next(name for name in (*_STUCK, "mw") if name in rows)
    hours = (rows["end"] - rows["start"]) / pd.Timedelta(hours=1) if column == "scada_mwh" else 1
    readings = pd.DataFrame(
        {
            "who": rows.get("entity", "the area"),
            "when": rows["time" if "time" in rows else "start"],
            "mw": rows[column] / hours,
        }
    )
    readings["bad"] = rows["quality"].eq("bad") if "quality" in rows else False
    return readings[rows["origin"] != MODELLED].sort_values(["who", "when"], kind="stable"), column


def _stretches(readings: pd.DataFrame, column: str) -> pd.DataFrame:
    """The first row of each run of equal values, with its `count` and its `last` time."""
    begins = readings[column].ne(readings[column].shift()) | readings["who"].ne(readings["who"].shift())
    times = readings["when"].groupby(begins.cumsum())
    return readings[begins].assign(count=times.size().to_numpy(), last=times.last().array)


def stuck(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """One value other than zero that repeats for too many readings and too long."""
    readings, column = _readings(rows)
    runs, (count, length) = _stretches(readings, "mw"), _STUCK[column]
    runs = runs[(runs["mw"] != 0) & (runs["count"] >= count) & (runs["last"] - runs["when"] >= length)]
    return where(runs, "{who} may be stuck: {count} readings from {when:%Y-%m-%dT%H:%M:%SZ} are all {mw:g} MW")


def spiking(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """One reading that is far from both its neighbours, while they agree."""
    readings, column = _readings(rows)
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
    runs = _stretches(_readings(rows)[0], "bad")
    return where(runs[runs["bad"]], "{who} has bad quality from {when:%Y-%m-%dT%H:%M:%SZ}, in {count} of its readings")


def above_capacity(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Often a file in kW. A load portfolio's `pmax_mw` is its largest reduction, and says nothing of its meter."""
    entities, readings = in_market(tables["entities"], day), _readings(rows)[0]
    entities = entities[entities["kind"] != "load_portfolio"]
    most_mw = entities[["pmax_mw", "installed_mw", "charge_mw"]].max(axis=1).groupby(entities["name"]).max()
    readings["most"] = readings["who"].map(most_mw).astype(float)
    readings["above"] = readings["mw"].abs() > _ABOVE_CAPACITY * readings["most"] + _LEAST_SPIKE_MW
    runs = _stretches(readings, "above")
    return where(runs[runs["above"]], "{who} reads {mw:g} MW at {when:%Y-%m-%dT%H:%MZ}, far above its {most:g} MW")
