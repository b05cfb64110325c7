"""The warnings about 4-second signals, for files that are too large to hold: a block of samples at a time.

A few sums over arrays show which entities could break a rule. Only their rows go through the rule itself.
"""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zygos.tables.frames import Tables
from zygos.tables.spec import SUPPLIED
from zygos.validation import plausible, scada
from zygos.validation.checks import Rule
from zygos_models.baselines.quality import Samples
from zygos_models.market import Array

Flags = NDArray[np.bool_]
_MOST_OF_A_KIND = 5
_PEAK_OVER_MEAN = 2
"""No reading stands out unless the largest is at least so many times the mean."""


class SignalWatch:
    """Collects the first few warnings of each kind about one file."""

    def __init__(self, name: str, tables: Tables) -> None:
        self._name, self._tables, self._sizes = name, tables, scada.sizes_mw(tables)
        self._found: dict[Rule, list[str]] = {}

    @property
    def notes(self) -> list[str]:
        """A line for each warning."""
        lines = []
        for found in self._found.values():
            lines += [f"{self._name}: {sentence}" for sentence in found[:_MOST_OF_A_KIND]]
            lines += [f"{self._name}: and more like these"] * (len(found) > _MOST_OF_A_KIND)
        return lines

    def add(self, samples: Samples) -> None:
        """Judge a block by itself."""
        if not len(samples.time_us):
            return
        for rule, suspects in self._suspects(samples).items():
            # Of a lasting fault, such as a reversed sign, once for each entity is enough.
            said = self._found.setdefault(rule, [])
            if rule in (plausible.reversed_sign, plausible.wrong_size, scada.above_capacity):
                suspects = [at for at in suspects if not any(s.startswith(f"{samples.names[at]} ") for s in said)]
            if len(suspects) and len(said) <= _MOST_OF_A_KIND:
                said += rule(_rows(samples, np.isin(samples.entity, suspects)), self._tables, date.min).tolist()

    def _suspects(self, samples: Samples) -> dict[Rule, list[int]]:
        """For each rule, the entities that could break it, as indices into the samples' names."""
        entity, mw, baseline_mw, bad = samples.entity, samples.scada_mw, samples.baseline_mw, samples.bad
        marked_bad = np.unique(entity[bad]).tolist() if bad is not None and bad.any() else []
        if marked_bad:
            mw = np.where(bad, np.nan, mw)  # type: ignore[arg-type]
        if (entity[1:] < entity[:-1]).any():
            order = np.argsort(entity.astype(np.min_scalar_type(len(samples.names))), kind="stable")
            entity, mw, baseline_mw = entity[order], mw[order], baseline_mw[order]
        if np.isnan(mw.sum() + baseline_mw.sum()):
            known = ~np.isnan(mw)
            entity, mw, baseline_mw = entity[known], mw[known], np.nan_to_num(baseline_mw[known])
        if not len(mw):
            return {scada.bad_quality: marked_bad}
        firsts = np.concatenate([[0], np.flatnonzero(entity[1:] != entity[:-1]) + 1])
        who, size_mw = entity[firsts], np.abs(mw)
        counts, peak_mw = np.diff(firsts, append=len(mw)), np.maximum.reduceat(size_mw, firsts)
        mean_mw = np.add.reduceat(size_mw, firsts) / counts
        opposed = np.add.reduceat(mw * baseline_mw, firsts) < 0
        suspects: dict[Rule, list[int]] = {
            scada.stuck: _repeating(entity, mw),
            scada.spiking: _spiking(entity, mw, dict(zip(who.tolist(), mean_mw.tolist(), strict=True))),
            scada.bad_quality: marked_bad,
            plausible.outlying: who[_outlying(size_mw, firsts) | _outlying(np.abs(baseline_mw), firsts)].tolist(),
            plausible.reversed_sign: who[opposed].tolist(),
        }
        if len(self._sizes):
            sizes = self._sizes.reindex([samples.names[at] for at in who])
            suspects[scada.above_capacity] = who[peak_mw > scada.ABOVE_CAPACITY * sizes["most"].to_numpy()].tolist()
            suspects[plausible.wrong_size] = who[peak_mw > plausible.LOAD_RATIO * sizes["size"].to_numpy()].tolist()
        return suspects


def _repeating(entity: NDArray[np.integer], mw: Array) -> list[int]:
    """The entities with a long run of one value. Such a run has equal values at every thirtieth reading too."""
    sparse = mw[::30]
    at = np.flatnonzero((sparse[1:] == sparse[:-1]) & (sparse[1:] != 0)) * 30
    steady = (mw[at[:, None] + np.arange(30)] == mw[at, None]).all(axis=1)
    return np.unique(entity[at[steady]]).tolist()


def _spiking(entity: NDArray[np.integer], mw: Array, mean_mw: dict[int, float]) -> list[int]:
    step_mw = np.diff(mw)
    at = np.flatnonzero(np.abs(step_mw[:-1]) > max(0.9, 0.4 * min(mean_mw.values())))
    there, back = step_mw[at], step_mw[at + 1]
    at = at[(np.abs(there + back) < np.abs(there - back) / 10) & (entity[at] == entity[at + 2])]
    large = np.abs(step_mw[at]) > 0.4 * pd.Series(mean_mw).reindex(entity[at]).to_numpy() if len(at) else []
    return np.unique(entity[at[large]]).tolist()


def _outlying(size_mw: Array, firsts: NDArray[np.intp]) -> Flags:
    stops = np.append(firsts[1:], len(size_mw))
    found = np.maximum.reduceat(size_mw, firsts) * (stops - firsts) > _PEAK_OVER_MEAN * np.add.reduceat(size_mw, firsts)
    for at in np.flatnonzero(found):
        found[at] = np.isfinite(plausible.ordinary_up_to(size_mw[firsts[at] : stops[at]]))
    return np.asarray(found, bool)


def _rows(samples: Samples, wanted: Flags) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "entity": np.array(samples.names, object)[samples.entity[wanted]],
            "time": pd.to_datetime(samples.time_us[wanted], unit="us", utc=True),
            "baseline_mw": samples.baseline_mw[wanted],
            "scada_mw": samples.scada_mw[wanted],
            "quality": "good" if samples.bad is None else np.where(samples.bad[wanted], "bad", "good"),
            "origin": SUPPLIED,
        }
    )
