"""Rounding, always half away from zero: energy to the kWh, prices and amounts to the cent.

Figures are floats while they are worked on, with NaN for a blank. Each rounding goes through whole numbers, so it acts
on the decimal that was meant: 2.675, not the binary fraction just below it. Results leave as `Decimal`.
"""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD_H

Figures = Any
"""One number, or a column of them."""
_BILLION = 10**9


def _from_billionths(billionths: Figures, decimals: int) -> Figures:
    unit = _BILLION // 10**decimals
    whole_units = (abs(billionths) + unit // 2) // unit
    return np.sign(billionths) * whole_units / 10**decimals + 0.0  # Adding zero drops the sign of −0.00.


def rounded(figures: Figures, decimals: int) -> Figures:
    """To so many decimals. What lies beyond the ninth is the noise of binary arithmetic, and is dropped first."""
    return _from_billionths(np.rint(figures * _BILLION), decimals)


def cents(eur: Figures) -> Figures:
    """An amount or a price, to the cent."""
    return rounded(eur, 2)


def kwh(mwh: Figures) -> Figures:
    """Energy in MWh, to the kWh."""
    return rounded(mwh, 3)


def period_mwh(mw: Figures) -> Figures:
    """The energy of a quarter-hour at this mean power."""
    return _from_billionths(np.rint(mw * _BILLION) * PERIOD_H, 3)


def amount(mwh: pd.Series, price: pd.Series) -> pd.Series:
    """Energy × price, exactly, and then to the cent. No energy is worth nothing, even where there is no price."""
    whole_kwh = np.rint(mwh.fillna(0) * 1000).astype("int64")
    price_millionths = np.rint(price.fillna(0) * 1_000_000).astype("int64")
    known = mwh.notna() & (price.notna() | (mwh == 0))
    return _from_billionths(whole_kwh * price_millionths, 2).where(known)


def with_decimals(frame: pd.DataFrame) -> pd.DataFrame:
    """The figures as `Decimal`, or None for a blank: three places for energy and power, two for money."""
    figures = frame.select_dtypes("float").items()
    return frame.assign(
        **{name: _decimals(column, 3 if name.endswith(("_mwh", "_mw")) else 2) for name, column in figures}
    )


def _decimals(column: pd.Series, places: int) -> pd.Series:
    positions, distinct = pd.factorize(column + 0.0)
    decimals = [Decimal(f"{figure:.{places}f}") for figure in distinct.tolist()]
    # A blank has the position −1, which is the None at the end.
    return pd.Series(np.array([*decimals, None], dtype=object)[positions], index=column.index, dtype=object)
