"""Contracted units while their offers are not included (article 59 §5)."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Rules, reconcile
from zygos_models.initial import running_unit
from zygos_models.market import Array, Participant
from zygos_models.solver import Problem, SolverOptions, total


def stand_down(participant: Participant, rules: Rules) -> tuple[Participant, Array | None]:
    """The unit without its offers, and for one that is running the output along which it winds down.

    One that is off is simply unavailable. One that an earlier run or the day before has left running still has its
    ramps, its minimum up time and its descent, so it produces the least that those allow.
    """
    if participant.fixed:
        return participant, None
    unit, _ = running_unit(participant.entity, participant.initial, rules.period_h)
    if unit is None or participant.entity.kind in ("battery", "load_portfolio"):
        return participant.withdrawn(), None
    (idle,) = reconcile([replace(participant, mandatory_mw=np.zeros(participant.periods), capacity_offers={})], rules)
    model = pyo.ConcreteModel()
    dispatch = Dispatch(model, idle, rules)
    model.output = pyo.Objective(expr=total(dispatch.output_mw) + 0.0)
    problem = Problem(model)
    problem.solve(SolverOptions(gap=0.0))
    problem.refine(model.output)
    return idle, np.array([float(pyo.value(mw)) for mw in dispatch.output_mw])
