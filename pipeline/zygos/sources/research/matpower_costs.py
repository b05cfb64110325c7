"""A row of MATPOWER's `gencost` or `dclinecost`, as cells of `entities`."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from zygos_models.errors import InputError
from zygos_models.market import Array

_PIECEWISE, _POLYNOMIAL = 1, 2
STEPS_OF_A_CURVE = 24


@dataclass(frozen=True)
class Cost:
    """A cost an hour, by MW: a `polynomial`, or else straight between points and beyond the outermost."""

    start_eur: float
    polynomial: Polynomial | None
    points_mw: Array
    points_eur: Array

    @classmethod
    def of(cls, cells: list[float]) -> "Cost":
        """From MODEL, STARTUP, SHUTDOWN, NCOST and the figures that follow."""
        model, start_eur, _, count, *figures = cells + [np.nan] * (4 - len(cells))
        size = count * (2 if model == _PIECEWISE else 1)
        sound = model in (_PIECEWISE, _POLYNOMIAL) and count % 1 == 0 and 0 <= size <= len(figures)
        if not sound or not np.isfinite([start_eur, *(figures := figures[: int(size)])]).all():
            raise InputError("the cost needs a model of 1 or 2, and as many figures as it says")
        if model == _POLYNOMIAL:
            return cls(start_eur, Polynomial(figures[::-1] or [0.0]).trim(), np.zeros(0), np.zeros(0))
        points = list(dict.fromkeys(zip(figures[::2], figures[1::2], strict=True)))  # A point may be repeated.
        if not points or any(a >= b for (a, _), (b, _) in pairwise(points)):
            raise InputError("the cost's points must rise in MW")
        mw, eur = np.array(points).T
        return cls(start_eur, Polynomial(eur) if len(points) == 1 else None, mw, eur)

    @property
    def is_exact(self) -> bool:
        """Whether `cells` can give it as it is. Any other polynomial becomes steps."""
        curve = self.polynomial
        return curve is None or curve.degree() < 2 or (curve.degree() == 2 and bool(curve.deriv(2)(0) > 0))

    def cells(self, zero_mw: float, low_mw: float, high_mw: float) -> dict[str, Any]:
        """For an entity that runs between two outputs, and whose own output counts from `zero_mw`."""
        mw, eur, curve = self.points_mw, self.points_eur, self.polynomial
        found: dict[str, Any]
        if curve is not None and self.is_exact:
            found = {"marginal_cost_eur_per_mwh": curve.deriv()(zero_mw), "cost_slope": curve.deriv(2)(0)}
            at_zero_eur = curve(zero_mw)
        else:
            if curve is not None:
                mw = np.linspace(low_mw, max(high_mw, low_mw + 1e-3), STEPS_OF_A_CURVE + 1)
                eur = curve(mw)
            prices = np.diff(eur) / np.diff(mw)
            first = min(int(np.searchsorted(mw[1:], zero_mw, "right")), len(prices) - 1)
            at_zero_eur = eur[first] + prices[first] * (zero_mw - mw[first])
            steps = {"cost_steps_mw": mw[first + 1 :] - zero_mw, "cost_steps_eur_per_mwh": prices[first:]}
            found = {name: " ".join(map(repr, values.tolist())) for name, values in steps.items()}
        return found | {
            "no_load_cost_eur_per_h": max(at_zero_eur, 0.0),
            "fixed_cost_eur_per_h": at_zero_eur if at_zero_eur < 0 else None,
            "start_cost_eur": max(self.start_eur, 0.0),
        }
