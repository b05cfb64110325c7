"""Solving the LP within all of the network's limits, of which it is given only those that turn out to matter.

Leaving limits out can only lower the cost, and leaving slacks out can only raise it. So once no limit is broken and
no slack would pay, the LP has the optimum and the duals of the whole model.
"""

import numpy as np

from zygos_models.dlmp.ac_limits import AcLimits
from zygos_models.dlmp.contingencies import Contingencies
from zygos_models.dlmp.lines import LineLimits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.rows import BusRows
from zygos_models.dlmp.settings import ENERGY
from zygos_models.dlmp.slacks import Slacks
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

_ROUNDS_WITH_MOVING_TANGENTS, _MOST_AC_ROUNDS = 80, 200
_STRICT_AC_ROUNDS, _MOST_LENIENCY = 12, 25.0
"""Among many marginal units, tangents close in on the last watts of the losses very slowly. So after this many
rounds the tolerance on losses doubles with each, up to this multiple."""


class Limits:
    """All that the network adds to the LP: `lines`, `contingencies`, AC `feeders`, and the `slacks` that ease them."""

    def __init__(self, model: NodalModel, lp: GrowingLp) -> None:
        self._model, self._lp, settings = model, lp, model.settings
        self.rows = BusRows(model, lp)
        self.slacks = Slacks(model, lp, self.rows)
        self.lines = LineLimits(model, lp, self.rows, self.slacks)
        self.contingencies = Contingencies(model.case.network, self.rows, self.lines) if settings.n_minus_1 else None
        self.feeders = [
            AcLimits(feeder, lp, self.rows, settings.deliverable_reserves, self.lines.section)
            for feeder in model.ac_feeders
        ]
        self.converged = True
        """Whether the AC feeders agreed with their power flows in the end."""

    def prices(self) -> dict[str, Array]:
        """The prices of the last solve, by product, as buses by periods."""
        prices = self.rows.prices()
        for direction in self._model.settings.reserves:
            # Reserve can be left unused for free. The LP has no slack for that on an AC feeder.
            prices[direction] = np.where(
                self._model.is_ac_bus[:, None], prices[direction].clip(min=0), prices[direction]
            )
        return prices

    def settle(self, *, priced: bool = True) -> None:
        """Solve until no limit is broken and, if `priced`, no slack would pay."""
        self.rows.flush()
        rounds = 0
        while rounds == 0 or self.rows.flush():
            self._lp.solve()
            net, prices = self.rows.net(), self.rows.prices()
            flow_mw = self.lines.flow_mw(net)
            self.slacks.limit_dumping(net[ENERGY])
            self.lines.add_broken(net, flow_mw)
            if self.contingencies:
                self.contingencies.add_broken(flow_mw)
            self.converged = rounds < _MOST_AC_ROUNDS or not self.feeders
            leniency = min(2.0 ** np.clip(rounds - _STRICT_AC_ROUNDS, 0, 9), _MOST_LENIENCY)
            for feeder in self.feeders if self.converged else ():
                feeder.add_tangents(net, prices[ENERGY], leniency, moving=rounds < _ROUNDS_WITH_MOVING_TANGENTS)
            if priced:
                self.slacks.add_paying(prices)
            rounds += 1
