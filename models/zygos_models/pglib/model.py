"""The rules of pglib-uc that are not a single unit's, and the few of a unit that the ISP's formulation lacks."""

import math
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.commitment.caps import move_caps
from zygos_models.commitment.dispatch import Range
from zygos_models.commitment.pricing import lost_mw
from zygos_models.market import Array
from zygos_models.pglib.case import CommitmentCase, CommitmentResult, Renewable, StartCost
from zygos_models.solver import Expr, Problem, SolverOptions, new_variable, require, total, value
from zygos_models.solver.building import without_gc


@without_gc
def solve_commitment(case: CommitmentCase, options: SolverOptions) -> CommitmentResult:
    """Meet demand and reserve at the least production and start-up cost."""
    periods = range(len(case.demand_mw))
    model = pyo.ConcreteModel()
    fleet = Fleet(model, case.thermal, Rules(period_h=1.0, smallest_output_mw=0.0))
    model.quantity_mw = pyo.VarList()
    model.spinning, model.demand, model.reserve = (pyo.ConstraintList() for _ in range(3))
    reserve_mw = {
        name: [_spinning_reserve(model, d, t, case.stop_limit_mw[name]) if case.reserve_mw[t] else 0.0 for t in periods]
        for name, d in fleet.dispatches.items()
    }
    # Renewables cost nothing and differ in nothing else, so they are one variable an hour, shared out afterwards.
    renewables = _all_renewables(case)
    renewable_mw = [new_variable(model.quantity_mw, renewables.most_mw[t], renewables.least_mw[t]) for t in periods]

    _must_run(case, fleet)
    _no_start_or_stop_below_minimum(model, case, fleet)
    _demand_balance(model, case, fleet, renewable_mw)
    _reserve_requirement(model, case, reserve_mw)
    _enough_capacity(model, case, fleet, renewables)
    model.start, model.start_rule = pyo.VarList(), pyo.ConstraintList()
    starts_eur = total(
        _start_cost_eur(model, fleet.dispatches[name], costs) for name, costs in case.start_costs.items()
    )
    model.cost = pyo.Objective(expr=fleet.energy_cost_eur() + fleet.commitment_cost_eur() + starts_eur)
    report = Problem(model, fleet.timelines(), (model.demand, model.reserve)).solve(options)

    output_mw = {name: [value(mw) for mw in d.output_mw] for name, d in fleet.dispatches.items()}
    return CommitmentResult(
        output_mw=output_mw | _shared_out(case, np.array([value(mw) for mw in renewable_mw])),
        on={name: [round(value(on)) for on in _on(d)] for name, d in fleet.dispatches.items()},
        reserve_mw={name: [value(mw) for mw in held] for name, held in reserve_mw.items()},
        solver=report,
    )


def _on(dispatch: Dispatch) -> list[Expr]:
    (timeline,) = dispatch.timelines()
    return timeline


def _must_run(case: CommitmentCase, fleet: Fleet) -> None:
    """pglib-uc's must-run rule: `on[t] >= 1`."""
    for name in sorted(case.must_run):
        for on in _on(fleet.dispatches[name]):
            on.setlb(1)


def _on_from_before(dispatch: Dispatch) -> list[Expr]:
    """The same, beginning with the hour before the first."""
    return [int(dispatch.participant.initial[dispatch.participant.name].phase == "on"), *_on(dispatch)]


def _no_start_or_stop_below_minimum(model: pyo.ConcreteModel, case: CommitmentCase, fleet: Fleet) -> None:
    """pglib-uc's start-up and shut-down limits, where they are below the minimum output.

    on[t] <= on[t - 1]    if it cannot start
    on[t] >= on[t - 1]    if it cannot stop, unless it begins the day low enough
    """
    model.no_move = pyo.ConstraintList()
    for name in sorted(case.cannot_start | case.cannot_stop):
        dispatch = fleet.dispatches[name]
        begins_low = dispatch.participant.initial[name].output_mw <= case.stop_limit_mw[name]
        for t, (before, now) in enumerate(pairwise(_on_from_before(dispatch))):
            if name in case.cannot_start:
                model.no_move.add(now <= before)
            if name in case.cannot_stop and not (t == 0 and begins_low):
                model.no_move.add(now >= before)


