"""Limits on weighted sums of output: the generic constraints of section 3.2.6, and the daily energy of equation 6.

An energy is counted in MW over one period, like every other slack.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Array
from zygos_models.rtbm.case import GenericConstraint
from zygos_models.rtbm.constraints.family import Family, Market, Slack, slacks_of
from zygos_models.rtbm.model import Mask, Rows, SoftRows, Solution, Variable
from zygos_models.rtbm.prices import ACTIVATED_MW
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.rtbm.state import Outlook
from zygos_models.solver import Expr, total


class Groups:
    """The weighted sums: one for each generic constraint, and then one for each entity with a daily limit.

    counted[h, g] = sum(weight * output[h]) in the periods that count, and 0 in the others
    """

    def __init__(self, market: Market) -> None:
        model, index = market.model, {name: e for e, name in enumerate(market.names)}
        generic = [{index[n]: w for n, w in each.weights.items() if n in index} for each in market.day.constraints]
        limited = [e for e, member in enumerate(market.members) if math.isfinite(member.max_mwh)]
        self.weights: list[dict[int, float]] = generic + [{e: float(market.members[e].entity.sign)} for e in limited]
        """Of each group, by entity."""
        self.limited = dict(enumerate(limited, len(generic)))
        """The entity of each group that is a daily limit."""
        self.count = len(self.weights)
        self._counted = counted = Variable(model, market.periods, self.count)

        def difference(h: int, g: int) -> Expr:
            return counted[h, g] - total(weight * market.output[h, e] for e, weight in self.weights[g].items())

        self._counting = Rows(model, difference, market.periods, self.count)
        self.output = SoftRows(model, lambda h, g: counted[h, g], market.periods, self.count)
        self.energy = SoftRows(model, lambda g: total(counted[h, g] for h in range(market.periods)), self.count)

    def count_in(self, periods: Mask) -> None:
        """Let these periods of these groups count in this run."""
        self._counted.between(-math.inf, math.inf, periods)
        self._counting.between(0.0, 0.0, periods)


def generic_constraints(market: Market, groups: Groups) -> Family:
    """Section 3.2.6: a minimum, a maximum or an exact value for a weighted group.

    on output:  low <= sum(weight * output[h]) <= high, in each of its periods
    on energy:  low <= 0.25 h * sum(weight * output[h]) over all of its periods <= high
    """
    constraints, penalty = market.day.constraints, market.settings.generic_penalty

    def bound(run: Run) -> None:
        in_force = np.zeros((len(run.horizon), groups.count), bool)
        on_output = np.zeros(groups.count, bool)
        low_mw, high_mw = np.zeros((2, groups.count))
        for g, constraint in enumerate(constraints):
            in_force[:, g] = [constraint.span.applies(t, run.now_min) for t in run.horizon]
            on_output[g] = constraint.measure == "output"
            if on_output[g]:
                low_mw[g], high_mw[g] = constraint.bounds
            elif in_force[:, g].any():
                low_mw[g], high_mw[g] = _energy_left(constraint, groups.weights[g], run, market.day.market.periods)
        if in_force.any():
            groups.count_in(in_force)
            groups.output.between(low_mw, high_mw, in_force & on_output, penalty)
            groups.energy.between(low_mw, high_mw, in_force.any(axis=0) & ~on_output, penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        for g, constraint in _in_force_now(constraints, run):
            of_output = groups.output.short(solution) + groups.output.over(solution)
            of_energy = groups.energy.short(solution) + groups.energy.over(solution)
            yield Slack("generic_constraint", constraint.name, float(of_output[BINDING, g] + of_energy[g]))

    return Family(bound, slacks)


def daily_energy(market: Market, groups: Groups) -> Family:
    """Equation 6: by the horizon's end, an entity is ahead of the ISP by no more than the ISP left unused.

    0.25 h * sum(output[h]) <= daily limit - the ISP's use after the horizon - the energy produced so far
    """

    def bound(run: Run) -> None:
        counts = np.zeros((len(run.horizon), groups.count), bool)
        limited, left_mwh = np.zeros(groups.count, bool), np.zeros(groups.count)
        for g, e in groups.limited.items():
            plan, state = run.outlooks[e].plan, run.outlooks[e].state
            counts[:, g] = [plan.counts_energy(t) for t in run.horizon]
            limited[g], left_mwh[g] = True, plan.allowance_mwh(run.horizon[-1]) - state.energy_mwh
        groups.count_in(counts)
        groups.energy.between(-math.inf, left_mwh / PERIOD_H, limited, market.settings.energy_penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        names = [market.names[e] for e in groups.limited.values()]
        return slacks_of(names, daily_energy=groups.energy.over(solution)[list(groups.limited)])

    return Family(bound, slacks)


def held_by(market: Market, groups: Groups, run: Run, solution: Solution) -> dict[int, str]:
    """The entities that are activated the way that a binding generic constraint pushes them, with its name."""
    held = {}
    for g, constraint in _in_force_now(market.day.constraints, run):
        moved_mw: Array = (market.output.solved(solution)[BINDING] - run.reference_mw[BINDING]) * run.in_market[BINDING]
        rows, at = (groups.output.rows, (BINDING, g)) if constraint.measure == "output" else (groups.energy.rows, (g,))
        for e, weight in groups.weights[g].items():
            room_mw = rows.above_low(solution) if weight * moved_mw[e] > 0 else rows.below_high(solution)
            if weight and abs(moved_mw[e]) > ACTIVATED_MW > abs(room_mw[at]):
                held[e] = constraint.name
    return held


def _in_force_now(constraints: Sequence[GenericConstraint], run: Run) -> list[tuple[int, GenericConstraint]]:
    return [(g, each) for g, each in enumerate(constraints) if each.span.applies(run.horizon.start, run.now_min)]


def _energy_left(
    constraint: GenericConstraint, weights: Mapping[int, float], run: Run, periods: int
) -> tuple[float, float]:
    """The least and the most that the horizon must do, if the periods beyond it do all that they can."""
    low_mw, high_mw = (mwh / PERIOD_H for mwh in constraint.bounds)
    for t in range(periods):
        if t not in run.horizon and constraint.span.applies(t, run.now_min):
            for e, weight in weights.items():
                weighted_mw = [weight * mw for mw in _reach_mw(run.outlooks[e], t, run)]
                low_mw, high_mw = low_mw - max(weighted_mw), high_mw - min(weighted_mw)
    return low_mw, high_mw


def _reach_mw(outlook: Outlook, t: int, run: Run) -> list[float]:
    """What an entity did in a period before the horizon, or the ends of what it can do in one after it."""
    plan = outlook.plan
    if t < run.horizon.start:
        return [outlook.state.delivered_mw[t]]
    if plan.phase[t] != "on":
        return [plan.isp_mw[t]]
    terms = plan.terms(t, run.now_min, None, t)
    return [terms.floor_mw, terms.ceiling_mw] if terms.available else [0.0]
