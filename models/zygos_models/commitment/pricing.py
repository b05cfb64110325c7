"""Output along an offer's steps, as variables."""

from collections.abc import Sequence

import pyomo.environ as pyo

from zygos_models.offers import Segment
from zygos_models.solver import Expr, new_variable, total

Caps = Sequence[tuple[float, Expr]]
"""Moves of which at most one is made, each with the MW that can still clear if it is."""


def lost_mw(caps: Caps, from_mw: float, to_mw: float) -> Expr:
    """How much of a stretch is out of reach."""
    return total((to_mw - max(cap_mw, from_mw)) * made for cap_mw, made in caps if cap_mw < to_mw - 1e-9)


class Steps:
    """Holds the step variables of a Pyomo block."""

    def __init__(self, block: pyo.Block) -> None:
        self._cleared = block.cleared_mw = pyo.VarList()
        self._beyond = block.beyond_step = pyo.VarList(domain=pyo.Binary)
        self._limits = block.step_limit = pyo.ConstraintList()

    def add(self, segments: Sequence[Segment], enabled: Expr = 1, caps: Sequence[Caps] = ()) -> tuple[Expr, Expr]:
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
        below_mw = 0.0
        for variable, segment, gate in zip(cleared, segments, gates, strict=True):
            # Capping each step, and not only their sum, is what keeps the relaxation of a start tight.
            cuts = [lost_mw(group, below_mw, below_mw + segment.width_mw) for group in caps]
            for cut in (cuts := [cut for cut in cuts if not isinstance(cut, int)]):
                self._limits.add(variable <= segment.width_mw * enabled - cut)
            if not isinstance(gate, int) and (gate is not enabled or not cuts):
                self._limits.add(variable <= segment.width_mw * gate)
            below_mw += segment.width_mw
        return total(cleared), total(segment.price * mw for segment, mw in zip(segments, cleared, strict=True))

    def keep_out_of(self, gaps: Sequence[tuple[float, float]], mw: Expr, low_mw: float, high_mw: float) -> None:
        """`mw`, which lies between `low_mw` and `high_mw`, stays at or beyond one end of each gap."""
        for below_mw, above_mw in gaps:
            # A gap that covers the whole range cannot be kept out of: the commitment comes first.
            if below_mw < high_mw and above_mw > low_mw and (below_mw >= low_mw or above_mw <= high_mw):
                beyond = self._beyond.add()
                self._limits.add(mw >= low_mw + (above_mw - low_mw) * beyond)
                self._limits.add(mw <= below_mw + (high_mw - below_mw) * beyond)