def _start_cost_eur(model: pyo.ConcreteModel, dispatch: Dispatch, costs: list[StartCost]) -> Expr:
    """pglib-uc's start-up categories, for any number of them. The last is always allowed.

        sum of start[category, t] - stop[t] = on[t] - on[t - 1]
        start[category, t] <= sum of stop[t - i], for lag[category] <= i < lag[next category]

    Until the next lag has passed within the horizon, it is the time off before the horizon that rules a category out.
    """
    state, stops, cost_eur = dispatch.participant.initial[dispatch.participant.name], [], []
    off_h = 0 if state.phase == "on" else state.hours_in_state
    for t, (before, now) in enumerate(pairwise(_on_from_before(dispatch))):
        starts = [new_variable(model.start, 1.0) for _ in costs]
        stops.append(new_variable(model.start, 1.0))
        model.start_rule.add(total(starts) - stops[t] == now - before)
        model.start_rule.add(total(starts) <= now)
        model.start_rule.add(stops[t] <= 1 - now)
        for start, (category, colder) in zip(starts, pairwise(costs), strict=False):
            if t + 1 >= colder.lag_h:
                hours_off = range(math.ceil(category.lag_h), math.ceil(colder.lag_h))
                model.start_rule.add(start <= total(stops[t - i] for i in hours_off))
            elif off_h + t >= colder.lag_h:
                start.setub(0)
        cost_eur += [category.cost_eur * start for category, start in zip(costs, starts, strict=True)]
    return total(cost_eur)


def _demand_balance(model: pyo.ConcreteModel, case: CommitmentCase, fleet: Fleet, renewable_mw: list[Expr]) -> None:
    """pglib-uc's demand rule: `thermal output + renewable output = demand`."""
    for t, demand_mw in enumerate(case.demand_mw):
        model.demand.add(total(d.output_mw[t] for d in fleet.dispatches.values()) + renewable_mw[t] == demand_mw)


def _reserve_requirement(model: pyo.ConcreteModel, case: CommitmentCase, reserve_mw: dict[str, list[Expr]]) -> None:
    """pglib-uc's reserve rule: `sum of the units' reserve >= requirement`."""
    for t, required_mw in enumerate(case.reserve_mw):
        require(model.reserve, total(mw[t] for mw in reserve_mw.values()) >= required_mw)


def _enough_capacity(model: pyo.ConcreteModel, case: CommitmentCase, fleet: Fleet, renewables: Renewable) -> None:
    """Implied by the two rules above, but as a knapsack of binaries alone it lets HiGHS cut and propagate.

    committed capacity >= demand + reserve - the most that renewables can give
    """
    for t, needed_mw in enumerate(case.demand_mw + case.reserve_mw - renewables.most_mw):
        spans = [(d, span) for name, d in fleet.dispatches.items() if (span := d.ranges[t].get(name))]
        capacity_mw = total(_capacity_mw(d, span, t, case.stop_limit_mw[d.participant.name]) for d, span in spans)
        require(model.reserve, capacity_mw >= needed_mw)


def _all_renewables(case: CommitmentCase) -> Renewable:
    each, nothing = case.renewable_mw.values(), np.zeros(len(case.demand_mw))
    return Renewable(sum((one.least_mw for one in each), nothing), sum((one.most_mw for one in each), nothing))


def _shared_out(case: CommitmentCase, total_mw: Array) -> dict[str, list[float]]:
    """Each renewable unit gives the same share of its range."""
    least_mw, most_mw = _all_renewables(case)
    used = (total_mw - least_mw) / np.where(most_mw > least_mw, most_mw - least_mw, 1)
    return {name: (low + used * (high - low)).round(6).tolist() for name, (low, high) in case.renewable_mw.items()}


def _capacity_mw(dispatch: Dispatch, span: Range, t: int, stop_limit_mw: float) -> Expr:
    """The most that the unit can reach in this hour, given its on/off decisions."""
    assert dispatch.commitment is not None
    groups = move_caps(dispatch.commitment, dispatch.plant.modes[dispatch.participant.name], t, stop_limit_mw)
    return span.high_mw * span.free - lost_mw(groups[0] if groups else (), 0.0, span.high_mw - span.low_mw)


def _spinning_reserve(model: pyo.ConcreteModel, dispatch: Dispatch, t: int, stop_limit_mw: float) -> Expr:
    """pglib-uc's reserve: output that the unit could also have reached in this hour.

    output + reserve <= maximum, or the start-up or shut-down limit in such an hour
    output + reserve - output an hour before <= ramp up
    """
    name = dispatch.participant.name
    span = dispatch.ranges[t].get(name)
    if span is None or span.high_mw <= span.low_mw:
        return 0.0
    mw = new_variable(model.quantity_mw, span.high_mw - span.low_mw)
    assert dispatch.commitment is not None
    for caps in move_caps(dispatch.commitment, dispatch.plant.modes[name], t, stop_limit_mw) or [()]:
        model.spinning.add(mw <= span.below_high_mw - lost_mw(caps, 0.0, span.high_mw - span.low_mw))
    if (name, t) in dispatch.ramps.unused_up_mw:
        model.spinning.add(mw <= dispatch.ramps.unused_up_mw[name, t])
    return mw
