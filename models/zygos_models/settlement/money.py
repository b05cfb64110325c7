"""Exact decimals. Everything rounds half away from zero: energy to the kWh, prices and amounts to the cent."""

import math
from decimal import ROUND_HALF_UP, Decimal

_KWH = Decimal("0.001")
_CENT = Decimal("0.01")
_QUARTER_HOUR = Decimal("0.25")


def _rounded(exact: Decimal, unit: Decimal) -> Decimal:
    return exact.quantize(unit, ROUND_HALF_UP) + 0  # Adding zero drops the sign of −0.00.


def exact(number: float) -> Decimal:
    """The decimal that was meant: 2.675, not the binary fraction just below it."""
    return Decimal(repr(round(float(number), 9)))


def period_mwh(mw: float) -> Decimal:
    return _rounded(exact(mw) * _QUARTER_HOUR, _KWH)


def cents(amount: Decimal | float) -> Decimal:
    return _rounded(amount if isinstance(amount, Decimal) else exact(amount), _CENT)


def price(eur_per_mwh: float | None) -> Decimal | None:
    """None for a price that is absent."""
    return None if eur_per_mwh is None or math.isnan(eur_per_mwh) else cents(eur_per_mwh)
