"""Rows by period, as arrays. A row without a period stands for every period that has none of its own."""

import math
from collections.abc import Hashable, Iterable
from itertools import starmap
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from zygos_models.market import Array
from zygos_models.offers import Step


def arrays(frame: pd.DataFrame, key: list[str], column: str, periods: int) -> dict[Any, Array]:
    """One array of `column` per value of `key`, with NaN where no row gives it."""
    found: dict[Any, Array] = {}
    values = frame[column].to_numpy(float, na_value=np.nan).tolist()
    rows = [row for row in zip(_keys(frame, key), _periods(frame), values, strict=True) if not math.isnan(row[2])]
    for name, period, value in sorted(rows, key=itemgetter(1)):
        if name not in found:
            found[name] = np.full(periods, np.nan)
        if period:
            found[name][period - 1] = value
        else:  # Sorted first, so that a period's own row overrides it.
            found[name][:] = value
    return found


def offer_steps(frame: pd.DataFrame, key: list[str], price: str, periods: int) -> dict[Any, list[tuple[Step, ...]]]:
    """The steps of each period per value of `key`; none where there is no offer."""
    steps: dict[Any, dict[int, list[Step]]] = {}
    given = frame.reindex(columns=["from_mw", "to_mw", price, "min_mw"]).to_numpy(float, na_value=0.0).tolist()
    rows = zip(_keys(frame, key), _periods(frame), starmap(Step, given), strict=True)
    for name, period, step in sorted(rows, key=lambda row: row[2].from_mw):
        steps.setdefault(name, {}).setdefault(period, []).append(step)
    return {
        name: [tuple(by_period.get(period) or by_period.get(0, ())) for period in range(1, periods + 1)]
        for name, by_period in steps.items()
    }


def _periods(rows: pd.DataFrame) -> list[int]:
    """0 for a row without one."""
    return rows["period"].to_numpy(int, na_value=0).tolist()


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
