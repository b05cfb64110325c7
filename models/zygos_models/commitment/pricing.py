"""Output along an offer's steps, as variables."""

from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.commitment.plant import Between
from zygos_models.offers import Segment
from zygos_models.solver import Expr, new_variable, total


class Cap(NamedTuple):
    """The MW above its minimum that a unit can still reach if a move is `made`."""

    mw: float
    made: Expr


Caps = Sequence[Cap]
"""Of moves of which at most one is made."""


def lost_mw(caps: Caps, from_mw: float, to_mw: float) -> Expr:
    """How much of the stretch from `from_mw` to `to_mw` above the minimum is out of reach under these caps."""
    return total((to_mw - max(cap.mw, from_mw)) * cap.made for cap in caps if cap.mw < to_mw - 1e-9)


class Cleared(NamedTuple):
    """The MW cleared of one step, which lies between `from_mw` and `to_mw` above the unit's minimum."""

    mw: Expr
    from_mw: float
    to_mw: float


class Steps:
    """The step variables of one entity, on its Pyomo block."""

    def __init__(self, block: pyo.Block) -> None:
        self._cleared = block.cleared_mw = pyo.VarList()
        self._beyond = block.beyond_step = pyo.VarList(domain=pyo.Binary)
        self._limits = block.step_limit = pyo.ConstraintList()

    def add(
        self, segments: Sequence[Segment], enabled: Expr = 1, caps: Sequence[Caps] = ()
    ) -> tuple[list[Cleared], Expr]:
        """The MW cleared of each of the `segments`, and their cost an hour (article 59 §4b).

        0 <= cleared[step] <= width[step] * enabled - (what the caps put out of reach)
        """
        cleared = [new_variable(self._cleared, segment.width_mw) for segment in segments]
        gates = self._in_order(segments, cleared, enabled)
        below_mw, steps = 0.0, []
        for variable, segment, gate in zip(cleared, segments, gates, strict=True):
            # Capping each step, and not only their sum, is what keeps the relaxation of a start tight.
            losses_mw = (lost_mw(group, below_mw, below_mw + segment.width_mw) for group in caps)
            cuts_mw = [mw for mw in losses_mw if not isinstance(mw, int)]
            for cut_mw in cuts_mw:
                self._limits.add(variable <= segment.width_mw * enabled - cut_mw)
            if not isinstance(gate, int) and (gate is not enabled or not cuts_mw):
                self._limits.add(variable <= segment.width_mw * gate)
            steps.append(Cleared(variable, below_mw, below_mw + segment.width_mw))
            below_mw += segment.width_mw
        return steps, total(segment.price * mw for segment, mw in zip(segments, cleared, strict=True))

    def _in_order(self, segments: Sequence[Segment], cleared: Sequence[Expr], enabled: Expr) -> list[Expr]:
        """For each step, the expression that is 1 when it may clear.

        Steps fill in order by themselves while prices rise. Where a price falls, as when the downward offer is above
        the upward one, a binary keeps the entity from clearing both ways at once:

            cleared[each earlier step] >= width * beyond
        """
        gates = [enabled] * len(segments)
        for i in range(1, len(segments)):
            if segments[i].price < segments[i - 1].price:
                beyond = self._beyond.add()
                for earlier in range(i):
                    self._limits.add(cleared[earlier] >= segments[earlier].width_mw * beyond)
                gates[i:] = [beyond] * (len(segments) - i)
        return gates

    def keep_out_of(self, gaps: Sequence[tuple[float, float]], mw: Expr, limits: Between, free: Expr) -> None:
        """While `free` is 1, `mw` lies within `limits`, and stays at or beyond one end of each gap. Otherwise it is 0.

        mw <= below  or  mw >= above
        """
        low_mw, high_mw = limits
        for below_mw, above_mw in gaps:
            # A gap that covers the whole range cannot be kept out of.
            if below_mw < high_mw and above_mw > low_mw and (below_mw >= low_mw or above_mw <= high_mw):
                beyond = self._beyond.add()
                self._limits.add(mw >= low_mw * free + (above_mw - low_mw) * beyond)
                self._limits.add(mw <= below_mw * free + (high_mw - below_mw) * beyond)
