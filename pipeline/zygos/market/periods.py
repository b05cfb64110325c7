"""Rows by period, as arrays. A row without a period stands for every period that has none of its own."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from zygos_models.market import Array
from zygos_models.offers import Step


def arrays(frame: pd.DataFrame, key: list[str], column: str, periods: int) -> dict[Any, Array]:
    """One array of `column` per value of `key`, with NaN where no row gives it."""
    rows = frame.dropna(subset=column).sort_values("period", na_position="first")
    found: dict[Any, Array] = {}
    for name, period, value in zip(
        _keys(rows, key), rows["period"].fillna(0).tolist(), rows[column].tolist(), strict=True
    ):
        if name not in found:
            found[name] = np.full(periods, np.nan)
        if period:
            found[name][period - 1] = value
        else:  # Sorted first, so that a period's own row overrides it.
            found[name][:] = value
    return found


def offer_steps(frame: pd.DataFrame, key: list[str], price: str, periods: int) -> dict[Any, list[tuple[Step, ...]]]:
    """The steps of each period per value of `key`; none where there is no offer."""
    rows = frame.sort_values("from_mw")
    steps: dict[Any, dict[int, list[Step]]] = {}
    given = rows.reindex(columns=["from_mw", "to_mw", price, "min_mw"]).fillna(0.0).to_numpy(float).tolist()
    for name, period, step in zip(_keys(rows, key), rows["period"].fillna(0).tolist(), given, strict=True):
        steps.setdefault(name, {}).setdefault(period, []).append(Step(*step))
    return {
        name: [tuple(by_period.get(period) or by_period.get(0, ())) for period in range(1, periods + 1)]
        for name, by_period in steps.items()
    }


def _keys(rows: pd.DataFrame, key: list[str]) -> Iterable[Hashable]:
    return rows[key[0]].tolist() if len(key) == 1 else zip(*(rows[column].tolist() for column in key), strict=True)


def spans(numbers: Iterable[int]) -> list[range]:
    """Runs of consecutive numbers."""
    found: list[range] = []
    for number in sorted(set(numbers)):
        if found and found[-1].stop == number:
            found[-1] = range(found[-1].start, number + 1)
        else:
            found.append(range(number, number + 1))
    return found


def describe(periods: Iterable[int], most: int = 6) -> str:
    """Periods for a message, such as `periods 1–4, 9`. Runs after the first `most` become an ellipsis."""
    runs = spans(periods)
    text = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:most])
    return f"period{'s' * (sum(map(len, runs)) > 1)} {text}{', …' * (len(runs) > most)}"
