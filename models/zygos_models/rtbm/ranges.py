"""Ranges of power, and what SCADA's actual limits and rates make of the declared ones (section 3.2.2.3)."""

import math
from typing import NamedTuple

from zygos_models.entities import Unit
from zygos_models.rtbm.case import Reading

NOISE_MW = 1e-4


class Range(NamedTuple):
    """From one power to another."""

    low_mw: float
    high_mw: float

    def nearest(self, mw: float) -> float:
        """The point of the range that is closest to `mw`."""
        return min(max(mw, self.low_mw), self.high_mw)

    def turned(self, sign: int) -> "Range":
        """From an entity's own direction to net injection: mirrored for a pump."""
        return self if sign > 0 else Range(-self.high_mw, -self.low_mw)


UNLIMITED = Range(-math.inf, math.inf)


def reported_range(declared: Range, reading: Reading) -> Range:
    """The actual limits narrow the declared ones."""
    high_mw = declared.high_mw if reading.max_mw is None else min(declared.high_mw, reading.max_mw)
    low_mw = declared.low_mw if reading.min_mw is None else max(declared.low_mw, min(reading.min_mw, high_mw))
    return Range(low_mw, high_mw)


def ramp_rates(unit: Unit, reading: Reading | None, under_agc: bool) -> tuple[float, float]:
    """Rising and falling, in the unit's own direction: as SCADA reports them, or else as declared."""
    fastest = unit.agc_ramp_mw_per_min if under_agc else math.inf
    rise, fall = min(unit.ramp_up_mw_per_min, fastest), min(unit.ramp_down_mw_per_min, fastest)
    if reading is not None:
        rise = rise if reading.ramp_up_mw_per_min is None else reading.ramp_up_mw_per_min
        fall = fall if reading.ramp_down_mw_per_min is None else reading.ramp_down_mw_per_min
    return rise, fall
