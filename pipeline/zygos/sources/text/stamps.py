"""The times that only their neighbours can place: a repeated hour, and the ends of intervals."""

import pandas as pd

from zygos.sources.text.document import Document
from zygos.sources.text.times import has_offset
from zygos.sources.users.layouts import Layout

_DAY = pd.Timedelta(days=1)


def placed(document: Document, layout: Layout, instants: pd.Series, text: pd.Series, series: pd.DataFrame) -> pd.Series:
    """The start of each row's interval, from `instants` as `parse_times` gave them.

    Rows with the same cells in `series`, such as one entity's, follow one another.
    """
    keys = [series[name] for name in series] or [pd.Series(0, index=text.index)]
    if document.options.repeated_hour == "in_order" and document.options.timezone:
        instants = _repeats_in_order(document, instants, text, keys)
    if layout.end_stamps and instants.name in ("start", "time") and layout.table.step_s:
        step = pd.Timedelta(seconds=layout.table.step_s)
        # Some meters close a day with 00:00 of the same date, where they mean 24:00.
        closing = (instants.groupby(keys).diff() == step - _DAY) & text.str.contains(r"[ T]0?0:00(?::00)?(?:$|[^:\d])")
        if closing.any():
            document.notes.append(f"{document.name}: 00:00 after a day's last interval is read as 24:00 of that day")
        instants = instants.mask(closing, instants + _DAY) - step
    return instants + pd.Timedelta(minutes=layout.shift_minutes) if layout.shift_minutes else instants


def _repeats_in_order(document: Document, instants: pd.Series, text: pd.Series, keys: list[pd.Series]) -> pd.Series:
    clock = instants.dt.tz_convert(document.options.timezone).dt.tz_localize(None)
    later = clock.dt.tz_localize(document.options.timezone, ambiguous=[False] * len(clock)).dt.tz_convert("UTC")
    twice = (later > instants) & ~has_offset(text)
    groups = text[twice].groupby([key[twice] for key in (*keys, text)])
    if len(alone := text[twice][groups.transform("size") != 2]):
        cause = f"{text.name} is {alone.iloc[0]!r}, which the clock change repeats, but the file does not have twice"
        raise document.error(f"{cause}; set `repeated_hour` to first or second", alone.index[0])
    return instants.mask(groups.cumcount().reindex(text.index) == 1, later)
