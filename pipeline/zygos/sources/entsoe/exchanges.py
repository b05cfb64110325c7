"""Greece's net import, from ENTSO-E's schedules and flows, which come per border and direction."""

from collections.abc import Iterator

import pandas as pd

from zygos.sources.series import GREECE

BORDERS = ("AL", "BG", "IT", "MK", "TR")
_SERIES = {"schedule": "net_import_schedule", "day_ahead_schedule": "net_import_schedule", "flow": "net_import_actual"}
"""The total schedule comes first, so it wins over the day-ahead one."""


def net_imports(quarters: pd.DataFrame, notes: list[str]) -> Iterator[pd.DataFrame]:
    """Imports less exports over all of Greece's borders, scheduled and actual.

    `quarters` has a row per series and quarter-hour. A net figure needs both directions of every border.
    """
    wanted = {way for border in BORDERS for way in (f"{border}>{GREECE}", f"{GREECE}>{border}")}
    for what, series in _SERIES.items():
        rows = quarters[quarters["what"] == what]
        # Italy's side is given as the country or as a bidding zone, and both carry the same cable.
        rows = rows.assign(way=rows["which"].str.replace(r"IT[^>]*", "IT", regex=True)).drop_duplicates(
            ["way", "quarter"]
        )
        rows = rows[rows["way"].isin(wanted)]
        if len(rows) and (lacking := wanted - set(rows["way"])):
            notes.append(f"ENTSO-E's {what.replace('_', ' ')}s are not used, as they lack {', '.join(sorted(lacking))}")
        by_quarter = rows["value"].mask(rows["way"].str.startswith(GREECE), -rows["value"]).groupby(rows["quarter"])
        rows = rows.assign(
            series=series, value=by_quarter.transform("sum").round(6), interval=-1, length=pd.Timedelta(0)
        )
        yield rows[by_quarter.transform("size") == len(wanted)].drop_duplicates("quarter")
