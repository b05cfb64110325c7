"""Plausible marginal costs: from dated fuel and carbon prices, and from the prices that were known before the day."""

from datetime import date

import numpy as np

from zygos.market.entities import Row
from zygos.market.system import zone_series
from zygos.reference.fuel_prices import known_before
from zygos.reference.shapes import generator
from zygos.tables.frames import Tables
from zygos_models import calendar

_TRANSPORT_EUR_PER_MWH = 4.0
_TYPICAL_UP, _TYPICAL_DOWN = 1.06, 0.92
"""The offers that usually set the prices, as multiples of a combined cycle's cost."""
_GAS_SHARE_OF_DAY_AHEAD, _DEARER_HOURS_PERCENTILE = 0.9, 70
"""A combined cycle's cost is this share of the day-ahead price at this percentile of the day."""
_LIGNITE_RUNNING, _LIGNITE_IDLE = 0.8, 1.5
"""Lignite's cost as a multiple of a combined cycle's, by whether it ran in the hour before the day."""
_RUNNING_ABOVE_MWH = 10
_TONNES_PER_MWH_OF_FUEL = {"gas": 0.2, "lignite": 0.45, "oil": 0.28}
_TYPICAL_EFFICIENCY = 0.55
_UPKEEP_EUR_PER_MWH = 3.0


class Costs:
    """The fuel prices of one day, and each entity's marginal cost at those prices."""

    def __init__(self, tables: Tables, day: date) -> None:
        self._day = day
        gas_at_hub, self._carbon = known_before(day)
        gas = gas_at_hub + _TRANSPORT_EUR_PER_MWH
        self._fuel = {"gas": gas, "lignite": 14.0, "oil": 70.0}
        day_ahead, up, down = (
            np.concatenate([known.given(series) for known in zone_series(tables, day).values()])
            for series in ("day_ahead_price", "day_before_up_price", "day_before_down_price")
        )
        # Gas sets the upward price, and the day-ahead price in the dearer hours, so those show what gas cost.
        for prices, share in ((up, 1 / _TYPICAL_UP), (day_ahead, _GAS_SHARE_OF_DAY_AHEAD)):
            if not np.isnan(prices).all():
                plant_cost = share * np.nanpercentile(prices, _DEARER_HOURS_PERCENTILE)
                implied = gas + (plant_cost - self.gas_plant) * _TYPICAL_EFFICIENCY
                self._fuel["gas"] = float(np.clip(implied, 0.4 * gas, 3 * gas))
                break
        self.downward_share = 1.0
        """What downward offers are scaled by."""
        if not np.isnan(down).all():
            self.downward_share = float(np.clip(np.nanmean(down) / (_TYPICAL_DOWN * self.gas_plant), 0.05, 1))
        scada = tables["unit_scada"]
        before = scada[scada["end"] == calendar.day_start(day)]
        self._running = (before["scada_mwh"] > _RUNNING_ABOVE_MWH).groupby(before["entity"]).any().to_dict()

    def _thermal(self, fuel: str, efficiency: float) -> float:
        return (self._fuel[fuel] + self._carbon * _TONNES_PER_MWH_OF_FUEL[fuel]) / efficiency + _UPKEEP_EUR_PER_MWH

    @property
    def gas_plant(self) -> float:
        """A typical combined cycle's cost in €/MWh, against which water, storage and demand are valued."""
        return self._thermal("gas", _TYPICAL_EFFICIENCY)

    def marginal(self, row: Row) -> float:
        """An entity's marginal cost in €/MWh, with a small seeded spread, since no two owners bid alike."""
        spread = generator(self._day, "cost", row["entity"]).uniform(-1, 1)
        if row.get("fuel") == "lignite" and row["name"] in self._running:
            # Lignite follows district heating and its mines' stocks more than prices: what ran last night runs on.
            multiple = _LIGNITE_RUNNING if self._running[row["name"]] else _LIGNITE_IDLE
            return self.gas_plant * multiple * (1 + 0.015 * spread)
        if row["kind"] == "thermal":
            fuel = row["fuel"] if row.get("fuel") in self._fuel else "gas"
            return self._thermal(fuel, row.get("efficiency", _TYPICAL_EFFICIENCY)) * (1 + 0.015 * spread)
        if row["kind"].endswith("res_portfolio"):
            return 10 + 2 * spread
        return self.gas_plant * (1 + 0.06 * spread)
