"""The daily quality factor of a declared aFRR baseline (sections 5.2 and 5.3).

Samples are added in batches of any size and order. What is kept per entity and day is a few sums and a bit per cycle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.market import Array

PASS_MARK = 0.95
_SMALLEST_SCALE_MW = 0.1
_INSTRUCTIONS = ("mfrr", "afrr", "curtailment")
_CYCLE_US = CYCLE_S * 10**6
_NOTICE_US = 60 * 10**6
"""Section 5.1: a baseline is due a minute before its cycle."""
_PER_HOUR = 3600 // CYCLE_S
_DAY_BITS = 25 * _PER_HOUR + 4
"""Room for the longest day, in whole bytes."""
_TOTALS = np.dtype(
    [(name, float) for name in ("used", "late", "bad", "duplicates", "squared_error", "baseline_mw", "lowest_mw")]
)
"""What is kept of a day: counts of cycles, the sums of (baseline − SCADA)² and |baseline|, and the least |baseline|."""
Integers = NDArray[np.int64]


class DailyQf(NamedTuple):
    """A row of `qf_daily`."""

    entity: str
    day: date
    samples: int
    qf: float
    instructed: int
    missing: int
    late: int
    bad_quality: int
    duplicates: int
    lowest_baseline_mw: float


@dataclass(frozen=True)
class Samples:
    """A batch of 4-second rows, as one array for each column."""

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
        """From rows of `afrr_signals`."""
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


def _has_repeats(bits: Integers) -> bool:
    """Most batches come in order, which is quickly seen."""
    return not (np.diff(bits) > 0).all() and not np.diff(np.sort(bits)).all()


def quality_factor(squared_error: float, baseline_mw: float, cycles: int) -> float:
    """Sections 5.2 and 5.3, from the sums of (baseline − SCADA)² and of |baseline| over a day's usable cycles.

    QF = 1 − RMS(baseline − SCADA) ÷ max(mean |baseline|, 0.1)
    """
    rms_mw, scale_mw = math.sqrt(squared_error / cycles), max(baseline_mw / cycles, _SMALLEST_SCALE_MW)
    return round(1 - rms_mw / scale_mw, 9)


class QualityFactors:
    """Gathers samples into daily factors: `add` each batch, then take the `result`.

    Each entity's day has a slot: a row of totals, and two bits a cycle that say whether it was seen and instructed.
    """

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
        self._totals = np.zeros(0, _TOTALS)

    def _slot(self, name: str, day: date) -> int:
        """The slot of an entity's day. A new one has its instructed cycles marked."""
        if (name, day) in self._slots:
            return self._slots[name, day]
        slot = self._slots[name, day] = len(self._slots)
        if slot == len(self._totals):
            self._grow(64 + slot // 4)
        begins, instructed = _first_cycle(day), np.zeros(_DAY_BITS, bool)
        within = instructed[: calendar.period_count(day) * CYCLES_PER_PERIOD]
        for first, stop in self._instructions.get(name, ()):
            within[max(first - begins, 0) : max(stop - begins, 0)] = True
        self._instructed.reshape(-1, _DAY_BITS // 8)[slot] = np.packbits(instructed, bitorder="little")
        return slot

    def _grow(self, slots: int) -> None:
        self._seen = np.pad(self._seen, (0, slots * _DAY_BITS // 8))
        self._instructed = np.pad(self._instructed, (0, slots * _DAY_BITS // 8))
        added = np.zeros(slots, _TOTALS)
        added["lowest_mw"] = math.inf
        self._totals = np.concatenate([self._totals, added])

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
        """Count each row as the first that fits: a duplicate, instructed, late, of bad quality, missing, or used."""
        if not len(samples.time_us):
            return
        slot, bit = self._places(samples)
        byte, mask = bit >> 3, np.uint8(1) << (bit & 7).astype(np.uint8)
        usable = (self._seen[byte] & mask) == 0
        if _has_repeats(bit):
            usable &= ~pd.Index(bit).duplicated()
        np.add.at(self._seen, byte, mask * usable)
        self._count("duplicates", slot[~usable])
        usable &= (self._instructed[byte] & mask) == 0
        late = None if samples.received_us is None else samples.received_us > samples.time_us - _NOTICE_US
        for kind, faulty in (("late", late), ("bad", samples.bad)):
            if faulty is not None:
                self._count(kind, slot[usable & faulty])
                usable &= ~faulty
        error_mw = samples.baseline_mw - samples.scada_mw
        usable &= ~np.isnan(error_mw)
        slot, size_mw = slot[usable], np.abs(samples.baseline_mw[usable])
        self._count("used", slot)
        self._count("squared_error", slot, np.square(error_mw[usable]))
        self._count("baseline_mw", slot, size_mw)
        np.minimum.at(self._totals["lowest_mw"], slot, size_mw)

    def _count(self, kind: str, slots: Integers, weights: Array | None = None) -> None:
        self._totals[kind] += np.bincount(slots, weights, len(self._totals))

    def result(self) -> pd.DataFrame:
        """The `qf_daily` table. A day with no usable cycle has no QF."""
        instructed = np.bitwise_count(self._instructed.reshape(-1, _DAY_BITS // 8)).sum(axis=1).tolist()
        rows = [
            _daily(name, day, self._totals[slot], instructed[slot]) for (name, day), slot in sorted(self._slots.items())
        ]
        return pd.DataFrame(rows, columns=DailyQf._fields)


def _daily(name: str, day: date, totals: np.void, instructed: int) -> DailyQf:
    used, late, bad = int(totals["used"]), int(totals["late"]), int(totals["bad"])
    return DailyQf(
        entity=name,
        day=day,
        samples=used,
        qf=quality_factor(totals["squared_error"], totals["baseline_mw"], used) if used else math.nan,
        instructed=instructed,
        missing=calendar.period_count(day) * CYCLES_PER_PERIOD - used - late - bad - instructed,
        late=late,
        bad_quality=bad,
        duplicates=int(totals["duplicates"]),
        lowest_baseline_mw=totals["lowest_mw"] if used else math.nan,
    )
