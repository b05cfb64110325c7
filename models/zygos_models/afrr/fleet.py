"""The entities' base points, and the room that they have for aFRR, as arrays of cycles by entities."""

import numpy as np
import pandas as pd

from zygos_models.afrr.case import AfrrDay, cycle_at, ramped
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import DirectActivation
from zygos_models.rtbm.settings import RAMP_MINUTES

_FASTEST_MW_PER_MIN = 10_000.0


class Fleet:
    """What the controller has to work with. Prices and ramp rates are by period, and the rest by cycle."""

    def __init__(self, day: AfrrDay) -> None:
        self._day = day
        self.names: list[str] = sorted(set(day.agc["entity"]))
        """Those that are under AGC at some time. They are the columns of every array here but the next two."""
        self.base_mw = _base_points(day)
        self.lost_mw = _lost_mw(day, self.base_mw)
        self.planned_total_mw: Array = self.base_mw.sum(axis=1).to_numpy()
        self.up_price, self.down_price, up_mw, down_mw = (
            self._by_period(column).fillna(0.0).to_numpy() for column in ("up_price", "down_price", "up_mw", "down_mw")
        )
        # An entity that leaves AGC gives back its aFRR at the rate that it had.
        self.rise_mw_per_s, self.fall_mw_per_s = (
            self._by_period(f"ramp_{way}_mw_per_min").ffill().bfill().clip(1e-6, _FASTEST_MW_PER_MIN).to_numpy() / 60
            for way in ("up", "down")
        )
        self.offers_up, self.offers_down = up_mw > 0, down_mw > 0
        self.out = self.lost_mw[self.names].to_numpy() != 0
        """Where an outage leaves an entity no aFRR: throughout a trip, and in a derating until the next run."""
        # An award comes and goes with the ramp of the base point, which has to make the room for it.
        self.high_mw, self.low_mw = ramped(up_mw), -ramped(down_mw)
        for outage in day.outages:
            if outage.entity in self.names:
                column, cycles = self.names.index(outage.entity), len(self.out)
                begins, known = (cycle_at(at, cycles) for at in (outage.span.start_min, outage.span.known_min))
                next_run = -(-max(begins, known) // CYCLES_PER_PERIOD) * CYCLES_PER_PERIOD
                ends = cycle_at(outage.span.end_min, cycles)
                self.out[begins : min(ends, next_run) if outage.available_mw else ends, column] = True
        self.high_mw[self.out] = self.low_mw[self.out] = 0.0

    def _by_period(self, column: str) -> pd.DataFrame:
        periods = range(len(self.base_mw) // CYCLES_PER_PERIOD)
        return (
            self._day.agc.pivot(index="t", columns="entity", values=column)
            .reindex(periods, columns=self.names)
            .astype(float)
        )


def _base_points(day: AfrrDay) -> pd.DataFrame:
    """Every entity's base point in each cycle, with its direct activations."""
    target, start = (day.dispatch.pivot(index="t", columns="entity", values=c) for c in ("dispatch_mw", "start_mw"))
    base = pd.DataFrame(ramped(target.to_numpy(float), start.to_numpy(float)), columns=target.columns)
    granted_mw = day.dispatch.set_index(["entity", "t"])["direct_mw"]
    asked: dict[tuple[str, int], list[DirectActivation]] = {}
    for activation in day.direct:
        asked.setdefault((activation.entity, int(activation.at_min // PERIOD_MIN)), []).append(activation)
    for (name, t), activations in asked.items():
        if (name, t) in granted_mw.index:
            mean_mw = sum(each.mw * (t + 1 - each.at_min / PERIOD_MIN) for each in activations)
            share = granted_mw[name, t] / mean_mw if mean_mw else 1.0
            cycles = slice(t * CYCLES_PER_PERIOD, (t + 1) * CYCLES_PER_PERIOD - 1)
            base.loc[cycles, name] += share * sum(_ramped_in(each, t) for each in activations)
    return base


def _ramped_in(activation: DirectActivation, t: int) -> Array:
    """A direct activation in each cycle of its period: fully active by the next run, which starts from there."""
    minutes = (t * CYCLES_PER_PERIOD + np.arange(CYCLES_PER_PERIOD) + 1) * CYCLE_S / 60
    ramp_min = min(RAMP_MINUTES, PERIOD_MIN * (t + 1) - activation.at_min)
    return activation.mw * np.clip((minutes - activation.at_min) / ramp_min, 0, 1)


def _lost_mw(day: AfrrDay, base: pd.DataFrame) -> pd.DataFrame:
    """How much of each base point an outage takes."""
    left = base.copy()
    for outage in day.outages:
        if outage.entity in base:
            first, stop = (cycle_at(at, len(base)) for at in (outage.span.start_min, outage.span.end_min))
            cycles = left.loc[first : stop - 1, outage.entity]
            left.loc[first : stop - 1, outage.entity] = cycles.clip(-outage.available_mw, outage.available_mw)
    return base - left
