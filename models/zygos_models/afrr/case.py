"""What the controller works with over a day, cycle by cycle. Power is net injection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos_models.afrr.settings import CYCLE_S, CYCLES_PER_PERIOD
from zygos_models.entities import Storage
from zygos_models.market import Array
from zygos_models.outages import Outage
from zygos_models.rtbm.case import DirectActivation
from zygos_models.rtbm.settings import RAMP_MINUTES

_RAMP = np.minimum((np.arange(CYCLES_PER_PERIOD) + 1) * CYCLE_S / (60 * RAMP_MINUTES), 1.0)


def ramped(per_period: Array, before: Array | None = None) -> Array:
    """Each period's value, reached in the first 7.5 minutes from `before`: by default the period before's."""
    before = np.concatenate((per_period[:1], per_period[:-1])) if before is None else before
    ramp = _RAMP.reshape(-1, *[1] * (per_period.ndim - 1))
    cycles = before[:, None] + (per_period - before)[:, None] * ramp
    return cycles.reshape(len(per_period) * CYCLES_PER_PERIOD, *per_period.shape[1:])


def cycle_at(minutes: float, cycles: int) -> int:
    """The first cycle that starts then or later."""
    return int(np.clip(np.ceil(minutes * 60 / CYCLE_S), 0, cycles))


class ModeChange(NamedTuple):
    """A time in which the controller is not in its normal mode."""

    start_min: float
    end_min: float
    mode: str
    manual_mw: float


class AreaSignal(NamedTuple):
    """One cycle's measurements of the control area."""

    tie_deviation_mw: float
    frequency_hz: float


class Battery(NamedTuple):
    """A store, and what is known of its charge."""

    storage: Storage
    initial_mwh: float
    reported_mwh: Mapping[int, float]
    """By period: the charge that SCADA showed its RTBM run."""


@dataclass(frozen=True)
class AfrrDay:
    """The RTBM's instructions, what really happens around them, and any measurements of it."""

    dispatch: pd.DataFrame
    agc: pd.DataFrame
    """As the RTBM gave them."""
    net_demand_mw: Array
    """What the entities have to meet in each cycle."""
    outages: Sequence[Outage] = ()
    direct: Sequence[DirectActivation] = ()
    modes: Sequence[ModeChange] = ()
    measured: Mapping[int, AreaSignal] = field(default_factory=dict)
    """By cycle."""
    measured_mw: Mapping[str, Array] = field(default_factory=dict)
    """By entity: its aFRR in each cycle, as measured. NaN where it is not."""
    batteries: Mapping[str, Battery] = field(default_factory=dict)
