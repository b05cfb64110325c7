"""One run of the mFRR problem: the coming period, which is binding, and its look-ahead."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.calendar import PERIOD_H
from zygos_models.commitment.pricing import Steps
from zygos_models.corridors import Corridors, Flow
from zygos_models.market import Array
from zygos_models.rtbm.plan import Plan, State
from zygos_models.rtbm.settings import RAMP_MINUTES, RtbmSettings
from zygos_models.solver import Expr, Problem, SolverOptions, SolverReport, new_variable, total, value


class Slack(NamedTuple):
    kind: str
    subject: str
    """The zone or the entity."""
    amount: Expr


@dataclass(frozen=True)
class Cleared:
    injection_mw: dict[str, float]
    flows: list[Flow]
    slacks: list[Slack]
    solver: SolverReport


class Clearing:
    def __init__(
        self,
        horizon: range,
        plans: Mapping[str, Plan],
        states: Mapping[str, State],
        net_demand_mw: Mapping[str, Sequence[float]],
        corridors_mw: Mapping[tuple[str, str], Array],
        settings: RtbmSettings,
    ) -> None:
        self._horizon, self._settings = horizon, settings
        self.model = model = pyo.ConcreteModel()
        model.slack = pyo.VarList()
        model.charge_mw = pyo.VarList()
        model.limit, model.ramp, model.energy, model.balance = (pyo.ConstraintList() for _ in range(4))
        self._steps = Steps(model)
        self._corridors = Corridors(model, corridors_mw, horizon)
        self._costs: list[Expr] = []
        self._slacks: list[Slack] = []
        self._injection_mw = {name: [self._output(plan, t) for t in horizon] for name, plan in plans.items()}
        for name, plan in plans.items():
            self._ramps(plan, states[name])
            self._daily_energy(plan, states[name])
            self._stored_energy(plan, states[name])
        self._balance(plans, net_demand_mw)
        model.cost = pyo.Objective(expr=PERIOD_H * total(self._costs))  # [1, 2]

    def solve(self) -> Cleared:
        report = Problem(self.model).solve(SolverOptions(gap=0.0))
        slacks = [slack._replace(amount=value(slack.amount)) for slack in self._slacks]
        injection_mw = {name: value(mw[0]) for name, mw in self._injection_mw.items()}
        flows = [flow for flow in self._corridors.solved() if flow.t == self._horizon.start]
        return Cleared(injection_mw, flows, [slack for slack in slacks if slack.amount > 1e-4], report)

    def _slack(self, kind: str, subject: str, t: int, penalty: float) -> Expr:
        """[5]. Only the binding period's slacks are results."""
        variable = new_variable(self.model.slack)
        self._costs.append(penalty * variable)
        if t == self._horizon.start:
            self._slacks.append(Slack(kind, subject, variable))
        return variable

    def _output(self, plan: Plan, t: int) -> Expr:
        """[3, 7, 8], within [17–24]."""
        if not plan.in_market(t):
            return plan.isp_mw[t]
        low_mw, high_mw = plan.limits_mw(t)
        segments = plan.offer(t).segments(plan.market_mw[t], low_mw, high_mw)
        if not segments:
            return low_mw
        cleared_mw, cost = self._steps.add(segments)
        self._costs += [cost, plan.offer(t).cost_eur_per_h(plan.market_mw[t], low_mw)]
        injection_mw = low_mw + cleared_mw
        self._steps.keep_out_of(plan.offer(t).gaps(plan.market_mw[t]), injection_mw, low_mw, high_mw)  # [9–16]
        floor_mw, ceiling_mw = plan.dispatchable_mw(t)
        name, penalty = plan.participant.name, self._settings.limit_penalty
        if floor_mw > low_mw:
            self.model.limit.add(injection_mw + self._slack("min_output", name, t, penalty) >= floor_mw)
        if ceiling_mw < high_mw:
            self.model.limit.add(injection_mw - self._slack("max_output", name, t, penalty) <= ceiling_mw)
        return injection_mw

    def _ramps(self, plan: Plan, state: State) -> None:
        """[25, 26]. A unit that comes on without a soak profile may always reach its minimum."""
        name, penalty = plan.participant.name, self._settings.ramp_penalty
        before: Expr = state.injection_mw
        for t, now in zip(self._horizon, self._injection_mw[name], strict=True):
            if not isinstance(now, float):
                low_mw, high_mw = plan.limits_mw(t)
                up_mw, down_mw = (RAMP_MINUTES * rate for rate in plan.ramp_rates(t))
                known = isinstance(before, float)
                if known and before == 0:
                    up_mw, down_mw = max(up_mw, low_mw), max(down_mw, -high_mw)
                lowest, highest = (before, before) if known else plan.limits_mw(t - 1)
                if high_mw - lowest > up_mw:
                    self.model.ramp.add(now - before <= up_mw + self._slack("ramp_up", name, t, penalty))
                if highest - low_mw > down_mw:
                    self.model.ramp.add(before - now <= down_mw + self._slack("ramp_down", name, t, penalty))
            before = now

    def _energy_slack(self, kind: str, name: str, t: int) -> Expr:
        """In MWh; the variable is the MW that it amounts to over one period, like every other slack."""
        return PERIOD_H * self._slack(kind, name, t, self._settings.energy_penalty)

    def _daily_energy(self, plan: Plan, state: State) -> None:
        """[6]."""
        name, allowance_mwh = plan.participant.name, plan.allowance_mwh[self._horizon[-1]]
        if math.isfinite(allowance_mwh):
            counted = (
                mw for t, mw in zip(self._horizon, self._injection_mw[name], strict=True) if plan.counts_energy[t]
            )
            energy_mwh = plan.participant.entity.sign * PERIOD_H * total(counted)
            excess_mwh = self._energy_slack("daily_energy", name, self._horizon.start)
            self.model.energy.add(energy_mwh - excess_mwh <= allowance_mwh - state.energy_mwh)

    def _stored_energy(self, plan: Plan, state: State) -> None:
        """A battery can neither run empty nor overflow. Counting no loss on the way up keeps this linear and safe."""
        name, storage = plan.participant.name, plan.participant.entity.storage
        if storage is None:
            return
        at_least: Expr = state.stored_mwh
        at_most: Expr = state.stored_mwh
        for t, injection_mw in zip(self._horizon, self._injection_mw[name], strict=True):
            charge_mw = new_variable(self.model.charge_mw)
            self.model.energy.add(charge_mw >= -injection_mw)
            at_least = at_least - PERIOD_H * (injection_mw + (1 - storage.efficiency) * charge_mw)
            at_most = at_most - PERIOD_H * injection_mw
            outside_mwh = self._energy_slack("stored_energy", name, t)
            self.model.energy.add(at_least + outside_mwh >= 0)
            self.model.energy.add(at_most - outside_mwh <= storage.capacity_mwh)

    def _balance(self, plans: Mapping[str, Plan], net_demand_mw: Mapping[str, Sequence[float]]) -> None:
        """[27], with the schedules moved to the left: total injection meets the zone's net demand."""
        penalty = self._settings.balance_penalty
        for zone, demand_mw in net_demand_mw.items():
            members = [self._injection_mw[name] for name, plan in plans.items() if plan.participant.entity.zone == zone]
            for i, t in enumerate(self._horizon):
                uncovered_mw = self._slack("shortfall", zone, t, penalty) - self._slack("surplus", zone, t, penalty)
                self.model.balance.add(
                    total(mw[i] for mw in members) + self._corridors.inflow_mw(zone, t) + uncovered_mw == demand_mw[i]
                )
