"""The day's events: those supplied, and those that the schedules and the real-time market show."""

import pandas as pd

from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos_models import calendar
from zygos_models.settlement.money import period_mwh


def all_events(tables: Tables) -> pd.DataFrame:
    """`tables` includes `rtbm_dispatch`. An activation counts if it is large enough to be settled."""
    if "rtbm_dispatch" not in tables:  # A provider's instructions are among its events already.
        return tables["events"]
    dispatch = tables["rtbm_dispatch"]
    dispatch = dispatch.assign(end=dispatch["start"] + calendar.PERIOD)
    loads = tables["entities"].loc[tables["entities"]["kind"] == "load_portfolio", "entity"]
    activated = dispatch[(dispatch["up_mw"] + dispatch["down_mw"]).map(period_mwh) > 0]
    scheduled = dispatch[dispatch["entity"].isin(loads) & (dispatch["market_schedule_mw"].map(period_mwh) != 0)]
    parts = [tables["events"], activated.assign(kind="mfrr"), scheduled.assign(kind="market")]
    return combine(INPUT_TABLES["events"], parts)
