"""EL-DAM_Results and EL-DAM_AggrCurves: the day-ahead market's price, trades and curves, on the CET clock.

Trades are by fuel, voltage level and border, not by unit. A class that traded nothing in a period has no row there.
"""

import numpy as np
import pandas as pd

from zygos.sources.entsoe.exchanges import BORDERS
from zygos.sources.ipto.workbooks import day_of
from zygos.sources.series import GREECE, Published, joined
from zygos.sources.sheets import (
    clock_times,
    disagree,
    note_totals,
    note_unread,
    numbers,
    require_few_values,
    series_of,
    table_under,
)
from zygos.sources.text.document import Document, column_name, label
from zygos_models import calendar

_TIMING = {"side_descr", "delivery_mtu", "sort"}
_RESULTS = {"asset_descr", "classification", "mcp", "total_trades"}
_CURVES = {"quantity", "unitprice"}
_ALSO_KNOWN = {"target", "bidding_zone_descr", "dday", "delivery_duration", "aa", "pub_time", "ver"}
_PRICE = "day_ahead_price"
_SIDES = {"buy": "bought", "sell": "sold"}


def read_henex(document: Document) -> Published | None:
    """The file's series, or None if it is neither. The intraday auctions share the layout, and are not read."""
    for sheet in document.sheets:
        table = table_under(
            document, sheet, lambda names: any(_TIMING | own <= set(names) for own in (_RESULTS, _CURVES))
        )
        if table is None:
            continue
        kind = "EL-DAM_Results" if set(table) >= _RESULTS else "EL-DAM_AggrCurves"
        note_unread(
            document, [f"the column {name}" for name in table if name not in _TIMING | _RESULTS | _CURVES | _ALSO_KNOWN]
        )
        if "target" in table:
            markets = table["target"].map(label)
            note_unread(document, [f"the rows of the market {name}" for name in markets[markets != "DAM"]])
            table = table[markets == "DAM"]
        if table.empty:
            return Published(kind, joined([]))
        rows = _rows(document, table, sheet.delimiter)
        return Published(kind, _results(document, table, rows) if kind == "EL-DAM_Results" else _curves(document, rows))
    return None


def _rows(document: Document, table: pd.DataFrame, delimiter: str | None) -> pd.DataFrame:
    """The table's figures, with each row's `side`, `start` and `end`.

    `SORT` counts the day's periods, which tells October's repeated hour apart. `DELIVERY_MTU` must agree with it.
    """
    wanted = ("sort", "delivery_duration", "mcp", "total_trades", *_CURVES)
    rows = numbers(document, table[[name for name in table if name in wanted]], delimiter)
    if len(blank := rows.index[rows.isna().any(axis=1)]):
        raise document.error(f"{rows.loc[blank[0]].isna().idxmax().upper()} is blank", blank[0])
    clock = clock_times(document, "DELIVERY_MTU", table["delivery_mtu"])
    days = clock.dt.date
    if days.nunique() == 1:
        day_of(document, days.iloc[0])
    minutes = rows["delivery_duration"] if "delivery_duration" in rows else pd.Series(60, index=rows.index)
    if len(wrong := rows.index[~minutes.isin([15, 30, 60]) | ~rows["sort"].between(1, 100)]):
        raise document.error("DELIVERY_DURATION must be 15, 30 or 60, and SORT from 1 to 100", wrong[0])
    length = pd.to_timedelta(minutes, unit="min")
    midnights = pd.to_datetime(days.map({day: calendar.day_start(day) for day in set(days)}), utc=True)
    starts = midnights + (rows["sort"] - 1) * length
    if len(wrong := rows.index[starts.dt.tz_convert(calendar.MARKET_ZONE).dt.tz_localize(None) != clock]):
        cause = f"period {rows['sort'][wrong[0]]:g} does not begin at {clock[wrong[0]]:%Y-%m-%d %H:%M} CET"
        raise document.error(cause, wrong[0])
    sides = table["side_descr"].map(column_name)
    if len(wrong := rows.index[~sides.isin(_SIDES)]):
        raise document.error(
            f"SIDE_DESCR is {table['side_descr'][wrong[0]]!r}, which is neither Buy nor Sell", wrong[0]
        )
    return rows.assign(side=sides, start=starts, end=starts + length, row=rows.index)


