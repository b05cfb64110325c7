"""IPTO's anonymous offers, ISPEnergyOffers and ISPCapacityOffers: a row for each step in each period.

They name no unit, so no day is run on them. A period's steps of one product are numbered in the file's order.
"""

import pandas as pd

from zygos.sources.ipto.workbooks import day_of
from zygos.sources.series import Published, joined
from zygos.sources.sheets import clock_times, market_instants, note_unread, numbers, series_of, table_under
from zygos.sources.text.document import Document, column_name
from zygos_models import calendar

_NEEDED = {"id_period", "dir", "quantity_mw", "price"}
_FIGURES = {"quantity_mw": "offer_mw", "price": "offer_price", "minquantity": "offer_min_mw", "seg": "offer_segment"}
_DIRECTIONS = {"up": "up", "down": "down", "dn": "down"}


def read_offers(document: Document) -> Published | None:
    """Series such as `offer_mw/energy_up/1` and `offer_price/afrr_down/7`, or None if the file has no such table."""
    for sheet in document.sheets:
        table = table_under(document, sheet, lambda names: set(names) >= _NEEDED)
        if table is not None:
            kind = "ISPCapacityOffers" if "servicetype" in table else "ISPEnergyOffers"
            return Published(kind, _series(document, table, sheet.delimiter) if len(table) else joined([]))
    return None


def _series(document: Document, table: pd.DataFrame, delimiter: str | None) -> pd.DataFrame:
    note_unread(document, [f"the column {name}" for name in table if name not in (*_NEEDED, *_FIGURES, "servicetype")])
    starts = market_instants(document, clock_times(document, "ID_PERIOD", table["id_period"]), many_a_period=True)
    day = calendar.day_of(starts.min())
    if day == calendar.day_of(starts.max()):
        day_of(document, day)
    half_hourly = (starts.dt.minute % 30 == 0).all() and calendar.quarters_per_isp_period(day) == 2
    ends = starts + (2 if half_hourly else 1) * calendar.PERIOD

    directions = table["dir"].map(column_name).map(_DIRECTIONS)
    if len(wrong := table.index[directions.isna()]):
        raise document.error(f"DIR is {table['dir'][wrong[0]]!r}, which is neither Up nor Down", wrong[0])
    products = (table["servicetype"].map(column_name) if "servicetype" in table else "energy") + "_" + directions
    steps = products + "/" + (products.groupby([products, starts]).cumcount() + 1).astype("str")
    figures = numbers(document, table[[name for name in _FIGURES if name in table]], delimiter)
    if len(blank := table.index[figures[["quantity_mw", "price"]].isna().any(axis=1)]):
        raise document.error("the step has no quantity or no price", blank[0])
    units = {"price": "EUR/MW/h" if "servicetype" in table else "EUR/MWh", "seg": "count"}
    return joined(
        series_of(f"{_FIGURES[name]}/" + steps, starts, ends, figures[name], units.get(name, "MW")) for name in figures
    )
