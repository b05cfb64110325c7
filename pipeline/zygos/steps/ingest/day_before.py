"""What a day takes over from earlier days: the last valid offers, and the state at midnight.

Both runners give `earlier` the same meaning. Its input tables are those of the latest earlier day that was run on real
files. Its result tables are those of the day just before, and reading one waits until that day has got so far.
Real time counts as ended only if it followed that day's latest inputs and ISP run.
"""

from datetime import date, timedelta

import pandas as pd

from zygos.market.missing import entities_without
from zygos.settings import Settings
from zygos.sources.users.offers import OFFER_TABLES
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.spec import CARRIED_OVER, SUPPLIED
from zygos_models import calendar


def with_earlier_offers(tables: Tables, earlier: Tables) -> dict[str, pd.DataFrame]:
    """The offer tables, with the supplied offers of the latest earlier day for which the files have none."""
    combined = {}
    for name in OFFER_TABLES:
        rows = earlier[name]
        rows = rows[(rows["origin"] == SUPPLIED) & ~rows["day"].isin(tables[name]["day"])]
        combined[name] = combine(INPUT_TABLES[name], [tables[name], rows])
    return combined


def with_closing_state(tables: Tables, earlier: Tables, day: date, settings: Settings) -> pd.DataFrame:
    """The initial conditions, with the day before's closing state for each unit that has no supplied data.

    That is where real time ended, or while it has not ended, where the ISP plans it to.
    """
    supplied = tables["initial_conditions"]
    if settings.allow_modelled and (tables["unit_scada"]["end"] == calendar.day_start(day)).any():
        return supplied  # The measured last hour says more than a schedule does.
    if not (lacking := entities_without(tables, day, "initial_conditions")):
        return supplied
    for name, source in CARRIED_OVER.items():
        if len(closing := earlier[name]):
            closing = closing[closing["entity"].isin(lacking)]
            carried = closing.assign(day=day, origin=closing["basis"], source=f"{source}{day - timedelta(days=1)}")
            return combine(INPUT_TABLES["initial_conditions"], [supplied, carried])
    return supplied
