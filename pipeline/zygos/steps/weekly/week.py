"""What a weekly step is given."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from zygos.steps.records import Record
from zygos.tables.frames import Tables


@dataclass(frozen=True)
class Week:
    """The days from Monday to Sunday, as far as the daily step that a weekly one reads has been run for them."""

    monday: date
    current: dict[date, dict[str, Record]]
    """The current records of each of those days, by step. They may be stale."""
    tables: Tables
    """The result tables that the step declares, of all those days; for a step that looks back, of earlier ones too."""
    entities: dict[date, pd.DataFrame]
    """The entities table on which each day's result rests, for a step that declares the inputs."""
    last_day_run: date | None = None
    """The latest day, in any week, that has a result of that daily step."""

    @property
    def days(self) -> list[date]:
        """All seven."""
        return [self.monday + timedelta(days=n) for n in range(7)]
