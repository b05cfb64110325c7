"""The GenericConstraints sheet of ISPResults: a row for each unit of each of the operator's limits."""

import re
from datetime import date

import pandas as pd

from zygos.sources.series import joined
from zygos.sources.sheets import clock_times, note_unread, numbers, series_of, table_under
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos_models import calendar

_NEEDED = {"id", "start_time", "end_time", "constraint_type", "limit", "unit"}
_SENSES = (
    ("(^|_)(ge|min(imum)?)(_|$)", "min"),
    ("(^|_)(le|max(imum)?)(_|$)", "max"),
    ("(^|_)(eq|equal|fixed)(_|$)", "equal"),
)
_MEASURES = (
    ("^interv|^(ge|le|eq|min|max|equal|fixed)(imum)?$", "output"),
    ("sum|total|energy|daily|horizon", "energy"),
)
"""Only `INTERV_GE`, a minimum in each period, is known to occur. The other words are the likely ones."""


def read_constraints(document: Document, sheet: Sheet, day: date) -> pd.DataFrame:
    """Each limit as `constraint/SENSE/MEASURE/ID`, and each unit's factor as `constraint_weight/UNIT/ID`.

    One that also counts reserves is left out and named, as is one of an unknown type. All are cut to `day`.
    """
    table = table_under(document, sheet, lambda names: set(names) >= _NEEDED)
    if table is None:
        if sum(any(map(label, cells)) for _, cells in sheet.head()) > 1:
            note_unread(document, [f"the sheet {sheet.name!r}, which lacks one of {', '.join(sorted(_NEEDED))}"])
        return joined([])
    table = table[table["id"].map(label) != ""]
    if table.empty:
        return joined([])
    ids, types = table["id"].map(label), table["constraint_type"].map(column_name)
    energy_factors = [name for name in table if "energy" in name]
    reserve_factors = [name for name in table if re.search("fcr|frr|(^|_)rr|reserve", name)]
    figures = numbers(document, table[["limit", *energy_factors, *reserve_factors]])
    weights = figures[energy_factors[0]].fillna(0.0) if energy_factors else pd.Series(1.0, index=table.index)
    senses, measures = (types.map(lambda text, words=words: _first(words, text)) for words in (_SENSES, _MEASURES))

    reasons = {
        "counts reserves": figures[reserve_factors].fillna(0).any(axis=1),
        "is of an unknown type": senses.isna() | measures.isna(),
        "has no limit": figures["limit"].isna(),
    }
    note_unread(document, [f"constraint {name}, which {why}" for why, rows in reasons.items() for name in ids[rows]])
    starts = (
        _instants(document, "Start Time", table["start_time"]).dt.floor("15min").clip(lower=calendar.day_start(day))
    )
    ends = _instants(document, "End Time", table["end_time"]).dt.ceil("15min").clip(upper=calendar.day_end(day))
    kept = ~ids.isin(ids[pd.concat(reasons, axis=1).any(axis=1)]) & (starts < ends)
    names = "constraint/" + senses.fillna("") + "/" + measures.fillna("") + "/" + ids
    bounds = series_of(names, starts, ends, figures.loc[kept, "limit"], "MW")
    bounds["unit"] = bounds["unit"].mask(bounds["series"].str.match(r"constraint/\w+/energy/"), "MWh")
    members = series_of(
        "constraint_weight/" + table["unit"].map(label) + "/" + ids, starts, ends, weights[kept], "factor"
    )
    return joined([bounds.drop_duplicates(["series", "start"]), members])


def _first(choices: tuple[tuple[str, str], ...], text: str) -> str | None:
    return next((choice for words, choice in choices if re.search(words, text)), None)


def _instants(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """In October's repeated hour, a start is taken at its first passing and an end at its second."""
    clock = clock_times(document, name, cells)
    in_summer = [name == "Start Time"] * len(clock)
    return clock.dt.tz_localize(calendar.MARKET_ZONE, ambiguous=in_summer, nonexistent="shift_forward").dt.tz_convert(
        "UTC"
    )
