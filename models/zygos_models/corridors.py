"""Flows between bidding zones. A flow one way frees the other, since only the net flow counts."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.market import Array
from zygos_models.solver import Expr, new_variable, total, value


class Flow(NamedTuple):
    """The net flow in one declared direction; 0 if it runs the other way."""

    t: int
    from_zone: str
    to_zone: str
    flow_mw: float
    limit_mw: float


class Corridors:
    """The ISP's variables for the net flow between each pair of zones, each within its two limits."""

    def __init__(self, model: pyo.ConcreteModel, limits_mw: Mapping[tuple[str, str], Array], periods: range) -> None:
        model.corridor_mw = pyo.VarList()
        self._limits_mw = limits_mw
        self._flows = {
            (a, b, t): new_variable(model.corridor_mw, self.limit_mw(a, b, t), -self.limit_mw(b, a, t))
            for a, b in sorted({(min(ends), max(ends)) for ends in limits_mw})
            for t in periods
        }

    def limit_mw(self, from_zone: str, to_zone: str, t: int) -> float:
        """The most that can flow one way. A direction that is not declared is closed."""
        return float(self._limits_mw[from_zone, to_zone][t]) if (from_zone, to_zone) in self._limits_mw else 0.0

    def inflow_mw(self, zone: str, t: int) -> Expr:
        """The net flow into a zone."""
        return total(mw if b == zone else -mw for (a, b, at), mw in self._flows.items() if at == t and zone in (a, b))

    def solved(self) -> Iterator[Flow]:
        """The solved flow in each declared direction."""
        for (a, b, t), flow in self._flows.items():
            for from_zone, to_zone, mw in ((a, b, value(flow)), (b, a, -value(flow))):
                if (from_zone, to_zone) in self._limits_mw:
                    yield Flow(t, from_zone, to_zone, max(0.0, mw), self.limit_mw(from_zone, to_zone, t))
