"""Meter readings and events on the market's clock."""

from datetime import date, timedelta

import pandas as pd

from zygos.steps.baselines.case import BaselineCase
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos_models import calendar


def at(text):
    return pd.Timestamp(text, tz=calendar.MARKET_ZONE).tz_convert("UTC")


def readings(first, last, mw):
    """`mw` is a number, or a function of the local time."""
    days = pd.date_range(at(first), at(date.fromisoformat(last) + timedelta(days=1)), freq="15min", inclusive="left")
    values = [mw(start) if callable(mw) else mw for start in days.tz_convert(calendar.MARKET_ZONE)]
    return pd.DataFrame({"start": days, "mw": pd.Series(values, dtype=float)})


def events(*rows, entity="p"):
    """Each row is (local start, minutes, kind), and may end with another entity."""
    found = [
        ([entity, *other][-1], at(start), at(start) + timedelta(minutes=minutes), kind)
        for start, minutes, kind, *other in rows
    ]
    frame = pd.DataFrame(found, columns=["entity", "start", "end", "kind"])
    return frame.astype(dict.fromkeys(["start", "end"], "datetime64[us, UTC]"))


def case(entities, meters, instructions, holidays=None, **others):
    """`entities` are rows as dicts, and `meters` readings by entity."""
    given = {
        "entities": entities,
        "meters": pd.concat([rows.assign(entity=name) for name, rows in meters.items()]),
        "events": instructions,
        **others,
    }
    tables = {name: conform(table, pd.DataFrame(given.get(name))) for name, table in INPUT_TABLES.items()}
    return BaselineCase(tables, calendar.HolidayCalendar(holidays or {}))
