"""What a monthly step is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from zygos.settings import Settings
from zygos.tables.frames import Tables

MONTH_TABLES = ("settlement", "settlement_detail", "violation")


@dataclass(frozen=True)
class Month:
    """A calendar month, as far as it has been settled."""

    first: date
    settings: Settings
    tables: Tables
    """The `MONTH_TABLES` of all its settled days."""
    entities: dict[date, pd.DataFrame]
    """The entities table of each of those days."""
    events: pd.DataFrame
    """As the last of those days has them. They reach back over the whole month."""
    outdated: Sequence[date] = ()
    """Those of them whose inputs have changed since."""


def days_of_month(day: date) -> list[date]:
    """All the days of the month in which `day` lies."""
    first = day.replace(day=1)
    return [each for n in range(31) if (each := first + timedelta(days=n)).month == first.month]
