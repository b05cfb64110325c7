"""Output along an offer's steps, as variables."""

from collections.abc import Sequence

import pyomo.environ as pyo

from zygos_models.offers import Segment
from zygos_models.solver import Expr, new_variable, total


class Steps:
    """Holds the step variables of a Pyomo block."""

    def __init__(self, block: pyo.Block) -> None:
        self._cleared = block.cleared_mw = pyo.VarList()
        self._beyond = block.beyond_step = pyo.VarList(domain=pyo.Binary)
        self._limits = block.step_limit = pyo.ConstraintList()

    def add(self, segments: Sequence[Segment], enabled: Expr = 1) -> tuple[Expr, Expr]:
        """The MW cleared along `segments` and their cost an hour. Nothing clears unless `enabled` is 1."""
        cleared = [new_variable(self._cleared, segment.width_mw) for segment in segments]
        gates = [enabled] * len(segments)
        # Steps fill in order by themselves while prices rise. Where a price falls, as when the downward offer is
        # above the upward one, a binary keeps the entity from clearing both ways at once.
        for i in range(1, len(segments)):
            if segments[i].price < segments[i - 1].price:
                beyond = self._beyond.add()
                for earlier in range(i):
                    self._limits.add(cleared[earlier] >= segments[earlier].width_mw * beyond)
                gates[i:] = [beyond] * (len(segments) - i)
        for variable, segment, gate in zip(cleared, segments, gates, strict=True):
            if not isinstance(gate, int):
                self._limits.add(variable <= segment.width_mw * gate)
        return total(cleared), total(segment.price * mw for segment, mw in zip(segments, cleared, strict=True))
