"""Energy and reserve flows on the lines in one period, within limits that hold for any activation of the reserve."""

import math
from collections import defaultdict
from collections.abc import Mapping

import pyomo.environ as pyo

from zygos_models.dlmp.network import Network
from zygos_models.solver import Expr, new_variable, total


class Flows:
    def __init__(self, block: pyo.Block, network: Network, factors: Mapping[int, Mapping[int, float]]) -> None:
        """`factors` holds A(k, j) for the lines on which reserve must be deliverable."""
        block.flow = pyo.VarList()
        block.kirchhoff = pyo.ConstraintList()
        block.deliverable = pyo.ConstraintList()
        angle = {bus: new_variable(block.flow, low=-math.inf) for bus in network.buses[1:]} | {network.buses[0]: 0.0}
        self.energy_mw = [new_variable(block.flow, line.limit_mw, -line.limit_mw) for line in network.lines]
        forward = [new_variable(block.flow) for _ in network.lines]
        backward = [new_variable(block.flow) for _ in network.lines]
        self._energy_out: dict[str, list[Expr]] = defaultdict(list)
        self._reserve_out: dict[str, list[Expr]] = defaultdict(list)
        for k, line in enumerate(network.lines):
            block.kirchhoff.add(line.reactance_pu * self.energy_mw[k] == angle[line.from_bus] - angle[line.to_bus])
            for bus, sign in ((line.from_bus, 1), (line.to_bus, -1)):
                self._energy_out[bus].append(sign * self.energy_mw[k])
                self._reserve_out[bus].append(sign * (forward[k] - backward[k]))
        # Each reserve flow counts only in the direction in which it adds load, so any part of it can be activated.
        for k, row in factors.items():
            along = total(a * forward[j] if a > 0 else -a * backward[j] for j, a in row.items())
            against = total(a * backward[j] if a > 0 else -a * forward[j] for j, a in row.items())
            block.deliverable.add(self.energy_mw[k] + along <= network.lines[k].limit_mw)
            block.deliverable.add(against - self.energy_mw[k] <= network.lines[k].limit_mw)

    def energy_out_mw(self, bus: str) -> Expr:
        return total(self._energy_out[bus])

    def reserve_out_mw(self, bus: str) -> Expr:
        return total(self._reserve_out[bus])
