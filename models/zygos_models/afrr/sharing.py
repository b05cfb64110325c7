"""Sharing a need among the entities under AGC."""

import numpy as np
from numpy.typing import NDArray

from zygos_models.market import Array


def pro_rata(total_mw: float, weights: Array, low_mw: Array, high_mw: Array) -> Array:
    """Shares in proportion to `weights`, each within its limits. What one cannot take goes to the others."""
    if len(weights) == 1:
        return np.minimum(np.maximum(total_mw, low_mw), high_mw)
    factors = np.concatenate((low_mw / weights, high_mw / weights))
    factors.sort()
    totals_mw = np.minimum(np.maximum(factors[:, None] * weights, low_mw), high_mw).sum(axis=1)
    return np.minimum(np.maximum(np.interp(total_mw, totals_mw, factors) * weights, low_mw), high_mw)


def price_weights(costs: Array, offering: NDArray[np.bool_], scale: float) -> Array:
    """1 for the best offer, and less the worse an offer is. Unlike 1 ÷ price, this works for any sign of price."""
    best = costs[offering].min() if offering.any() else 0.0
    return np.where(offering, scale / (scale + np.maximum(costs - best, 0)), 1.0)
