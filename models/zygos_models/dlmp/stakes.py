"""What a gap is a share of.

The objective would not do, as it holds sums that no decision changes, such as the value of reserve that nobody has.
"""

import numpy as np

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.alone import Alone
from zygos_models.dlmp.slacks import Slacks
from zygos_models.market import Array

_NEGLIGIBLE_MW = 1e-4


class Stakes:
    """Measures later solves of the LP against the last one, which must have been of a relaxation."""

    def __init__(self, alone: Alone, slacks: Slacks, voll: float) -> None:
        self._alone, self._slacks, self._voll = alone, slacks, voll
        self._shed_anyway_mw = slacks.shed_mw().sum(axis=0)

    def avoidable_eur(self, solution: Array) -> float:
        """What the entities spend beyond the least that each could by itself."""
        spent_eur = self._alone.costs_eur(solution)
        # An entity with a negative cost could always gain more by itself; what it forgoes is no cost.
        return float(np.minimum(spent_eur - self._alone.least_costs_eur, np.abs(spent_eur)).sum())

    def at_stake_eur(self, solution: Array) -> float:
        """Of the last solve: its avoidable cost or, if less, the value of any load shed that the relaxation serves.

        So shedding stands only once it is proved that no commitment avoids it for less.
        """
        further_mw = (self._slacks.shed_mw().sum(axis=0) - self._shed_anyway_mw).clip(min=0)
        shed_eur = PERIOD_H * self._voll * further_mw.sum() if further_mw.max() > _NEGLIGIBLE_MW else np.inf
        return min(self.avoidable_eur(solution), float(shed_eur))
