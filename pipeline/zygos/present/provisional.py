"""Whether a day's figures can still change because of what IPTO has yet to publish."""

from datetime import UTC, date, datetime, timedelta

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.records import Record
from zygos.tables.spec import MODELLED
from zygos_models import calendar

_IMBABE_AFTER_MONDAY = timedelta(days=10)
"""A week's IMBABE comes on the Thursday after it."""
_REVISED_FOR = timedelta(weeks=8)
_MEASURED, _PUBLISHED_PRICE = ("residual_load_actual", "load_actual"), "published_imbalance_price"
SERIES = (*_MEASURED, _PUBLISHED_PRICE)
"""The only ones of `system` that matter here."""


def why_provisional(system: pd.DataFrame, ingest: Record, today: date | None = None) -> list[str]:
    """A phrase for each thing that the day still awaits; none if it is final. `system` includes the modelled rows.

    A file is awaited where the site fetches IPTO's files, and measurements also where they were given in part.
    """
    day, fetched, reasons = ingest.day, ingest.settings.get("feeds", {}).get("ipto", False), []
    measured = system[system["series"].isin(_MEASURED)]
    modelled = measured[measured["origin"] == MODELLED]
    if len(modelled) and (fetched or len(modelled) < len(measured)):
        periods = (modelled["start"] - calendar.day_start(day)) // calendar.PERIOD + 1
        reasons.append(f"the measurements of {describe(periods)} are awaited")
    revised_until = calendar.monday_of(day) + _IMBABE_AFTER_MONDAY + _REVISED_FOR
    if not (system["series"] == _PUBLISHED_PRICE).any():
        reasons += ["IMBABE is awaited"] * fetched
    elif (today or calendar.day_of(datetime.now(UTC))) <= revised_until:
        reasons.append(f"IMBABE may be revised until {revised_until}")
    return reasons
