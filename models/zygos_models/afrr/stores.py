"""The batteries' stores under aFRR, so that energy is conserved through both real-time markets.

The RTBM is cleared for the whole day first, and in a closed loop never learns what aFRR has drawn. So aFRR may use only
the charge, and the room, that the base points leave unused until SCADA next reports the charge. As in the RTBM and on a
meter, a period's net energy is what counts.
"""

import numpy as np

from zygos_models.afrr.case import Battery
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.calendar import PERIOD_H
from zygos_models.market import Array

_CYCLE_H = CYCLE_S / 3600
_TAPER_H = 1 / 60
"""A battery is offered to the controller for what it could keep up this long, so that others take over in time."""


class Store:
    """One battery through the day."""

    def __init__(self, battery: Battery, base_mw: list[float]) -> None:
        """`base_mw` is its mean output in each period, without aFRR."""
        self._battery, self._storage, self._base_mw = battery, battery.storage, base_mw
        self.closing_mwh = self._storage.holds(battery.initial_mwh)
        """Its charge at the end of the last period that has ended."""
        self._opening_mwh = self._up_mwh = self._down_mwh = self._given_mwh = 0.0

    def begin(self, t: int) -> None:
        """Find the net aFRR energy that period `t` can give and take."""
        storage, reported_mwh = self._storage, self._battery.reported_mwh
        self._opening_mwh = stored_mwh = storage.holds(reported_mwh.get(t, self.closing_mwh))
        next_report = min((later for later in reported_mwh if later > t), default=len(self._base_mw))
        later_mwh = np.cumsum([0.0, *(storage.change_mwh(mw, PERIOD_H) for mw in self._base_mw[t + 1 : next_report])])
        emptiest_mwh, fullest_mwh = -later_mwh.min(), storage.capacity_mwh - later_mwh.max()
        self._up_mwh = max(storage.output_mw(emptiest_mwh - stored_mwh, PERIOD_H) - self._base_mw[t], 0.0) * PERIOD_H
        self._down_mwh = max(self._base_mw[t] - storage.output_mw(fullest_mwh - stored_mwh, PERIOD_H), 0.0) * PERIOD_H
        self._given_mwh = 0.0

    def allows_mw(self, hours: float = _TAPER_H) -> tuple[float, float]:
        """The lowest and the highest aFRR that it could keep up for `hours`."""
        return min(-self._down_mwh - self._given_mwh, 0.0) / hours, max(self._up_mwh - self._given_mwh, 0.0) / hours

    def give(self, mw: float, *, measured: bool) -> float:
        """One cycle of aFRR, and what it really comes to. A measurement stands."""
        low_mw, high_mw = self.allows_mw(_CYCLE_H)
        mw = mw if measured else min(max(mw, low_mw), high_mw)
        self._given_mwh += mw * _CYCLE_H
        return mw

    def end(self, t: int) -> None:
        """Close period `t`."""
        net_mw = self._base_mw[t] + self._given_mwh / PERIOD_H
        self.closing_mwh = self._storage.holds(self._opening_mwh + self._storage.change_mwh(net_mw, PERIOD_H))


class Stores:
    """All batteries. `columns` has the place of each that is under AGC in the controller's arrays."""

    def __init__(self, stores: dict[str, Store], columns: list[str]) -> None:
        self.by_name = stores
        self._under_agc = {columns.index(name): store for name, store in stores.items() if name in columns}

    def deliver(self, k: int, delivered_mw: Array, measured: Array) -> None:
        """Cut cycle `k`'s aFRR to what the stores allow, in place, and count it."""
        t, cycle = divmod(k, CYCLES_PER_PERIOD)
        for store in self.by_name.values() if cycle == 0 else ():
            store.begin(t)
        for column, store in self._under_agc.items():
            delivered_mw[column] = store.give(float(delivered_mw[column]), measured=bool(measured[column]))
        for store in self.by_name.values() if cycle == CYCLES_PER_PERIOD - 1 else ():
            store.end(t)

    def narrow(self, low_mw: Array, high_mw: Array) -> None:
        """Narrow the entities' room for aFRR to what the stores allow, in place."""
        for column, store in self._under_agc.items():
            least_mw, most_mw = store.allows_mw()
            low_mw[column], high_mw[column] = max(low_mw[column], least_mw), min(high_mw[column], most_mw)
