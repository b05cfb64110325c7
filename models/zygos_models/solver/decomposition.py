"""The LP relaxation, solved a unit at a time (Dantzig–Wolfe decomposition).

Only a few rows tie the units together, such as each period's demand. At given prices of those rows, each unit's best
plan is a small LP of its own. A master LP mixes the plans so far to meet the rows, and its duals are the next prices.
A simplex iteration on the whole takes far longer than one on a unit.

Whatever the prices, what the units' best plans cost at them, plus what the rows are worth, is a bound of the whole.
"""

from collections.abc import Callable, Iterator

from zygos_models.market import Array
from zygos_models.solver.master import Master
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.parts import Parts
from zygos_models.solver.price_box import PriceBox

_MOST_ROUNDS = 60
_NEAR = 0.03
"""What the master expects the bound still to gain, as a share of what it has gained. The last digits come slowly."""
_DUST = 1e-6


class Decomposition:
    """The best `prices` of the shared rows so far, and the `bound` that they prove.

    No objective may be held. It raises `InfeasibleError` or `SolverError` if a unit has no best plan.
    """

    def __init__(self, matrix: Matrix, shared: Indices, has_time: Callable[[], bool]) -> None:
        assert not matrix.held
        self.parts, self._has_time = Parts(matrix, shared), has_time
        self._master = Master(matrix, shared, self.parts)
        self._box = PriceBox(len(shared), matrix.objective.costs[~matrix.integer])
        self.prices, self.bound = self._master.prices, self._master.ask_the_parts()

    def approach(self) -> None:
        """Improve the prices until they are near the relaxation's duals, or time or rounds have run out."""
        first_bound = self.bound
        for expected_gain in self._rounds():
            if expected_gain <= _NEAR * (self.bound - first_bound):
                return

    def solution_within(self, gap: float) -> Array | None:
        """A solution of the relaxation within a relative `gap` of the bound. None if time or rounds run out."""
        master = self._master
        for expected_gain in self._rounds():
            if expected_gain <= (most := max(gap, _DUST) * max(abs(self.bound), 1.0)):
                master.solve(self._box.no_limits())
                if master.objective - self.bound <= most and not master.missed.any():
                    return master.mixture()
                master.solve(self._box.limits())
        return None

    def _rounds(self) -> Iterator[float]:
        """Each yields what the master expects of its new prices, and then tries them."""
        master, box = self._master, self._box
        for _ in range(_MOST_ROUNDS):
            if not self._has_time():
                return
            master.solve(box.limits())
            yield master.objective - self.bound
            if (proved := master.ask_the_parts()) > self.bound:
                self.prices, self.bound = master.prices, proved
                box.move_to(self.prices, master.missed)
            else:
                box.narrow()
