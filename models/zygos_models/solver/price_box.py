"""Limits on the prices of a decomposition's master (Marsten's boxstep method).

Left free, the prices of a master with few plans swing from one extreme to the other, and the bound hardly rises.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zygos_models.market import Array

_FIRST_REACH = 0.3
"""Of a typical cost."""
_FAR = 100.0
"""Times the highest price so far."""
_SAME_SIDE_AGAIN, _OTHER_SIDE, _INSIDE, _NO_BETTER = 1.6, 0.5, 0.7, 0.6
"""What a price's reach is multiplied by, according to where it ended."""


class PriceLimits(NamedTuple):
    """On the price of each shared row."""

    low: Array
    high: Array


class PriceBox:
    """A range around each of the best prices so far. It widens for a price that is on its way, and else narrows."""

    def __init__(self, rows: int, costs: Array) -> None:
        typical = np.median(np.abs(costs[costs != 0])) if costs.any() else 1.0
        self._centre, self._side = np.zeros((2, rows))
        self._reach = np.full(rows, _FIRST_REACH * typical)

    def limits(self) -> PriceLimits:
        """The box."""
        return PriceLimits(self._centre - self._reach, self._centre + self._reach)

    def no_limits(self) -> PriceLimits:
        """Limits so far out that a row is missed only if it cannot be met."""
        far = np.full(len(self._centre), _FAR * (np.abs(self._centre) + self._reach).max())
        return PriceLimits(-far, far)

    def move_to(self, prices: Array, at_limit: NDArray[np.bool_]) -> None:
        """These prices proved a higher bound than any before."""
        side = np.sign(prices - self._centre) * at_limit
        turn = side * self._side
        self._reach *= np.select([turn > 0, turn < 0, side == 0], [_SAME_SIDE_AGAIN, _OTHER_SIDE, _INSIDE], 1.0)
        self._centre, self._side = prices, side

    def narrow(self) -> None:
        """The last prices proved no higher bound: the master knows too little so far out."""
        self._reach *= _NO_BETTER
