"""HEnEx's day-ahead results as a pivot: a row for each period on the CET clock, and a column for each class of trade.

The columns are `Date`, `MCP`, and names such as `Sell_Natural Gas_SUPPLY` and `Buy_Exports_GR-IT`. The series are those
of the workbooks that it was made from.
"""

import re

import pandas as pd

from zygos.sources.entsoe.exchanges import BORDERS
from zygos.sources.series import GREECE, Published, joined
from zygos.sources.sheets import (
    clock_times,
    disagree,
    market_instants,
    note_totals,
    note_unread,
    numbers,
    series_of,
    table_under,
)
from zygos.sources.text.document import Document
from zygos_models import calendar

_FORMAT = "EL-DAM_Results pivot"
_TRADE = re.compile(r"(buy|sell)_(?:(?:im|ex)ports_(?:gr_(\w\w)|(\w\w)_gr)|(.*?)_?(?:supply|load))")
_NO_TRADE = ["NULL", "null", "NaN", "nan"]


def read_pivot(document: Document) -> Published | None:
    """The file's series, or None if it has no such table. A class without a figure traded nothing."""
    for sheet in document.sheets:
        table = table_under(document, sheet, _is_header)
        if table is not None:
            return Published(_FORMAT, _series(document, table, sheet.delimiter) if len(table) else joined([]))
    return None


def _is_header(names: list[str]) -> bool:
    return {"date", "mcp"} <= set(names) and any(map(_TRADE.fullmatch, names))


def _series(document: Document, table: pd.DataFrame, delimiter: str | None) -> pd.DataFrame:
    names = {column: _series_name(found) for column in table if (found := _TRADE.fullmatch(column))}
    note_unread(document, [f"the column {column}" for column in table if column not in ("date", "mcp", *names)])
    cells = table[["mcp", *names]]
    figures = numbers(document, cells.mask(cells.isin(_NO_TRADE), ""), delimiter)
    if len(blank := figures.index[figures["mcp"].isna()]):
        raise document.error("MCP is blank", blank[0])
    figures = figures.fillna(0.0)
    starts = _starts(document, clock_times(document, "Date", table["date"]), figures)
    figures = figures.loc[starts.index]

    mw = pd.DataFrame({name: figures[[c for c in names if names[c] == name]].sum(axis=1) for name in names.values()})
    every_way = [f"day_ahead_schedule/{a}>{b}" for other in BORDERS for a, b in ((other, GREECE), (GREECE, other))]
    mw = mw.reindex(columns=list(dict.fromkeys([*mw, *every_way])), fill_value=0.0)
    bought, sold = figures.filter(regex="^buy_"), figures.filter(regex="^sell_")
    if any("crete" in column for column in names):
        mw["crete_schedule"] = (bought.filter(like="crete").sum(axis=1) - sold.filter(like="crete").sum(axis=1)).round(
            6
        )
    totals = pd.DataFrame({"bought": bought.sum(axis=1), "sold": sold.sum(axis=1)})
    unequal = totals[disagree(totals["bought"], totals["sold"])].iterrows()
    note_totals(document, {row: f"{each.bought:g} MW are bought, but {each.sold:g} sold" for row, each in unequal})

    # The market went from hours to quarter-hours on a day, so each day has its own length of period.
    has_quarters = (starts.dt.minute != 0).groupby(starts.dt.tz_convert(calendar.MARKET_ZONE).dt.date).transform("any")
    ends = starts + pd.to_timedelta(has_quarters.map({True: 15, False: 60}), unit="min")
    parts = [series_of(name, starts, ends, mw[name], "MW") for name in mw]
    return joined([series_of("day_ahead_price", starts, ends, figures["mcp"], "EUR/MWh"), *parts])


def _series_name(trade: re.Match[str]) -> str:
    """The side says which way a border is crossed. The word and the order of the countries do not always."""
    side, country = trade[1], (trade[2] or trade[3] or "").upper()
    if country:
        return "day_ahead_schedule/" + (f"{country}>{GREECE}" if side == "sell" else f"{GREECE}>{country}")
    return f"day_ahead_{'sold' if side == 'sell' else 'bought'}/{trade[4] or 'unnamed'}"


def _starts(document: Document, clock: pd.Series, figures: pd.DataFrame) -> pd.Series:
    """The instant of each row that is not a copy. Only October's repeated hour may have two different rows."""
    if (copies := figures.assign(clock=clock).duplicated()).any():
        document.note(f"{copies.sum()} rows are copies of earlier ones, and count once", copies.idxmax())
    if len(wrong := clock.index[clock.dt.minute % 15 != 0]):
        raise document.error(f"{clock[wrong[0]]:%Y-%m-%d %H:%M} does not begin a quarter-hour", wrong[0])
    starts = market_instants(document, clock[~copies])
    if len(wrong := starts.index[starts.duplicated()]):
        raise document.error(f"{clock[wrong[0]]:%Y-%m-%d %H:%M} is given twice, with different figures", wrong[0])
    return starts
