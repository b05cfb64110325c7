"""A provider's books as frames, with prices at which amounts can be worked out by hand.

mFRR is at 150 €/MWh upward and 40 downward, imbalance at 100 + the period's number, and uplift at 2, 1 and 5.
"""

from datetime import date

import pandas as pd

from zygos.api.provider import books_of
from zygos.api.request import Request
from zygos_models import calendar

DAY = date(2026, 3, 11)


def by_period(levels, day=DAY):
    """`levels` is entity → MW, or entity → (MW, {period: other MW, or None for no row})."""
    rows = []
    for entity, level in levels.items():
        usual, others = level if isinstance(level, tuple) else (level, {})
        starts = enumerate(calendar.period_starts(day), 1)
        rows += [(day, p, start, entity, mw) for p, start in starts if (mw := others.get(p, usual)) is not None]
    return pd.DataFrame(rows, columns=["day", "period", "start", "entity", "mw"])


def prices(day=DAY, **changed):
    """Rows of `system`. Each keyword gives a series another value, or None to leave it out."""
    starts = calendar.period_starts(day)
    values = {
        "published_mfrr_up_price": 150, "published_mfrr_down_price": 40, "published_imbalance_price": range(101, 101 + len(starts)),
        "uplift_rate_1": 2, "uplift_rate_2": 1, "uplift_rate_3": 5,
    } | changed  # fmt: skip
    return pd.concat(
        pd.DataFrame({"series": name, "start": starts, "end": starts + calendar.PERIOD, "value": value})
        for name, value in values.items()
        if value is not None
    )


def rows(columns, *values, day=DAY):
    return pd.DataFrame(values, columns=columns.split(",")).assign(day=day)


def frames(entities, schedules, meters, instructions=(), day=DAY, **more):
    """`entities` is name → kind, or name → columns. `instructions` are (entity, period, MW)."""
    usual = {"pmax_mw": 400, "storage_mwh": 80, "baseline_method": "meter_before_after"}
    listed = [
        {"entity": name, **usual, **(kind if isinstance(kind, dict) else {"kind": kind})}
        for name, kind in entities.items()
    ]
    return {
        "entities": pd.DataFrame(listed),
        "schedules": by_period(schedules, day).drop(columns="start"),
        "meters": by_period(meters, day)[["entity", "start", "mw"]],
        "instructions": rows("entity,period,instructed_mw", *instructions, day=day),
        "system": prices(day),
    } | more


def books(inputs, settings=None):
    return books_of(Request.of(inputs, settings))


def settled(inputs, day=DAY, settings=None):
    """The settlement by entity and period, in floats; and the notes."""
    own = books(inputs, settings)
    found = own.day(day)["settlement"].set_index(["entity", "period"]).sort_index()
    return found.astype(dict.fromkeys(found.filter(regex="_(mwh|mw|eur|price)$"), float)), "\n".join(own.notes)
