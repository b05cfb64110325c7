"""Daily shapes and seeded noise. The same day and name always give the same numbers."""

import hashlib
from datetime import date

import numpy as np
import pandas as pd

from zygos_models import calendar
from zygos_models.market import Array

# A weekday's load by hour on the market's clock, as a share of its evening peak.
_LOAD_BY_HOUR = [
    0.68, 0.64, 0.62, 0.61, 0.62, 0.68, 0.78, 0.86, 0.90, 0.92, 0.93, 0.93, 0.92,
    0.89, 0.87, 0.87, 0.91, 0.97, 1.00, 0.99, 0.94, 0.86, 0.79, 0.73, 0.68,
]  # fmt: skip


def generator(day: date, *names: str) -> np.random.Generator:
    """A source of random numbers whose seed is the day and the names."""
    digest = hashlib.sha256("|".join([day.isoformat(), *names]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest[:8])))


def wander(day: date, name: str, count: int, memory: float = 0.9) -> Array:
    """Noise with a standard deviation of 1, in which each value keeps `memory` of the one before."""
    shocks = generator(day, name).standard_normal(count).tolist()
    for i in range(1, count):
        shocks[i] = memory * shocks[i - 1] + (1 - memory**2) ** 0.5 * shocks[i]
    return np.array(shocks)


def load_shape(starts: pd.DatetimeIndex) -> Array:
    """The load at each instant, as a share of a weekday's peak. Weekends are a tenth lower."""
    weekday = starts.tz_convert(calendar.MARKET_ZONE).day_of_week
    return np.interp(calendar.clock_hours(starts), range(25), _LOAD_BY_HOUR) * np.where(weekday >= 5, 0.9, 1.0)


def sun_shape(starts: pd.DatetimeIndex) -> Array:
    """The sine of the sun's height over central Greece (38.5° N, 23° E); 0 at night."""
    declination = np.radians(23.44) * np.sin(2 * np.pi * (starts.day_of_year.to_numpy() - 81) / 365)
    hour_angle = np.radians(15 * (starts.hour.to_numpy() + (starts.minute.to_numpy() + 7.5) / 60 - 12) + 23)
    latitude = np.radians(38.5)
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.maximum(height, 0.0)
