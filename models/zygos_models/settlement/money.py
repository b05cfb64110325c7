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
PRICE_DECIMALS = 8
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
    whole_kwh = np.rint(mwh.abs().fillna(0) * 1000).astype("int64")
    # A published price has eight decimals. In two parts, its product with the energy fits into 64 bits.
    millionths, rest = divmod(np.rint(price.abs().fillna(0) * 10**PRICE_DECIMALS).astype("int64"), 100)
    billionths = whole_kwh * millionths + whole_kwh * rest // 100
    known = mwh.notna() & (price.notna() | (mwh == 0))
    return _from_billionths(billionths.mask(mwh * price < 0, -billionths), 2).where(known)


def with_decimals(frame: pd.DataFrame) -> pd.DataFrame:
    """The figures as `Decimal`, or None for a blank."""
    return frame.assign(**{name: decimals(column, name) for name, column in frame.select_dtypes("float").items()})


def decimals(column: pd.Series, figure: str) -> pd.Series:
    """Energy and power have three places, and amounts two. A price has two, or all that it was published with."""
    positions, distinct = pd.factorize(column + 0.0)
    if figure.endswith("_price"):
        shortest = [np.format_float_positional(price, PRICE_DECIMALS, trim="-") for price in distinct]
        exact = [Decimal(text) + Decimal("0.00") for text in shortest]
    else:
        places = 3 if figure.endswith(("_mwh", "_mw")) else 2
        unit = Decimal(1).scaleb(-places)
        exact = [unit * count for count in np.rint(distinct.to_numpy() * 10**places).astype("int64").tolist()]
    # A blank has the position −1, which is the None at the end.
    return pd.Series(np.fromiter([*exact, None], dtype=object)[positions], index=column.index, dtype=object)
