"""A stand-in for the energy exchange, for when nobody supplies market schedules: least-cost energy, no reserves."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Fleet, Rules
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.system import add_balance
from zygos_models.market import Array, MarketDay
from zygos_models.solver import Problem, SolverOptions, total, value

_GAP = 0.02


def clear_exchange(day: MarketDay) -> dict[str, Array]:
    """Each participant's schedule, in its own direction. There is no time limit, so that the result repeats."""
    model = pyo.ConcreteModel()
    fleet = Fleet(model, [replace(p, schedule_mw=np.zeros(day.periods)) for p in day.participants], Rules(day.period_h))
    penalties = total(slack.penalty * slack.mw for slack in add_balance(model, fleet, day, IspSettings()))
    model.cost = pyo.Objective(expr=fleet.energy_cost_eur() + fleet.commitment_cost_eur() + day.period_h * penalties)
    Problem(model, fleet.timelines()).solve(SolverOptions(_GAP))
    return {name: np.array([value(mw) for mw in dispatch.output_mw]) for name, dispatch in fleet.dispatches.items()}
