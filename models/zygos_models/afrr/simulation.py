"""A day of aFRR: the controller, the entities that follow it, and the area's balance.

The area's surplus leaves over the ties, less what its own frequency response takes. So with K set to that response,
the ACE is the surplus.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zygos_models.afrr.case import AfrrDay, cycle_at
from zygos_models.afrr.controller import Controller, area_control_error
from zygos_models.afrr.fleet import Fleet
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD, NOMINAL_HZ, RENEWAL_S, AfrrSettings
from zygos_models.afrr.sharing import price_weights, pro_rata
from zygos_models.afrr.stores import Store, Stores
from zygos_models.market import Array
from zygos_models.outages import delivered_mw as after_outages_mw

_CYCLE_COLUMNS = ["mode", "measured", "tie_deviation_mw", "frequency_hz", "ace_mw", "need_mw", "afrr_mw"]


@dataclass(frozen=True)
class AfrrResult:
    """The day, cycle by cycle."""

    cycles: pd.DataFrame
    """The area, a row per cycle."""
    base_mw: pd.DataFrame
    tracking_mw: pd.DataFrame
    regulation_mw: pd.DataFrame
    """Cycles by entities under AGC. Their sum is the set-point."""
    afrr_mw: pd.DataFrame
    """What each delivered beyond its base point."""
    lost_mw: pd.DataFrame
    """What an outage took of each base point."""
    final_base_mw: pd.DataFrame
    """Periods by all entities: the base point at the period's end, with any direct activation."""
    under_agc: pd.MultiIndex
    """Each period and entity under AGC."""
    closing_mwh: dict[str, float]
    """Each battery's charge at midnight."""

    def by_period(self) -> pd.DataFrame:
        """Each entity's means, for the periods in which it was under AGC, gave aFRR or lost output."""
        parts = {"tracking_mw": self.tracking_mw, "regulation_mw": self.regulation_mw, "lost_mw": self.lost_mw}
        parts |= {"up_mw": self.afrr_mw.clip(lower=0), "down_mw": -self.afrr_mw.clip(upper=0)}
        t = pd.Index(np.arange(len(self.cycles)) // CYCLES_PER_PERIOD, name="t")
        means = {name: mw.groupby(t).mean().rename_axis(columns="entity").stack() for name, mw in parts.items()}
        table = pd.DataFrame(means).astype(float).fillna(0.0).round(6) + 0.0
        return table[table.any(axis=1) | table.index.isin(self.under_agc)].reset_index()


class _SetPoints:
    """The entities' tracking and regulation, renewed every 8 seconds."""

    def __init__(self, fleet: Fleet, settings: AfrrSettings) -> None:
        self._fleet, self._scale = fleet, settings.price_scale
        self._passed = _lag(RENEWAL_S, settings.tracking_s)
        base_mw = fleet.base_mw[fleet.names].to_numpy()
        moved_mw = base_mw - base_mw[np.maximum(np.arange(len(base_mw)) - RENEWAL_S // CYCLE_S, 0)]
        # The base point has the first call on an entity's ramp.
        self._rise_mw, self._fall_mw = (
            np.maximum(np.repeat(rate, CYCLES_PER_PERIOD, axis=0) * RENEWAL_S - way * moved_mw, 0.0)
            for rate, way in ((fleet.rise_mw_per_s, 1), (fleet.fall_mw_per_s, -1))
        )
        self._tracked_mw, self._period = 0.0, -1
        self.tracking_mw = self.offset_mw = self._low_mw = self._high_mw = np.zeros(len(fleet.names))

    def reach(self, k: int) -> tuple[float, float]:
        """What the offsets can add up to at this renewal: within the awards, as fast as the ramps allow."""
        fleet, offset_mw = self._fleet, np.where(self._fleet.out[k], 0.0, self.offset_mw)
        slowest, fastest = offset_mw - self._fall_mw[k], offset_mw + self._rise_mw[k]
        self._low_mw = np.minimum(np.maximum(fleet.low_mw[k], slowest), fastest)
        self._high_mw = np.minimum(np.maximum(fleet.high_mw[k], slowest), fastest)
        return float(self._low_mw.sum()), float(self._high_mw.sum())

    def renew(self, k: int, need_mw: float, *, held: bool) -> None:
        """Section 2.2: share the need pro rata, tracking by price and regulation by ramp rate. `held` keeps both."""
        fleet = self._fleet
        if (t := k // CYCLES_PER_PERIOD) != self._period:
            self._period = t
            self._up = price_weights(fleet.up_price[t], fleet.offers_up[t], self._scale)
            self._down = price_weights(-fleet.down_price[t], fleet.offers_down[t], self._scale)
        if held:
            self.offset_mw = np.minimum(np.maximum(self.offset_mw, self._low_mw), self._high_mw)
            return
        self._tracked_mw += self._passed * (need_mw - self._tracked_mw)
        weights = self._up if self._tracked_mw > 0 else self._down
        self.tracking_mw = tracking_mw = pro_rata(self._tracked_mw, weights, fleet.low_mw[k], fleet.high_mw[k])
        rest_mw = need_mw - float(tracking_mw.sum())
        rates = fleet.rise_mw_per_s[t] if rest_mw > 0 else fleet.fall_mw_per_s[t]
        self.offset_mw = tracking_mw + pro_rata(rest_mw, rates, self._low_mw - tracking_mw, self._high_mw - tracking_mw)


def _lag(step_s: float, constant_s: float) -> float:
    """The share of the way that a first-order lag goes in one step."""
    return 1 - math.exp(-step_s / constant_s) if constant_s else 1.0


def simulate(day: AfrrDay, settings: AfrrSettings) -> AfrrResult:
    """Run the day's cycles: the entities follow their set-points, the area's error follows, and the controller acts."""
    fleet, count = Fleet(day), len(day.net_demand_mw)
    set_points, controller = _SetPoints(fleet, settings), Controller(settings)
    followed = _lag(CYCLE_S, settings.response_s)
    stores = _stores(day, fleet)
    uncovered_mw = (day.net_demand_mw - fleet.planned_total_mw + fleet.lost_mw.sum(axis=1).to_numpy()).tolist()
    modes = [("normal", 0.0)] * count
    for start_min, end_min, mode, mw in day.modes:
        first, stop = cycle_at(start_min, count), cycle_at(end_min, count)
        modes[first:stop] = [(mode, mw)] * (stop - first)
    known_mw = pd.DataFrame(day.measured_mw, index=range(count)).reindex(columns=fleet.names).to_numpy(float)
    known_mw = np.where(fleet.out & np.isnan(known_mw), 0.0, known_mw)
    known = ~np.isnan(known_mw)
    any_known = set(np.flatnonzero(known.any(axis=1)).tolist())
    tracking_mw, offset_mw, afrr_mw = np.zeros((3, count, len(fleet.names)))
    delivered_mw: Array = np.zeros(len(fleet.names))
    rows, reach_mw = [], (0.0, 0.0)
    for k, (mode, manual_mw) in enumerate(modes):
        delivered_mw = delivered_mw + followed * (set_points.offset_mw - delivered_mw)
        if k in any_known:
            delivered_mw = np.where(known[k], known_mw[k], delivered_mw)
        if day.batteries:
            stores.deliver(k, delivered_mw, known[k])
            stores.narrow(fleet.low_mw[k], fleet.high_mw[k])
        total_mw = float(delivered_mw.sum())
        if measured := k in day.measured:
            tie_mw, frequency_hz = day.measured[k]
            deviation_hz = frequency_hz - NOMINAL_HZ
        else:
            deviation_hz = (total_mw - uncovered_mw[k]) / settings.synchronous_mw_per_hz
            tie_mw = total_mw - uncovered_mw[k] - settings.k_mw_per_hz * deviation_hz
        ace_mw = area_control_error(tie_mw, deviation_hz, mode, settings.k_mw_per_hz)
        renews = fleet.names and k * CYCLE_S % RENEWAL_S == 0
        reach_mw = set_points.reach(k) if renews else reach_mw
        need_mw = controller.cycle(ace_mw, mode, manual_mw, *reach_mw)
        if renews:
            set_points.renew(k, need_mw, held=mode == "off")
        tracking_mw[k], offset_mw[k], afrr_mw[k] = set_points.tracking_mw, set_points.offset_mw, delivered_mw
        rows.append((mode, measured, tie_mw, NOMINAL_HZ + deviation_hz, ace_mw, need_mw, total_mw))
    tracking, regulation, afrr = (
        pd.DataFrame(mw, columns=fleet.names) for mw in (tracking_mw, offset_mw - tracking_mw, afrr_mw)
    )
    cycles = pd.DataFrame(rows, columns=_CYCLE_COLUMNS).round(6)
    return AfrrResult(
        cycles=cycles,
        base_mw=fleet.base_mw[fleet.names],
        tracking_mw=tracking,
        regulation_mw=regulation,
        afrr_mw=afrr,
        lost_mw=fleet.lost_mw,
        final_base_mw=fleet.base_mw[CYCLES_PER_PERIOD - 1 :: CYCLES_PER_PERIOD].round(6) + 0.0,
        under_agc=pd.MultiIndex.from_frame(day.agc[["t", "entity"]]),
        closing_mwh={name: round(store.closing_mwh, 6) + 0.0 for name, store in stores.by_name.items()},
    )


def _stores(day: AfrrDay, fleet: Fleet) -> Stores:
    stores = {}
    for name, battery in day.batteries.items():
        rows = day.dispatch[day.dispatch["entity"] == name].sort_values("t")
        outages, told_mw = [o for o in day.outages if o.entity == name], rows["dispatch_mw"] + rows["direct_mw"]
        stores[name] = Store(battery, [after_outages_mw(outages, t, mw) for t, mw in enumerate(told_mw)])
    return Stores(stores, fleet.names)
