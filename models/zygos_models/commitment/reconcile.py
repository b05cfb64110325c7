"""Giving each entity the least leeway with which its own declarations can be met, so that none of them stops a day."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment.fleet import Fleet
from zygos_models.commitment.leeway import CONCESSIONS
from zygos_models.commitment.plant import Plant, Rules
from zygos_models.errors import InfeasibleError, InputError
from zygos_models.market import Array, Participant
from zygos_models.solver import Problem, SolverOptions, total

_DUST = 1e-7


def reconcile(participants: Iterable[Participant], rules: Rules) -> tuple[Participant, ...]:
    """The same participants, each with the `allowance` that it needs, and test programmes cut to what can be run.

    The two sides of a pumped-storage plant are taken together, as they cannot both run.
    """
    members = {p.name: _with_programme(p, _deliverable_mw(p, rules.period_h)) if p.fixed else p for p in participants}
    plants: dict[str, list[str]] = {}
    for name, member in members.items():
        turbine = members.get(member.entity.pumps_for or "")
        if turbine and turbine.fixed and member.fixed:
            members[name] = _with_programme(member, np.where(turbine.fixed.mw > 0, 0.0, member.fixed.mw))
        plants.setdefault(turbine.name if turbine else name, []).append(name)
    for names in plants.values():
        sides = [members[name] for name in names]
        if not _plainly_feasible(sides, rules) and not _feasible(sides, rules):
            members |= {side.name: side for side in _with_least_leeway(sides, rules)}
    return tuple(members.values())


def _with_programme(member: Participant, mw: Array) -> Participant:
    assert member.fixed is not None
    return replace(member, fixed=replace(member.fixed, mw=mw))


def _deliverable_mw(member: Participant, period_h: float) -> Array:
    """Article 59 §4c(vii) and (viii): a test programme holds as far as availability, daily limit and charge allow."""
    assert member.fixed is not None
    storage, left_mwh = member.entity.storage, member.max_mwh
    stored_mwh = member.initial_stored_mwh if storage else 0.0
    deliverable_mw = np.minimum(member.fixed.mw, np.max(list(member.available_mw.values()), axis=0))
    for t in range(member.periods):
        mw = min(deliverable_mw[t], left_mwh / period_h)
        if storage:
            fills_mw = (storage.capacity_mwh - stored_mwh) / storage.efficiency / period_h
            mw = max(min(mw, stored_mwh / period_h), -fills_mw, -member.charge_limit_mw(t))
            stored_mwh += storage.change_mwh(mw, period_h)
        deliverable_mw[t], left_mwh = mw, left_mwh - period_h * max(mw, 0.0)
    return deliverable_mw


def _plainly_feasible(sides: Sequence[Participant], rules: Rules) -> bool:
    """Whether staying as they are meets every declaration. That spares nearly all entities a solve."""
    in_use = 0
    for member in sides:
        if member.fixed:
            in_use += bool(member.fixed.mw.any())
            continue
        plant = Plant(member, rules)
        if member.mandatory_mw.any() or plant.carry.profile_mw or member.entity.kind == "load_portfolio":
            return False
        if any(state.phase == "transition" for state in member.initial.values()):
            return False
        mode = plant.initially_on if plant.has_commitment else next(iter(plant.modes.values()))
        if mode is None or not (plant.has_commitment or plant.initial_output_mw(mode)):
            continue
        mw = plant.initial_output_mw(mode)
        limited = math.isfinite(min(member.max_mwh, *(unit.max_up_h for unit in member.entity.units)))
        if limited or member.entity.storage or not mode.floor_mw.max() <= mw <= mode.high_mw.min():
            return False
        in_use += 1
    return in_use <= 1


def _feasible(sides: Sequence[Participant], rules: Rules) -> bool:
    model = pyo.ConcreteModel()
    try:
        Fleet(model, sides, rules)
        model.anything = pyo.Objective(expr=0.0)
        Problem(model).solve(SolverOptions())
    except InfeasibleError:
        return False
    return True


def _with_least_leeway(sides: Sequence[Participant], rules: Rules) -> list[Participant]:
    """Minimise each kind of concession in turn, from the last resort to the first."""
    model, unlimited = pyo.ConcreteModel(), dict.fromkeys(CONCESSIONS, math.inf)
    try:
        fleet = Fleet(model, [replace(side, allowance=unlimited) for side in sides], rules)
        leeways = [dispatch.leeway for dispatch in fleet.dispatches.values()]
        model.conceded = pyo.Objective(CONCESSIONS, rule=lambda _, kind: total(own.used(kind) for own in leeways) + 0.0)
        problem = Problem(model)
        problem.solve(SolverOptions(gap=math.inf), [(objective, 1.0) for objective in model.conceded.values()])
    except InfeasibleError:
        names = " and ".join(side.name for side in sides)
        raise InputError(f"{names}: no schedule can follow from the initial state; check initial_conditions") from None
    for objective in model.conceded.values():
        if problem.value(objective) > _DUST:
            problem.solve(SolverOptions(gap=1e-6), [(objective, 1.0)])
            problem.refine(objective)
        problem.hold(objective)
    used = [{kind: float(pyo.value(own.used(kind))) for kind in CONCESSIONS} for own in leeways]
    return [
        replace(side, allowance={kind: amount + _DUST for kind, amount in own.items() if amount > 0})
        for side, own in zip(sides, used, strict=True)
    ]
