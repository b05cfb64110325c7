"""The quality factor of a declared aFRR baseline (sections 5.2 and 5.3)."""

import math
from datetime import date

import numpy as np
import pandas as pd

from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S

PASS_MARK = 0.95
COLUMNS = ["entity", "day", "samples", "qf", "instructed", "missing"]
_SMALLEST_SCALE_MW = 0.1
_INSTRUCTIONS = ("mfrr", "afrr", "curtailment")


def daily_qf(signals: pd.DataFrame, events: pd.DataFrame, day: date) -> pd.DataFrame:
    """QF = 1 − RMS(baseline − SCADA) ÷ max(mean |baseline|, 0.1), per entity, over the cycles with no instruction.

    A cycle that lacks either value is counted as missing, never as zero. With no usable cycle there is no QF.
    """
    begins = pd.Timestamp(calendar.day_start(day))
    cycles = calendar.period_count(day) * 900 // CYCLE_S

    def seconds(instants: pd.Series) -> np.ndarray:
        return ((instants - begins) / pd.Timedelta(seconds=1)).to_numpy(float)

    rows = []
    for entity, samples in signals.groupby("entity"):
        instructed = np.zeros(cycles, dtype=bool)
        own = events[(events["entity"] == entity) & events["kind"].isin(_INSTRUCTIONS)]
        for start_s, end_s in zip(seconds(own["start"]), seconds(own["end"]), strict=True):
            instructed[max(math.floor(start_s / CYCLE_S), 0) : max(math.ceil(end_s / CYCLE_S), 0)] = True
        cycle = (seconds(samples["time"]) // CYCLE_S).astype(int)
        in_day = (cycle >= 0) & (cycle < cycles)
        values = np.full((cycles, 2), np.nan)
        values[cycle[in_day]] = samples[["baseline_mw", "scada_mw"]].to_numpy(float)[in_day]
        baseline_mw, scada_mw = values[~instructed & ~np.isnan(values).any(axis=1)].T
        qf = math.nan
        if used := len(baseline_mw):
            scale_mw = max(float(np.abs(baseline_mw).mean()), _SMALLEST_SCALE_MW)
            qf = round(1 - math.sqrt(np.square(baseline_mw - scada_mw).mean()) / scale_mw, 9)
        rows.append((entity, day, used, qf, int(instructed.sum()), cycles - used - int(instructed.sum())))
    return pd.DataFrame(rows, columns=COLUMNS)
