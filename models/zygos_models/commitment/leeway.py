"""By how much one entity's own declarations may give way, where they contradict each other.

Nearly every entity has no leeway, and so none of these variables. `reconcile` finds the least that the others need.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import pyomo.environ as pyo

from zygos_models.solver import Expr, new_variable, require, total

CONCESSIONS = ("stop", "ramp", "max_up_time", "daily_energy", "mandatory", "trip", "derating")
"""From the last resort to the first. Availability never gives way.

An outage takes output at once (`trip`, `derating`), so that costs no other declaration anything. The daily limit
"cannot be exceeded" (article 59 §7 and §8), so mandatory output gives way before it. What the machine cannot do
otherwise (`ramp`, and a `stop` at the horizon's start) gives way only where nothing else would help.
"""


class Leeway:
    """The slacks of one entity. `allowance` is the most that those of each kind may add up to."""

    def __init__(self, block: pyo.Block, allowance: Mapping[str, float]) -> None:
        self._block, self._allowance = block, allowance
        self.slacks: dict[str, list[tuple[int, Expr]]] = defaultdict(list)
        """By kind: the period and the slack."""
        block.conceded = pyo.VarList()

    def allows(self, kind: str) -> bool:
        """Whether this kind of declaration may give way at all."""
        return kind in self._allowance

    def slack(self, kind: str, t: int, most: float = math.inf) -> Expr:
        """A new variable by which a row of period `t` gives way, or 0 if it may not."""
        if not self.allows(kind) or most <= 0:
            return 0
        variable = new_variable(self._block.conceded, most)
        self.slacks[kind].append((t, variable))
        return variable

    def used(self, kind: str) -> Expr:
        """The sum of the slacks of one kind."""
        return total(slack for _, slack in self.slacks[kind])

    def bound(self) -> None:
        """Once every slack is known: sum of the slacks <= allowance, for each kind."""
        self._block.leeway = pyo.ConstraintList()
        for kind, most in self._allowance.items():
            if math.isfinite(most):
                require(self._block.leeway, self.used(kind) <= most)
