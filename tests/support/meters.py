"""Meter readings and events on the market's clock."""

from datetime import date, timedelta

import pandas as pd

from zygos_models import calendar


def at(text):
    return pd.Timestamp(text, tz=calendar.MARKET_ZONE).tz_convert("UTC")


def readings(first, last, mw):
    """`mw` is a number, or a function of the local time."""
    days = pd.date_range(at(first), at(date.fromisoformat(last) + timedelta(days=1)), freq="15min", inclusive="left")
    values = [mw(start) if callable(mw) else mw for start in days.tz_convert(calendar.MARKET_ZONE)]
    return pd.DataFrame({"start": days, "mw": pd.Series(values, dtype=float)})


def events(*rows, entity="p"):
    """Each row is (local start, minutes, kind)."""
    found = [(entity, at(start), at(start) + timedelta(minutes=minutes), kind) for start, minutes, kind in rows]
    frame = pd.DataFrame(found, columns=["entity", "start", "end", "kind"])
    return frame.astype(dict.fromkeys(["start", "end"], "datetime64[us, UTC]"))
