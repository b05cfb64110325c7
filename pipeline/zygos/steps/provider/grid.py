"""A day's entities and periods as a grid, onto which the rows of any table can be laid."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.market.entities import in_market
from zygos_models import calendar
from zygos_models.entities import CONSUMING_KINDS, RES_UNIT_KINDS
from zygos_models.market import Array

Mask = NDArray[np.bool_]


class Grid:
    """An array on it has a row for each period, and a column for each entity that is settled, in order of name."""

    def __init__(self, entities: pd.DataFrame, day: date) -> None:
        self.day, self.periods = day, calendar.period_count(day)
        registered = in_market(entities, day)
        self.units = registered[~registered["kind"].isin(RES_UNIT_KINDS)]
        """A row for each entity, or configuration of a plant. Renewable units are settled through their portfolio."""
        self.entities = self.units.sort_values("name").drop_duplicates("name").set_index("name")
        self.kinds = self.entities["kind"].to_numpy()
        self.sign = np.where(self.entities["kind"].isin(CONSUMING_KINDS), -1, 1)
        """Injection per MW in each entity's own direction."""

    def full(self, value: float) -> Array:
        """The same everywhere."""
        return np.full((self.periods, len(self.entities)), value)

    def spread(self, rows: pd.DataFrame, values: str | pd.Series) -> Array:
        """A column of `rows`, with NaN where none gives it. A row without a period stands for those that have none."""
        found = self.full(np.nan)
        if rows.empty:
            return found
        numbers = (rows[values] if isinstance(values, str) else values).to_numpy(float, na_value=np.nan)
        positions, names = pd.factorize(rows["entity"])
        column = self.entities.index.get_indexer(names)[positions]
        if "period" in rows:
            t = rows["period"].to_numpy(float, na_value=np.nan) - 1
        else:
            t = ((rows["start"] - calendar.day_start(self.day)) // calendar.PERIOD).to_numpy(float)
        known = (column >= 0) & ~np.isnan(numbers)
        all_day, in_day = known & np.isnan(t), known & (t >= 0) & (t < self.periods)
        found[:, column[all_day]] = numbers[all_day]
        found[t[in_day].astype(int), column[in_day]] = numbers[in_day]
        return found

    def frame(self, **columns: Array | Mask) -> pd.DataFrame:
        """A row for each period and entity, with who it is and these arrays."""
        names = self.entities.index.to_series()
        who = self.entities.assign(entity=names, provider=self.entities["provider"].fillna(names))
        each = np.tile(np.arange(len(who)), self.periods)
        rows = who[["entity", "provider", "kind", "zone"]].iloc[each].reset_index(drop=True)
        t = np.repeat(np.arange(self.periods), len(who))
        return rows.assign(t=t, **{name: values.ravel() for name, values in columns.items()})


def otherwise(values: Array, fallback: Array | Mask | float) -> Array:
    """`values`, with `fallback` where they are NaN."""
    return np.where(np.isnan(values), fallback, values)
