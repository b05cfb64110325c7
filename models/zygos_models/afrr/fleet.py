"""The entities' base points, and the room that they have for aFRR, as arrays of cycles by entities."""

import numpy as np
import pandas as pd

from zygos_models.afrr.case import AfrrDay, cycle_at, ramped
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.settings import RAMP_MINUTES

_FASTEST_MW_PER_MIN = 10_000.0


class Fleet:
    def __init__(self, day: AfrrDay) -> None:
        self._day = day
        self.names: list[str] = sorted(set(day.agc["entity"]))
        """Those that are under AGC at some time. They are the columns of every array here but `lost_mw`."""
        self.base_mw, self.lost_mw = self._base_points()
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
        # An award comes and goes with the ramp of the base point, which has to make the room for it.
        self.out = self.lost_mw[self.names].to_numpy() != 0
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

    def _base_points(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """For every entity: its base point, and how much of it an outage takes."""
        day = self._day
        target, start = (day.dispatch.pivot(index="t", columns="entity", values=c) for c in ("dispatch_mw", "start_mw"))
        base = pd.DataFrame(ramped(target.to_numpy(float), start.to_numpy(float)), columns=target.columns)
        minutes = (np.arange(len(base)) + 1) * CYCLE_S / 60
        delivered = day.dispatch.set_index(["entity", "t"])["direct_mw"]
        asked: dict[tuple[str, int], Array] = {}
        for activation in day.direct:
            t = int(activation.at_min // PERIOD_MIN)
            if (activation.entity, t) in delivered.index:
                within = minutes[t * CYCLES_PER_PERIOD : (t + 1) * CYCLES_PER_PERIOD] - activation.at_min
                # Ramped so as to be fully active by the next run, which starts from there.
                ramp_min = min(RAMP_MINUTES, PERIOD_MIN * (t + 1) - activation.at_min)
                part = activation.mw * np.clip(within / ramp_min, 0, 1)
                held = activation.mw * (t + 1 - activation.at_min / PERIOD_MIN)
                asked[activation.entity, t] = asked.get((activation.entity, t), 0) + np.append(part, held)
        for (name, t), mw in asked.items():
            share = delivered[name, t] / mw[-1] if mw[-1] else 1.0
            base.loc[t * CYCLES_PER_PERIOD : (t + 1) * CYCLES_PER_PERIOD - 1, name] += share * mw[:-1]
        left = base.copy()
        for outage in day.outages:
            if outage.entity in base:
                first, stop = (cycle_at(at, len(base)) for at in (outage.span.start_min, outage.span.end_min))
                cycles = left.loc[first : stop - 1, outage.entity]
                left.loc[first : stop - 1, outage.entity] = cycles.clip(-outage.available_mw, outage.available_mw)
        return base, base - left
