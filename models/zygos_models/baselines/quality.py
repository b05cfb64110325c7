"""The daily quality factor of a declared aFRR baseline (sections 5.2 and 5.3).

Samples are added in batches of any size and order. What is kept per entity and day is a few sums and a bit per cycle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array

PASS_MARK = 0.95
COLUMNS = [
    "entity",
    "day",
    "samples",
    "qf",
    "instructed",
    "missing",
    "late",
    "bad_quality",
    "duplicates",
    "lowest_baseline_mw",
]
_SMALLEST_SCALE_MW = 0.1
_INSTRUCTIONS = ("mfrr", "afrr", "curtailment")
_CYCLE_US = CYCLE_S * 10**6
_NOTICE_US = 60 * 10**6
_PER_HOUR = 3600 // CYCLE_S
_DAY_BITS = 25 * _PER_HOUR + 4
"""Room for the longest day, in whole bytes."""
_USED, _LATE, _BAD, _DUPLICATE, _SQUARES, _SIZES = range(6)
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Samples:
    names: Sequence[str]
    entity: NDArray[np.integer[Any]]
    """Indices into `names`."""
    time_us: Integers
    """Since the Unix epoch."""
    baseline_mw: Array
    scada_mw: Array
    bad: NDArray[np.bool_] | None = None
    received_us: Integers | None = None

    @classmethod
    def of(cls, signals: pd.DataFrame) -> "Samples":
        codes, names = signals["entity"].factorize()
        baseline_mw, scada_mw = (signals[name].to_numpy(float) for name in ("baseline_mw", "scada_mw"))
        bad = (signals["quality"] == "bad").to_numpy(bool) if "quality" in signals else None
        received_us = _microseconds(signals["received"]) if "received" in signals else None
        return cls(names.tolist(), codes, _microseconds(signals["time"]), baseline_mw, scada_mw, bad, received_us)


def _microseconds(instants: pd.Series) -> Integers:
    """A blank is the earliest time there is."""
    return instants.to_numpy("datetime64[us]").view(np.int64)


@cache
def _day_of_hour(hour: int) -> date:
    return calendar.day_of(datetime.fromtimestamp(hour * 3600, UTC))


@cache
def _first_cycle(day: date) -> int:
    return int(calendar.day_start(day).timestamp()) // CYCLE_S


class QualityFactors:
    def __init__(self, events: pd.DataFrame, portfolio_of: Mapping[str, str] | None = None) -> None:
        """An instruction to a unit is one to its portfolio too."""
        self._instructions: dict[str, list[tuple[int, int]]] = {}
        events = events[events["kind"].isin(_INSTRUCTIONS)]
        first, stop = _microseconds(events["start"]) // _CYCLE_US, -(-_microseconds(events["end"]) // _CYCLE_US)
        for name, span in zip(events["entity"], zip(first.tolist(), stop.tolist(), strict=True), strict=True):
            for each in {name, (portfolio_of or {}).get(name, name)}:
                self._instructions.setdefault(each, []).append(span)
        self._slots: dict[tuple[str, date], int] = {}
        self._seen, self._instructed = np.zeros((2, 0), np.uint8)
        self._sums, self._lowest_mw = np.zeros((6, 0)), np.zeros(0)

    def _slot(self, name: str, day: date) -> int:
        if (name, day) in self._slots:
            return self._slots[name, day]
        slot = self._slots[name, day] = len(self._slots)
        if slot == len(self._lowest_mw):
            more = 64 + slot // 4
            self._seen, self._instructed = (
                np.pad(bits, (0, more * _DAY_BITS // 8)) for bits in (self._seen, self._instructed)
            )
            self._sums = np.pad(self._sums, ((0, 0), (0, more)))
            self._lowest_mw = np.pad(self._lowest_mw, (0, more), constant_values=math.inf)
        begins, instructed = _first_cycle(day), np.zeros(_DAY_BITS, bool)
        within = instructed[: calendar.period_count(day) * CYCLES_PER_PERIOD]
        for first, stop in self._instructions.get(name, ()):
            within[max(first - begins, 0) : max(stop - begins, 0)] = True
        self._instructed.reshape(-1, _DAY_BITS // 8)[slot] = np.packbits(instructed, bitorder="little")
        return slot

    def _places(self, samples: Samples) -> tuple[Integers, Integers]:
        """Each sample's slot, and its bit. Days begin on whole hours, so a table by hour gives the day."""
        cycle = samples.time_us // _CYCLE_US
        hour, hours = pd.factorize(cycle // _PER_HOUR)
        days = [_day_of_hour(each) for each in hours.tolist()]
        pair, pairs = pd.factorize(hour * len(samples.names) + samples.entity)
        keys = [(samples.names[each % len(samples.names)], days[each // len(samples.names)]) for each in pairs.tolist()]
        slots = np.array([self._slot(*key) for key in keys])
        offsets = slots * _DAY_BITS - [_first_cycle(day) for _, day in keys]
        return slots[pair], offsets[pair] + cycle

    def add(self, samples: Samples) -> None:
        if not len(samples.time_us):
            return
        slot, bit = self._places(samples)
        byte, mask = bit >> 3, np.uint8(1) << (bit & 7).astype(np.uint8)
        usable = (self._seen[byte] & mask) == 0
        if not (np.diff(bit) > 0).all() and not np.diff(np.sort(bit)).all():
            usable &= ~pd.Index(bit).duplicated()
        np.add.at(self._seen, byte, mask * usable)
        self._count(_DUPLICATE, slot[~usable])
        usable &= (self._instructed[byte] & mask) == 0
        late = None if samples.received_us is None else samples.received_us > samples.time_us - _NOTICE_US
        for kind, faulty in ((_LATE, late), (_BAD, samples.bad)):
            if faulty is not None:
                self._count(kind, slot[usable & faulty])
                usable &= ~faulty
        error_mw = samples.baseline_mw - samples.scada_mw
        usable &= ~np.isnan(error_mw)
        slot, size_mw = slot[usable], np.abs(samples.baseline_mw[usable])
        self._count(_USED, slot)
        self._count(_SQUARES, slot, np.square(error_mw[usable]))
        self._count(_SIZES, slot, size_mw)
        np.minimum.at(self._lowest_mw, slot, size_mw)

    def _count(self, kind: int, slots: Integers, weights: Array | None = None) -> None:
        self._sums[kind] += np.bincount(slots, weights, len(self._lowest_mw))

    def result(self) -> pd.DataFrame:
        """QF = 1 − RMS(baseline − SCADA) ÷ max(mean |baseline|, 0.1). With no usable cycle there is none."""
        instructed = np.bitwise_count(self._instructed.reshape(-1, _DAY_BITS // 8)).sum(axis=1).tolist()
        rows = []
        for (name, day), slot in sorted(self._slots.items()):
            used, late, bad, duplicates = map(int, self._sums[:_SQUARES, slot])
            qf = lowest_mw = math.nan
            if used:
                scale_mw = max(self._sums[_SIZES, slot] / used, _SMALLEST_SCALE_MW)
                qf, lowest_mw = (
                    round(1 - math.sqrt(self._sums[_SQUARES, slot] / used) / scale_mw, 9),
                    self._lowest_mw[slot],
                )
            missing = calendar.period_count(day) * CYCLES_PER_PERIOD - used - late - bad - instructed[slot]
            rows.append((name, day, used, qf, instructed[slot], missing, late, bad, duplicates, lowest_mw))
        return pd.DataFrame(rows, columns=COLUMNS)
