"""One zone's forecasts and measurements on the day's quarter-hours. NaN marks what nobody gave."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import in_market
from zygos.tables.frames import Tables
from zygos.tables.spec import MODELLED
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.market import Array

_QUARTERS_PER_HOUR = 4
_PERIOD = np.timedelta64(calendar.PERIOD)


def quarter_ranges(day: date, rows: pd.DataFrame) -> list[range]:
    """For each row, the day's periods, indexed from 0, from its `start` to its `end`. Without either it covers none."""
    begins = np.datetime64(calendar.day_start(day).replace(tzinfo=None))
    edges = np.floor([(rows[edge].to_numpy("datetime64[us]") - begins) / _PERIOD for edge in ("start", "end")])
    edges = np.where(np.isnan(edges).any(axis=0), 0, edges).clip(0, calendar.period_count(day))
    return [range(first, stop) for first, stop in edges.astype(int).T.tolist()]


class SystemSeries:
    """One zone's rows of the `system` table, as an array for each series."""

    def __init__(self, system: pd.DataFrame, day: date, zone: str) -> None:
        self.day, self.zone = day, zone
        self.periods = calendar.period_count(day)
        self._intervals: dict[str, list[tuple[range, float]]] = {}
        self._modelled: dict[str, list[range]] = {}
        zones = system["zone"].to_numpy(object, na_value=DEFAULT_ZONE)
        others = (column.tolist() for _, column in system.reindex(columns=["series", "value", "origin"]).items())
        for of_zone, quarters, series, value, origin in zip(zones, quarter_ranges(day, system), *others, strict=True):
            if of_zone == zone and isinstance(series, str):
                self._intervals.setdefault(series, []).append((quarters, value))
                if origin == MODELLED:
                    self._modelled.setdefault(series, []).append(quarters)

    def has(self, series: str) -> bool:
        """Whether the zone has any value of a series."""
        return series in self._intervals

    def given(self, series: str) -> Array:
        """A series by period. Each value holds for its whole interval."""
        values = np.full(self.periods, np.nan)
        for quarters, value in self._intervals.get(series, ()):
            values[quarters.start : quarters.stop] = value
        return values

    def measured_over(self, *series: str) -> list[range]:
        """For each period, the periods that a measurement of it is the mean of: the widest among these series.

        Nobody measures more coarsely than by the hour. A longer row says that each of its periods had that value.
        """
        over = [range(t, t + 1) for t in range(self.periods)]
        for quarters, _ in (interval for name in series for interval in self._intervals.get(name, ())):
            for t in quarters if len(quarters) <= _QUARTERS_PER_HOUR else ():
                over[t] = max(over[t], quarters, key=len)
        return over

    def is_modelled(self, series: str, periods: range) -> bool:
        """Whether any of these periods of a series was modelled."""
        return any(t in quarters for quarters in self._modelled.get(series, ()) for t in periods)

    def optional(self, series: str) -> Array:
        """Zero for a series that the zone does not have at all."""
        return self.given(series) if self.has(series) else np.zeros(self.periods)

    @property
    def load_forecast_mw(self) -> Array:
        """The day-ahead load, with losses."""
        return self.given("load_forecast") + self.optional("losses_forecast") + self.optional("crete_schedule")

    @property
    def fixed_mw(self) -> Array:
        """What units outside the site inject: those in commissioning, and those in IPTO's files that it lacks."""
        return self.optional("commissioning") + self.optional("unlisted_schedule")

    @property
    def res_forecast_mw(self) -> Array:
        """The day-ahead renewables: their total if it is given, or else wind and solar."""
        if self.has("res_forecast"):
            return self.given("res_forecast")
        return self.optional("wind_forecast") + self.optional("solar_forecast")

    @property
    def res_actual_mw(self) -> Array:
        """The measured renewables. A technology needs a measurement if it has a forecast."""
        expected = [name for name in ("wind", "solar") if self.has("res_forecast") or self.has(f"{name}_forecast")]
        return sum((self.given(f"{name}_actual") for name in expected), np.zeros(self.periods))

    @property
    def residual_forecast_mw(self) -> Array:
        """The day-ahead load, less renewables and units in commissioning."""
        return self.load_forecast_mw - self.res_forecast_mw - self.fixed_mw

    @property
    def residual_actual_mw(self) -> Array:
        """Load less renewables.

        An hourly measurement takes the forecast's shape within its hour. Held flat, it would show a sawtooth of
        imbalance wherever the load ramps.
        """
        residual_mw = self.given("load_actual") - self.res_actual_mw - self.fixed_mw
        forecast_mw = self.residual_forecast_mw
        for quarters, value in self._intervals.get("residual_load_actual", ()):
            if len(quarters):
                shape_mw = forecast_mw[quarters] - forecast_mw[quarters].mean()
                residual_mw[quarters] = value + shape_mw - self.fixed_mw[quarters]
        return residual_mw

    @property
    def net_import_actual_mw(self) -> Array:
        """The measured net import, which a zone with an import schedule must have."""
        return (
            self.given("net_import_actual") if self.has("net_import_schedule") else self.optional("net_import_actual")
        )


def zone_series(tables: Tables, day: date) -> dict[str, SystemSeries]:
    """The series of every zone that has an entity or a row of its own."""
    zones = set(in_market(tables["entities"], day)["zone"]) | set(tables["system"]["zone"].fillna(DEFAULT_ZONE))
    return {zone: SystemSeries(tables["system"], day, zone) for zone in sorted(zones)}
