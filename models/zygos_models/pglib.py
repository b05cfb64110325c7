"""The unit commitment problem of the pglib-uc benchmark, on the formulation that the ISP uses.

The problem is that of Knueven, Ostrowski and Watson, "On mixed integer programming formulations for the unit
commitment problem". `commitment` has each unit's range, ramps, minimum times and costs; the rest is here.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.commitment.caps import move_caps
from zygos_models.commitment.dispatch import Range
from zygos_models.commitment.pricing import lost_mw
from zygos_models.market import Array, Participant
from zygos_models.solver import Expr, Problem, SolverOptions, SolverReport, new_variable, require, total, value
from zygos_models.solver.building import without_gc


class Renewable(NamedTuple):
    """The least and the most that it can produce in each hour, at no cost."""

    least_mw: Array
    most_mw: Array


@dataclass(frozen=True)
class CommitmentCase:
    """A case, by the hour.

    A thermal unit's offer is its cost above the minimum, and its no-load cost what the minimum costs.
    """

    thermal: tuple[Participant, ...]
    must_run: frozenset[str]
    stop_limit_mw: dict[str, float]
    """On output plus reserve in a unit's last hour. Its output alone may be held lower, by its ramp."""
    renewable_mw: dict[str, Renewable]
    demand_mw: Array
    reserve_mw: Array


@dataclass(frozen=True)
class CommitmentResult:
    """Each unit's schedule, by the hour."""

    output_mw: dict[str, list[float]]
    on: dict[str, list[int]]
    reserve_mw: dict[str, list[float]]
    solver: SolverReport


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
    _demand_balance(model, case, fleet, renewable_mw)
    _reserve_requirement(model, case, reserve_mw)
    _enough_capacity(model, case, fleet, renewables)
    model.cost = pyo.Objective(expr=fleet.energy_cost_eur() + fleet.commitment_cost_eur())
    report = Problem(model, fleet.timelines()).solve(options)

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
