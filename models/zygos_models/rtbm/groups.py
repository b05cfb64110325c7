"""Limits on weighted groups of entities: the generic constraints, and each entity's daily energy [6]."""

import math
from collections.abc import Iterator, Sequence

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import GenericConstraint, RealTimeDay
from zygos_models.rtbm.model import OVER, Model
from zygos_models.rtbm.prices import ACTIVATED_MW
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.rtbm.state import Outlook


class Groups:
    def __init__(self, day: RealTimeDay, settings: RtbmSettings) -> None:
        self._constraints, self._settings, self._periods = day.constraints, settings, day.market.periods
        members = day.market.participants
        index = {member.name: e for e, member in enumerate(members)}
        self._limited = [(e, member.name) for e, member in enumerate(members) if math.isfinite(member.max_mwh)]
        self.weights: list[dict[int, float]] = [
            *({index[name]: w for name, w in each.weights.items() if name in index} for each in day.constraints),
            *({e: float(members[e].entity.sign)} for e, _ in self._limited),
        ]
        self._binding: list[int] = []
        """The generic constraints that are in force in the binding period."""

    def bound(self, model: Model, horizon: range, outlooks: Sequence[Outlook]) -> None:
        now_min, penalty = PERIOD_MIN * horizon.start, self._settings.generic_penalty
        counted: list[tuple[int, int]] = []
        self._binding = []
        for g, constraint in enumerate(self._constraints):
            within = [h for h, t in enumerate(horizon) if constraint.span.applies(t, now_min)]
            counted += [(h, g) for h in within]
            self._binding += [g] * (0 in within)
            if within and constraint.measure == "output":
                model.soften("group_output", (within, g), *constraint.bounds, penalty)
            elif within:
                model.soften("group_energy", g, *self._energy_left(g, constraint, horizon, outlooks), penalty)
        most_mw = []
        for g, (e, _) in enumerate(self._limited, len(self._constraints)):
            plan, state = outlooks[e].plan, outlooks[e].state
            counted += [(h, g) for h, t in enumerate(horizon) if plan.counts_energy(t)]
            most_mw.append((plan.allowance_mwh(horizon[-1]) - state.energy_mwh) / PERIOD_H)
        model.soften(
            "group_energy", slice(len(self._constraints), None), -math.inf, most_mw, self._settings.energy_penalty
        )
        if counted:
            at = tuple(zip(*counted, strict=True))
            template, columns, rows = model.template, model.column["counted"][at], model.row["counting"][at]
            template.low[columns], template.high[columns] = -math.inf, math.inf
            template.row_low[rows] = template.row_high[rows] = 0

    def _energy_left(
        self, g: int, constraint: GenericConstraint, horizon: range, outlooks: Sequence[Outlook]
    ) -> tuple[float, float]:
        """What the horizon must do, in MW over one period, if the periods beyond it do all that they can."""
        now_min = PERIOD_MIN * horizon.start
        low, high = (mwh / PERIOD_H for mwh in constraint.bounds)
        for t in range(self._periods):
            if t in horizon or not constraint.span.applies(t, now_min):
                continue
            for e, weight in self.weights[g].items():
                plan = outlooks[e].plan
                if t < horizon.start:
                    reach_mw = [outlooks[e].state.delivered_mw[t]]
                elif plan.phase[t] == "on":
                    terms = plan.terms(t, now_min, None, t)
                    reach_mw = [terms.floor_mw, terms.ceiling_mw] if terms.available else [0.0]
                else:
                    reach_mw = [plan.isp_mw[t]]
                low -= max(weight * mw for mw in reach_mw)
                high -= min(weight * mw for mw in reach_mw)
        return low, high

    def slacks(self, model: Model, values: Array) -> Iterator[tuple[str, str, float]]:
        output, energy = (values[model.column[f"group_{name}_slack"]] for name in ("output", "energy"))
        for g in self._binding:
            yield "generic_constraint", self._constraints[g].name, float(output[0, g].sum() + energy[g].sum())
        for (_, name), mw in zip(self._limited, energy[len(self._constraints) :, OVER].tolist(), strict=True):
            yield "daily_energy", name, mw

    def held_by(
        self, model: Model, activity: Array, injection_mw: Sequence[float], outlooks: Sequence[Outlook]
    ) -> dict[int, str]:
        """The entities that are activated the way that a binding generic constraint pushes them."""
        held = {}
        for g in self._binding:
            constraint, template = self._constraints[g], model.template
            row = model.row["group_output"][0, g] if constraint.measure == "output" else model.row["group_energy"][g]
            for e, weight in self.weights[g].items():
                moved_mw = injection_mw[e] - outlooks[e].terms[0].reference_mw
                bound = template.row_low[row] if weight * moved_mw > 0 else template.row_high[row]
                in_market = outlooks[e].courses[0].phase == "on"
                if in_market and weight and abs(moved_mw) > ACTIVATED_MW > abs(activity[row] - bound):
                    held[e] = constraint.name
        return held
