"""What the units were measured to do before the day. Nothing here reads the day's own output."""

from datetime import date, timedelta

import pandas as pd

from zygos.tables.frames import Tables
from zygos_models import calendar

RUNNING_ABOVE_MW = 10.0
_FEWEST_HOURS = 12


def _before(tables: Tables, day: date) -> pd.DataFrame:
    scada = tables["unit_scada"]
    scada = scada[scada["end"] <= calendar.day_start(day)]
    hours = (scada["end"] - scada["start"]) / timedelta(hours=1)
    return scada.assign(hours=hours, mw=scada["scada_mwh"] / hours)


def last_hour_mw(tables: Tables, day: date) -> dict[str, float]:
    """Each entity's output in the measurement that ends as the day begins."""
    scada = _before(tables, day)
    last = scada[scada["end"] == calendar.day_start(day)]
    return dict(zip(last["entity"], last["mw"], strict=True))


def day_before_mw(tables: Tables, day: date) -> dict[str, pd.Series]:
    """The measured output of each entity that has at least half of the day before."""
    by_entity = _before(tables, day).groupby("entity")
    return {str(name): rows["mw"] for name, rows in by_entity if rows["hours"].sum() >= _FEWEST_HOURS}