def _results(document: Document, table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The price; `day_ahead_sold/CLASS` and `day_ahead_bought/CLASS`; each border's schedule; and the flow to Crete."""
    classes = table["classification"].map(column_name)
    countries = table["asset_descr"].map(label).str.extract(rf"^(?:{GREECE}-(\w\w)|(\w\w)-{GREECE})$")
    abroad = countries[0].fillna(countries[1])
    # The side says which way a border is crossed. The order of the two countries does not always.
    ways = (abroad + f">{GREECE}").where(rows["side"] == "sell", f"{GREECE}>" + abroad)
    names = ("day_ahead_schedule/" + ways).fillna("day_ahead_" + rows["side"].map(_SIDES) + "/" + classes)

    # Products of an hour and of a quarter can lie side by side, so all are laid on the shortest.
    step = (rows["end"] - rows["start"]).min()
    pieces = rows.assign(series=names, kind=classes, length=rows["end"] - rows["start"])
    pieces = pieces.loc[pieces.index.repeat(pieces["length"] // step)]
    pieces["start"] += pieces.groupby(level=0).cumcount() * step
    periods = pieces.sort_values("length", kind="stable").drop_duplicates("start").set_index("start").sort_index()
    every_way = [f"day_ahead_schedule/{a}>{b}" for other in BORDERS for a, b in ((other, GREECE), (GREECE, other))]
    columns = list(dict.fromkeys([*names, *every_way]))
    require_few_values(document, len(periods) * len(columns))
    mw = pieces.pivot_table("total_trades", "start", "series", "sum").reindex(columns=columns).fillna(0.0)

    bought_mw = pieces["total_trades"].where(pieces["side"] == "buy", -pieces["total_trades"])
    crete = pieces["kind"].str.contains("crete")
    if crete.any():
        mw["crete_schedule"] = bought_mw.where(crete, 0.0).groupby(pieces["start"]).sum().round(6)
    note_totals(document, _mismatches(pieces, periods["row"]))
    figures = pd.concat([periods["mcp"].rename(_PRICE), mw], axis=1).melt(var_name="series", ignore_index=False)
    starts, values = figures.index, figures["value"].set_axis(periods["row"][figures.index].array)
    units = np.where(figures["series"] == _PRICE, "EUR/MWh", "MW")
    return series_of(figures["series"].array, starts.array, (starts + step).array, values, units)


def _mismatches(pieces: pd.DataFrame, first_rows: pd.Series) -> dict[int, str]:
    """In each period what is bought is sold, at one price."""
    sides = pieces.pivot_table("total_trades", "start", "side", "sum").reindex(columns=list(_SIDES)).fillna(0.0)
    found = {
        first_rows[start]: f"{row['buy']:g} MW are bought in its period, but {row['sell']:g} sold"
        for start, row in sides[disagree(sides["buy"], sides["sell"])].iterrows()
    }
    prices = pieces.groupby(["start", "length"])["mcp"].nunique()
    return found | {first_rows[start]: "its period has several prices" for start, _ in prices.index[prices > 1]}


def _curves(document: Document, rows: pd.DataFrame) -> pd.DataFrame:
    """Each point's cumulative MW and price, as `curve_mw/sell_15/N` and `curve_price/sell_15/N`.

    The orders for an hour and those for a quarter make separate curves, whose rows are interleaved.
    """
    minutes = ((rows["end"] - rows["start"]) // pd.Timedelta(minutes=1)).astype("str")
    curves = rows["side"] + "_" + minutes
    by_curve = rows.groupby([curves, rows["start"]])
    points = curves + "/" + (by_curve.cumcount() + 1).astype("str")
    # As the price rises, more is offered and less is asked for.
    rise_mw = by_curve["quantity"].diff() * by_curve["unitprice"].diff()
    backwards = rows.index[rise_mw.where(rows["side"] == "sell", -rise_mw) < 0]
    note_totals(document, dict.fromkeys(backwards, "the curve turns back"))
    figures = (("curve_mw/", "quantity", "MW"), ("curve_price/", "unitprice", "EUR/MWh"))
    return joined(
        series_of(name + points, rows["start"], rows["end"], rows[column], unit) for name, column, unit in figures
    )
