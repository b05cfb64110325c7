"""The unit commitment problem of the pglib-uc benchmark, on the formulation that the ISP uses."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.commitment.dispatch import Range
from zygos_models.commitment.pricing import lost_mw
from zygos_models.market import Array, Participant
from zygos_models.solver import Expr, Problem, SolverOptions, SolverReport, new_variable, require, total, value
from zygos_models.solver.building import without_gc


@dataclass(frozen=True)
class CommitmentCase:
    """Hourly. A thermal unit's offer is its cost above the minimum, and its no-load cost what the minimum costs."""

    thermal: tuple[Participant, ...]
    must_run: frozenset[str]
    stop_limit_mw: dict[str, float]
    """On output plus reserve in a unit's last hour. Its output alone may be held lower, by its ramp."""
    renewable_mw: dict[str, tuple[Array, Array]]
    """The least and the most that each can produce, at no cost."""
    demand_mw: Array
    reserve_mw: Array


@dataclass(frozen=True)
class CommitmentResult:
    output_mw: dict[str, list[float]]
    on: dict[str, list[int]]
    reserve_mw: dict[str, list[float]]
    solver: SolverReport


@without_gc
def solve_commitment(case: CommitmentCase, options: SolverOptions) -> CommitmentResult:
    periods = range(len(case.demand_mw))
    model = pyo.ConcreteModel()
    fleet = Fleet(model, case.thermal, Rules(period_h=1.0, smallest_output_mw=0.0))
    model.quantity_mw = pyo.VarList()
    model.spinning, model.demand, model.reserve = (pyo.ConstraintList() for _ in range(3))
    reserve_mw = {
        name: [_spinning_reserve(model, d, t, case.stop_limit_mw[name]) if case.reserve_mw[t] else 0.0 for t in periods]
        for name, d in fleet.dispatches.items()
    }
    for name in sorted(case.must_run):
        for on in fleet.dispatches[name].timelines()[0]:
            on.setlb(1)
    # Renewables cost nothing and differ in nothing else, so they are one variable an hour, shared out afterwards.
    least_mw, most_mw = (
        sum((limits[side] for limits in case.renewable_mw.values()), np.zeros(len(periods))) for side in (0, 1)
    )
    renewable_mw = [new_variable(model.quantity_mw, most_mw[t], least_mw[t]) for t in periods]
    for t in periods:
        model.demand.add(
            total(d.output_mw[t] for d in fleet.dispatches.values()) + renewable_mw[t] == case.demand_mw[t]
        )
        require(model.reserve, total(mw[t] for mw in reserve_mw.values()) >= case.reserve_mw[t])
    # Implied by the rows above, but as knapsacks of binaries alone they let HiGHS cut and propagate.
    for t in periods:
        spans = [(d, span) for name, d in fleet.dispatches.items() if (span := d.ranges[t].get(name))]
        capacity_mw = total(_capacity_mw(d, span, t, case.stop_limit_mw[d.participant.name]) for d, span in spans)
        require(model.reserve, capacity_mw >= case.demand_mw[t] + case.reserve_mw[t] - most_mw[t])
    model.cost = pyo.Objective(expr=fleet.energy_cost_eur() + fleet.commitment_cost_eur())
    report = Problem(model, fleet.timelines()).solve(options)

    used = (np.array([value(mw) for mw in renewable_mw]) - least_mw) / np.where(
        most_mw > least_mw, most_mw - least_mw, 1
    )
    output_mw = {name: [value(mw) for mw in d.output_mw] for name, d in fleet.dispatches.items()}
    output_mw |= {
        name: (low + used * (high - low)).round(6).tolist() for name, (low, high) in case.renewable_mw.items()
    }
    return CommitmentResult(
        output_mw=output_mw,
        on={name: [round(value(on)) for on in d.timelines()[0]] for name, d in fleet.dispatches.items()},
        reserve_mw={name: [value(mw) for mw in held] for name, held in reserve_mw.items()},
        solver=report,
    )


def _capacity_mw(dispatch: Dispatch, span: Range, t: int, stop_limit_mw: float) -> Expr:
    assert dispatch.commitment is not None
    groups = dispatch.commitment.caps(dispatch.plant.modes[dispatch.participant.name], t, stop_limit_mw)
    return span.high_mw * span.free - lost_mw(groups[0] if groups else (), 0.0, span.high_mw - span.low_mw)


def _spinning_reserve(model: pyo.ConcreteModel, dispatch: Dispatch, t: int, stop_limit_mw: float) -> Expr:
    """Output that the unit could also have reached in this hour: within its ramp, and its start and stop limits."""
    name = dispatch.participant.name
    span = dispatch.ranges[t].get(name)
    if span is None or span.high_mw <= span.low_mw:
        return 0.0
    mw = new_variable(model.quantity_mw, span.high_mw - span.low_mw)
    assert dispatch.commitment is not None
    for caps in dispatch.commitment.caps(dispatch.plant.modes[name], t, stop_limit_mw) or [()]:
        model.spinning.add(mw <= span.below_high_mw - lost_mw(caps, 0.0, span.high_mw - span.low_mw))
    if (name, t) in dispatch.ramps.unused_up_mw:
        model.spinning.add(mw <= dispatch.ramps.unused_up_mw[name, t])
    return mw
