"""The nodal unit commitment, priced from the duals of its LP with the commitment fixed."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from zygos_models.calendar import PERIOD_H
from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.flows import Flows
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.errors import InputError
from zygos_models.market import without_contracted
from zygos_models.solver import Expr, Problem, SolverOptions, SolverReport, new_variable, total, value

RESERVE_MINUTES = 7.5


@dataclass(frozen=True)
class DlmpResult:
    prices: pd.DataFrame
    """`t`, `bus`, `energy_price`, `reserve_price`, and the bus's quantities."""
    flows: pd.DataFrame
    solver: SolverReport


def solve_dlmp(case: DlmpCase, settings: DlmpSettings) -> DlmpResult:
    return _NodalModel(case, settings).solve()


class _NodalModel:
    def __init__(self, case: DlmpCase, settings: DlmpSettings) -> None:
        self._case, self._settings = case, settings
        network = case.network
        self._periods = range(len(next(iter(case.demand_mw.values()))))
        self.model = model = pyo.ConcreteModel()
        # With no market schedule, the upward offers are the marginal costs of all output.
        unscheduled = [replace(p, schedule_mw=np.zeros(p.periods)) for p in without_contracted(case.participants)]
        self._fleet = Fleet(model, unscheduled, Rules(PERIOD_H))
        self._at_bus: dict[str, list[Dispatch]] = defaultdict(list)
        for dispatch in self._fleet.dispatches.values():
            entity = dispatch.participant.entity
            if entity.bus is None or entity.bus not in network.index:
                raise InputError(f"{entity.name} needs a bus of the grid, not {entity.bus or 'none'}")
            self._at_bus[entity.bus].append(dispatch)
        watched = [
            k for k, line in enumerate(network.lines) if network.is_distribution(line) and math.isfinite(line.limit_mw)
        ]
        factors = network.transfer_factors(watched)
        model.period = pyo.Block(self._periods)
        self._flows = [Flows(model.period[t], network, factors) for t in self._periods]
        model.quantity_mw = pyo.VarList()
        model.reserve_room, model.energy_balance, model.reserve_balance = (pyo.ConstraintList() for _ in range(3))
        self._blocks = settings.ordc.segments()
        self._costs: list[Expr] = []
        self._quantities = [self._add_bus(bus, t) for t in self._periods for bus in network.buses]
        units_eur = self._fleet.energy_cost_eur() + self._fleet.commitment_cost_eur()
        model.cost = pyo.Objective(expr=units_eur + PERIOD_H * total(self._costs))

    def _add_bus(self, bus: str, t: int) -> tuple[Expr, ...]:
        model, case, voll = self.model, self._case, self._settings.ordc.voll
        demand_mw = float(case.demand_mw[bus][t]) if bus in case.demand_mw else 0.0
        res_mw = new_variable(model.quantity_mw, float(case.res_mw[bus][t]) if bus in case.res_mw else 0.0)
        shed_mw, surplus_mw = new_variable(model.quantity_mw), new_variable(model.quantity_mw)
        self._costs.append(voll * (shed_mw + surplus_mw))
        generation_mw = total(dispatch.injection_mw(t) for dispatch in self._at_bus[bus]) + res_mw
        unserved_mw = shed_mw - surplus_mw
        model.energy_balance.add(generation_mw + unserved_mw - self._flows[t].energy_out_mw(bus) == demand_mw)

        reserve_mw = total(mw for dispatch in self._at_bus[bus] for mw in self._reserves(dispatch, t))
        share = case.ordc_shares.get(bus, 0.0)
        bought = [new_variable(model.quantity_mw, share * block.width_mw) for block in self._blocks] if share else []
        # Counting the value of what is not bought keeps the objective positive, so that a relative gap has meaning.
        self._costs += [
            block.price * (share * block.width_mw - mw) for block, mw in zip(self._blocks, bought, strict=False)
        ]
        # Reserve that cannot leave its bus may stay unused, so its price never falls below zero.
        unused_mw = new_variable(model.quantity_mw)
        model.reserve_balance.add(reserve_mw - total(bought) - unused_mw - self._flows[t].reserve_out_mw(bus) == 0)
        return demand_mw, generation_mw, reserve_mw - unused_mw, unserved_mw

    def _reserves(self, dispatch: Dispatch, t: int) -> list[Expr]:
        """Only fast units give reserve: those registered for upward aFRR or mFRR."""
        entity, reserves = dispatch.participant.entity, []
        for name, span in dispatch.ranges[t].items():
            unit = entity.unit(name)
            if not (unit.reserve_mw.get("afrr_up") or unit.reserve_mw.get("mfrr_up")):
                continue
            rate = unit.ramp_up_mw_per_min if entity.sign > 0 else unit.ramp_down_mw_per_min
            reach_mw = min(RESERVE_MINUTES * rate, span.high_mw - span.low_mw)
            reserve_mw = new_variable(self.model.quantity_mw, reach_mw)
            self.model.reserve_room.add(reserve_mw <= dispatch.room_mw(name, t, up=True))
            for gate in (span.free, self._fleet.enabled(entity.name, t)):
                if not isinstance(gate, int):
                    self.model.reserve_room.add(reserve_mw <= reach_mw * gate)
            if dispatch.stored_mwh:
                self.model.reserve_room.add(PERIOD_H * reserve_mw <= dispatch.stored_mwh[t])
            reserves.append(reserve_mw)
        return reserves

    def solve(self) -> DlmpResult:
        problem = Problem(self.model, self._fleet.timelines())
        report = problem.solve(SolverOptions(self._settings.gap, self._settings.time_limit_s))
        duals = problem.prices([*self.model.energy_balance.values(), *self.model.reserve_balance.values()])
        energy_price, reserve_price = (np.array(duals) / PERIOD_H).round(6).reshape(2, -1) + 0.0
        network = self._case.network
        prices = pd.DataFrame([(t, bus) for t in self._periods for bus in network.buses], columns=["t", "bus"])
        prices["energy_price"], prices["reserve_price"] = energy_price, reserve_price
        quantities = [[value(mw) for mw in row] for row in self._quantities]
        prices[["demand_mw", "generation_mw", "reserve_mw", "unserved_mw"]] = quantities
        flows = [
            (t, line.name, value(mw), line.limit_mw if math.isfinite(line.limit_mw) else math.nan)
            for t in self._periods
            for line, mw in zip(network.lines, self._flows[t].energy_mw, strict=True)
        ]
        return DlmpResult(prices, pd.DataFrame(flows, columns=["t", "line", "flow_mw", "limit_mw"]), report)
