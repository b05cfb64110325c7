"""What happens at a moment of the day and not in a period: outages, activations and readings, in minutes."""

import math
from dataclasses import fields, replace
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.market.periods import arrays
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN, Outage, Span, delivered_mw
from zygos_models.rtbm.case import DirectActivation, Reading

_READING_FIELDS = [field.name for field in fields(Reading) if field.name not in ("at_min", "good", "output_mw")]


def in_minutes(rows: pd.DataFrame, day: date) -> list[Row]:
    """With each time as minutes from the day's start."""
    if not len(rows):
        return []
    begins, minute = calendar.day_start(day), pd.Timedelta(minutes=1)
    return records(
        rows.assign(**{name: (at - begins) / minute for name, at in rows.select_dtypes("datetimetz").items()})
    )


def span_of(row: Row) -> Span:
    """When a row of `in_minutes` holds. Unless it was announced, it is known from its start."""
    return Span(row["start"], row.get("end", math.inf), row.get("announced", row["start"]))


def outages(tables: Tables, day: date) -> list[Outage]:
    """The trips and deratings that reach into the day.

    One that takes a unit below its minimum lasts to the end of its last period: only the next run can restart it.
    """
    rows = in_minutes(tables["outages"], day)
    minimum_mw = (
        in_market(tables["entities"], day).fillna({"pmin_mw": 0}).groupby("name")["pmin_mw"].min() if rows else {}
    )
    found = []
    for row in rows:
        span = span_of(row)
        if row["available_mw"] < minimum_mw.get(row["entity"], 0) and math.isfinite(span.end_min):
            span = replace(span, end_min=PERIOD_MIN * math.ceil(span.end_min / PERIOD_MIN))
        found.append(Outage(row["entity"], span, row["available_mw"]))
    return found


def direct_activations(tables: Tables, day: date) -> list[DirectActivation]:
    """What the operator activated between two runs."""
    rows = in_minutes(tables["direct_activations"], day)
    return [DirectActivation(row["entity"], row["time"], row["change_mw"]) for row in rows]


def scada_readings(snapshots: pd.DataFrame, day: date) -> dict[str, list[Reading]]:
    """By entity, the oldest first."""
    readings: dict[str, list[Reading]] = {}
    for row in in_minutes(snapshots.sort_values("time"), day):
        reported = {name: row[name] for name in _READING_FIELDS if name in row}
        reading = Reading(row["time"], row.get("output_mw"), row.get("quality") != "bad", **reported)
        readings.setdefault(row["entity"], []).append(reading)
    return readings


def instructed_output_mw(tables: Tables, day: date) -> dict[str, Array]:
    """Each entity's mean injection by period, as `rtbm_dispatch` instructs it, less what outages take."""
    rows, all_outages = tables["rtbm_dispatch"], outages(tables, day)
    rows = rows.assign(mw=rows["dispatch_mw"] + rows["direct_mw"])
    output_mw = arrays(rows, ["entity"], "mw", calendar.period_count(day))
    for name in {outage.entity for outage in all_outages} & set(output_mw):
        own = [outage for outage in all_outages if outage.entity == name]
        output_mw[name] = np.array([delivered_mw(own, t, mw) for t, mw in enumerate(output_mw[name])])
    return output_mw
