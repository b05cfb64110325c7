"""Flows between bidding zones. A flow one way frees the other, since only the net flow counts."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from zygos_models.market import Array
from zygos_models.solver import Expr, new_variable, total, value

_SMALLEST_RING = 3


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

    def traffic_mw(self, model: pyo.ConcreteModel) -> Expr:
        """The sum of the flows, whichever way they go. Minimising it leaves none that only circulates.

        -traffic <= flow <= traffic
        """
        model.traffic_mw, model.traffic_limit = pyo.VarList(), pyo.ConstraintList()
        for flow in self._flows.values():
            traffic_mw = new_variable(model.traffic_mw)
            model.traffic_limit.add(flow <= traffic_mw)
            model.traffic_limit.add(-flow <= traffic_mw)
        return total(model.traffic_mw.values())

    def solved(self) -> Iterator[Flow]:
        """The solved flow in each declared direction."""
        net_mw: dict[int, dict[tuple[str, str], float]] = {}
        for (a, b, t), flow in self._flows.items():
            net_mw.setdefault(t, {})[a, b] = value(flow)
        for t, of_period in net_mw.items():
            yield from directed_flows(t, of_period, self._limits_mw)


def directed_flows(
    t: int, net_mw: Mapping[tuple[str, str], float], limits_mw: Mapping[tuple[str, str], Array]
) -> list[Flow]:
    """A period's flow in each declared direction, from the net flow between each pair of zones.

    A flow costs nothing, so a solver may send any amount round a ring. These are the least flows that leave every zone
    with the same net inflow.
    """
    flows = [
        Flow(t, source, to, max(0.0, way * mw), float(limits_mw[source, to][t]))
        for (a, b), mw in net_mw.items()
        for source, to, way in ((a, b, 1), (b, a, -1))
        if (source, to) in limits_mw
    ]
    if len(net_mw) < _SMALLEST_RING or not any(net_mw.values()):
        return flows
    least_mw = _least_flows_mw(tuple(flow._replace(t=0) for flow in flows))
    return [flow._replace(flow_mw=mw) for flow, mw in zip(flows, least_mw, strict=True)]


@lru_cache(maxsize=8)  # Neighbouring periods often have the same flows.
def _least_flows_mw(flows: tuple[Flow, ...]) -> list[float]:
    from scipy.optimize import linprog  # Slow to import, and only a ring needs it.

    zones = sorted({zone for flow in flows for zone in (flow.from_zone, flow.to_zone)})
    into_zone = np.array([[(flow.to_zone == zone) - (flow.from_zone == zone) for flow in flows] for zone in zones])
    least = linprog(
        c=np.ones(len(flows)),
        A_eq=into_zone,
        b_eq=into_zone @ [flow.flow_mw for flow in flows],
        bounds=[(0.0, max(flow.limit_mw, flow.flow_mw)) for flow in flows],
    )
    return [round(float(mw), 6) + 0.0 for mw in least.x]
