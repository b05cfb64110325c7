"""The feasible schedule that is closest, in MWh, to the one submitted. This goes beyond the rule."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Rules
from zygos_models.commitment.conflicts import find_conflict
from zygos_models.errors import InfeasibleError, InputError
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.check import check_schedule
from zygos_models.market import Array
from zygos_models.offers import EnergyOffer, Step
from zygos_models.solver import Problem, SolverOptions, require, total, value

# Offering to move either way at 1 €/MWh makes the cost of a dispatch its distance from the schedule.
_DISTANCE = EnergyOffer(up=(Step(0, math.inf, 1.0),), down=(Step(0, math.inf, -1.0),))


def repair_schedule(case: ScheduleCase) -> Array:
    """A schedule that passes every check. One that already does comes back as it is."""
    if not check_schedule(case).violations:
        return case.participant.schedule_mw
    repaired_mw = closest_schedule(case)
    if left := check_schedule(replace(case, participant=replace(case.participant, schedule_mw=repaired_mw))).violations:
        raise InputError(f"{case.participant.name}: no schedule passes every check; at best, {left[0].message}")
    return repaired_mw


def closest_schedule(case: ScheduleCase) -> Array:
    """Minimise Σ |output − MS| by the ISP's commitment formulation alone, without the checks. Rounded to the kW."""
    try:
        model, dispatch = _build(case)
        Problem(model, dispatch.timelines()).solve(SolverOptions(gap=1e-6))
    except InfeasibleError:
        conflict = find_conflict(case.participant, lambda: _build(case)[0])
        raise InputError(f"{case.participant.name}: no schedule passes every check, as {conflict}") from None
    return np.array([value(mw) for mw in dispatch.output_mw]).round(3) + 0.0


def _build(case: ScheduleCase) -> tuple[pyo.ConcreteModel, Dispatch]:
    submitted = case.participant
    participant = replace(
        submitted,
        entity=replace(submitted.entity, kind="thermal"),  # So that a pump's own direction counts as positive.
        energy_offers={unit.name: [_DISTANCE] * submitted.periods for unit in case.units},
    )
    model = pyo.ConcreteModel()
    rules = Rules(case.period_h, physical=False, smallest_output_mw=max(0.1, 2 * case.tolerance_mw))
    dispatch = Dispatch(model, participant, rules)
    model.awarded_reserves = pyo.ConstraintList()
    for period in case.awards:
        _leave_room(model.awarded_reserves, case, dispatch, period)
    model.distance_mwh = pyo.Objective(expr=dispatch.energy_cost_eur)
    return model, dispatch


def _leave_room(constraints: pyo.ConstraintList, case: ScheduleCase, dispatch: Dispatch, period: int) -> None:
    """Section 2.1.14, with the limits of whichever configuration is committed, or else those of the plant.

    output ≤ plant's limit + Σ on[unit] × (unit's limit − plant's limit), and likewise from below
    """
    assert dispatch.commitment is not None
    output_mw, plant = dispatch.output_mw[period - 1], case.award_limits_mw(None, period)
    units = [(dispatch.commitment.on[u.name, period - 1], case.award_limits_mw(u, period)) for u in case.units]
    if math.isfinite(plant.low_mw):
        require(constraints, output_mw >= plant.low_mw + total((own.low_mw - plant.low_mw) * on for on, own in units))
    if math.isfinite(plant.high_mw):
        require(
            constraints, output_mw <= plant.high_mw + total((own.high_mw - plant.high_mw) * on for on, own in units)
        )
