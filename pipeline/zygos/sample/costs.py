"""Plausible marginal costs, from round fuel and carbon prices or, where there is one, from the day-ahead price."""

from bisect import bisect_right
from datetime import date

import numpy as np

from zygos.cases.entities import Row
from zygos.cases.system import zone_series
from zygos.sample.shapes import generator
from zygos.tables.frames import Tables

# From this date: gas in €/MWh of fuel, carbon in €/t. Round figures of the right size, not quotations.
_PRICES = [
    (date.min, 15, 25),
    (date(2021, 1, 1), 22, 45),
    (date(2021, 7, 1), 42, 57),
    (date(2021, 10, 1), 80, 62),
    (date(2022, 1, 1), 100, 83),
    (date(2022, 7, 1), 150, 80),
    (date(2023, 1, 1), 45, 85),
    (date(2024, 1, 1), 36, 68),
    (date(2025, 1, 1), 40, 75),
]
_TONNES_PER_MWH_OF_FUEL = {"gas": 0.2, "lignite": 0.45, "oil": 0.28}
_TYPICAL_EFFICIENCY = 0.55
_UPKEEP_EUR_PER_MWH = 3.0


class Costs:
    def __init__(self, tables: Tables, day: date) -> None:
        self._day = day
        _, gas, self._carbon = _PRICES[bisect_right(_PRICES, day, key=lambda entry: entry[0]) - 1]
        self._fuel = {"gas": float(gas), "lignite": 14.0, "oil": 70.0}
        prices = np.concatenate([known.given("day_ahead_price") for known in zone_series(tables, day).values()])
        if not np.isnan(prices).all():
            # Gas sets the price in the dearer hours, so those show what gas cost.
            implied = gas + (0.9 * np.nanpercentile(prices, 70) - self.gas_plant) * _TYPICAL_EFFICIENCY
            self._fuel["gas"] = float(np.clip(implied, 0.4 * gas, 2.5 * gas))

    def _thermal(self, fuel: str, efficiency: float) -> float:
        return (self._fuel[fuel] + self._carbon * _TONNES_PER_MWH_OF_FUEL[fuel]) / efficiency + _UPKEEP_EUR_PER_MWH

    @property
    def gas_plant(self) -> float:
        """A typical combined cycle's cost in €/MWh, against which water, storage and demand are valued."""
        return self._thermal("gas", _TYPICAL_EFFICIENCY)

    def marginal(self, row: Row) -> float:
        """With a small seeded spread, since no two owners bid alike."""
        spread = generator(self._day, "cost", row["entity"]).uniform(-1, 1)
        if row["kind"] == "thermal":
            fuel = row["fuel"] if row.get("fuel") in self._fuel else "gas"
            return self._thermal(fuel, row.get("efficiency", _TYPICAL_EFFICIENCY)) * (1 + 0.015 * spread)
        if row["kind"].endswith("res_portfolio"):
            return 10 + 2 * spread
        return self.gas_plant * (1 + 0.06 * spread)
