"""What other markets had settled before the day, as `system` series: the day-ahead volumes, and the prices of fuels."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import pandas as pd

from zygos.sources.entsoe.exchanges import BORDERS
from zygos.sources.fuels import CARBON_QUOTE, GAS_QUOTE
from zygos.sources.mapping.quarters import DayFile
from zygos.sources.series import GREECE
from zygos.tables.spec import SUPPLIED
from zygos_models import calendar

_VOLUMES = {
    "day_ahead_gas": {"day_ahead_sold/natural_gas": 1},
    "day_ahead_lignite": {"day_ahead_sold/lignite": 1},
    "day_ahead_hydro": {"day_ahead_sold/big_hydro": 1},
    "day_ahead_res": {"day_ahead_sold/res": 1},
    "day_ahead_pumping": {"day_ahead_bought/pump": 1},
    "day_ahead_storage": {"day_ahead_sold/storage": 1, "day_ahead_bought/storage": -1},
    **{f"day_ahead_import_{other.lower()}": {f"day_ahead_schedule/{other}>{GREECE}": 1} for other in BORDERS},
    **{f"day_ahead_export_{other.lower()}": {f"day_ahead_schedule/{GREECE}>{other}": 1} for other in BORDERS},
}
"""Each series, with the sign of each class of HEnEx's trades in it."""
_FUEL_PRICES = {GAS_QUOTE: "gas_price", CARBON_QUOTE: "carbon_price"}
_MEAN_OVER = timedelta(days=30)
_STALE_AFTER = timedelta(days=7)


def day_ahead_volumes(quarters: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """By fuel and border. A class that the file does not list traded nothing, and has no series."""
    for series, signs in _VOLUMES.items():
        rows = quarters[quarters["series"].isin(signs)]
        if len(rows):
            mw = (rows["value"] * rows["series"].map(signs)).groupby(rows["quarter"]).transform("sum")
            yield rows.assign(series=series, value=mw.round(6)).drop_duplicates("quarter")


def fuel_prices(files: Sequence[DayFile], day: date, notes: list[str]) -> Iterator[pd.DataFrame]:
    """Each fuel's mean over the last 30 days that were quoted before the market closed, as a series that holds all day.

    Plants buy their gas at a monthly index, so one day's quote says less of their cost.
    """
    for quote, series in _FUEL_PRICES.items():
        parts = [file.rows[file.rows["series"] == quote].assign(source=file.name) for file in files]
        if not any(map(len, parts)):
            continue
        quotes = pd.concat([part for part in parts if len(part)]).drop_duplicates("start").sort_values("start")
        last, starts = quotes.iloc[-1], calendar.period_starts(day)
        if starts[0] - last["start"] > _STALE_AFTER:
            ended = calendar.day_of(last["start"])
            notes.append(f"{last['source']}: {day} is past its last {quote.replace('_', ' ')}, of {ended}, which holds")
        price = quotes.loc[quotes["start"] > last["start"] - _MEAN_OVER, "value"].mean()
        row = {"series": series, "value": round(price, 2), "source": last["source"], "source_row": last["source_row"]}
        whole_day = {"start": starts[0], "end": calendar.day_end(day), "length": len(starts) * calendar.PERIOD}
        yield pd.DataFrame({**row, **whole_day, "quarter": starts, "interval": -1, "origin": SUPPLIED})
