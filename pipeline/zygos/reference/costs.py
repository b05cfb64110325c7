"""The prices that a bidder knew before the day: of fuels, of its own output, and of the day-ahead market."""

from datetime import date

import numpy as np

from zygos.market.entities import Row
from zygos.market.system import SystemSeries, zone_series
from zygos.reference.fuel_prices import fuel_prices
from zygos.reference.shapes import generator
from zygos.tables.frames import Tables
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.market import Array

_TRANSPORT_EUR_PER_MWH = 4.0
_OTHER_FUELS_EUR_PER_MWH = {"lignite": 14.0, "oil": 70.0}
_TONNES_PER_MWH_OF_FUEL = {"gas": 0.2, "lignite": 0.45, "oil": 0.28}
_TYPICAL_EFFICIENCY = 0.55
_UPKEEP_EUR_PER_MWH = 3.0
_DEAR_PERCENTILE, _CHEAP_PERCENTILE = 85, 25
_GAS_AT_LEAST, _GAS_AT_MOST = 0.4, 1.2
"""A combined cycle's cost lies within these multiples of the dear hours' price, whatever the hub's quotes say."""
_UP_PRICE_PER_COST, _DOWN_PRICE_PER_COST = 1.2, 0.65
"""The usual mFRR prices, as multiples of a combined cycle's cost."""
_PRICE_PER_RESIDUAL_LOAD = 0.8
"""A modelled day-ahead price's rise, in multiples of gas's cost, if the residual load rose by the whole load."""


class Costs:
    """One day's prices in €/MWh. `basis` says what they rest on, and `fallbacks` what had to stand in."""

    def __init__(self, tables: Tables, day: date) -> None:
        self._day, zones = day, zone_series(tables, day)
        known = zones.get(DEFAULT_ZONE) or next(iter(zones.values()))
        gas_at_hub, self._carbon, self.fallbacks = fuel_prices(known)
        self._fuel = {"gas": gas_at_hub + _TRANSPORT_EUR_PER_MWH, **_OTHER_FUELS_EUR_PER_MWH}
        given = known.given("day_ahead_price")
        if (seen := np.flatnonzero(~np.isnan(given))).size:
            self.basis = "the day-ahead price"
            price = np.interp(range(known.periods), seen, given[seen])
            dear = np.percentile(price, _DEAR_PERCENTILE)
            self._set_gas_plant(np.clip(self.gas_plant, _GAS_AT_LEAST * dear, _GAS_AT_MOST * dear))
        else:
            self.basis = self._follow_the_day_before(known)
            price = self.gas_plant * _price_shape(list(zones.values()))
            self.fallbacks.append(f"there is no day-ahead price, so offers rest on {self.basis} and the residual load")
        self.day_ahead: Array = price
        """By period: the real price, or else a modelled one."""
        self.dear_hours = max(float(np.percentile(price, _DEAR_PERCENTILE)), self.gas_plant / _GAS_AT_MOST)
        self.cheap_hours = float(np.percentile(price, _CHEAP_PERCENTILE))

    def _follow_the_day_before(self, known: SystemSeries) -> str:
        """Gas sets the mFRR prices, so those of the day before show what it cost."""
        for way, per_cost in (("up", _UP_PRICE_PER_COST), ("down", _DOWN_PRICE_PER_COST)):
            prices = known.given(f"day_before_{way}_price")
            if (prices > 0).any():
                self._set_gas_plant(np.nanmean(prices) / per_cost)
                return "the day before's mFRR prices"
        return "fuel prices"

    def _set_gas_plant(self, cost: float) -> None:
        """Take the price of gas that gives this cost, but no less than 0.4 and no more than 3 times the hub's."""
        gas = self._fuel["gas"]
        self._fuel["gas"] = float(np.clip(gas + (cost - self.gas_plant) * _TYPICAL_EFFICIENCY, 0.4 * gas, 3 * gas))

    def _thermal(self, fuel: str, efficiency: float) -> float:
        return (self._fuel[fuel] + self._carbon * _TONNES_PER_MWH_OF_FUEL[fuel]) / efficiency + _UPKEEP_EUR_PER_MWH

    @property
    def gas_plant(self) -> float:
        """A typical combined cycle's cost, against which water, storage and demand are valued."""
        return self._thermal("gas", _TYPICAL_EFFICIENCY)

    def spread(self, row: Row) -> float:
        """A seeded factor within 1.5% of 1, since no two owners bid alike."""
        return 1 + 0.015 * generator(self._day, "cost", row["entity"]).uniform(-1, 1)

    def marginal(self, row: Row) -> float:
        """A thermal unit's cost from its fuel and efficiency. Any other entity is valued like a combined cycle."""
        if row["kind"] != "thermal":
            return self.gas_plant * self.spread(row)
        fuel = row["fuel"] if row.get("fuel") in self._fuel else "gas"
        return self._thermal(fuel, row.get("efficiency", _TYPICAL_EFFICIENCY)) * self.spread(row)


def _price_shape(zones: list[SystemSeries]) -> Array:
    """The price as a multiple of a combined cycle's cost, from the residual load."""
    residual_mw = np.sum([known.residual_forecast_mw for known in zones], axis=0)
    load_mw = max(sum(known.load_forecast_mw.mean() for known in zones), 1.0)
    return np.clip(1 + _PRICE_PER_RESIDUAL_LOAD * (residual_mw - residual_mw.mean()) / load_mw, 0.0, 1.5)
