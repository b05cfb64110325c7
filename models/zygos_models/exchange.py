"""A stand-in for the energy exchange, for when nobody supplies market schedules: least-cost energy, no reserves."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from zygos_models.commitment import Fleet, Rules, reconcile
from zygos_models.corridors import Corridors, Flow
from zygos_models.isp.system import add_balance
from zygos_models.market import Array, MarketDay, without_contracted
from zygos_models.solver import Problem, SolverOptions, total, value

_GAP = 0.02
_PENALTIES = {"surplus": 1_000.0, "shortfall": 20_000.0}
"""€/MWh, or twice the furthest price from zero if that is more."""


def clear_exchange(day: MarketDay) -> tuple[dict[str, Array], list[Flow]]:
    """Each participant's schedule in its own direction, and the flows. There is no time limit, so that it repeats."""
    model, rules = pyo.ConcreteModel(), Rules(day.period_h)
    bidders = [replace(p, schedule_mw=np.zeros(day.periods)) for p in without_contracted(day.participants)]
    fleet = Fleet(model, reconcile(bidders, rules), rules)
    corridors = Corridors(model, day.corridors_mw, range(day.periods))
    above_any_offer = 2 * day.widest_energy_price()
    slacks = add_balance(model, fleet, day, corridors)
    penalties = total(max(_PENALTIES[slack.kind], above_any_offer) * slack.mw for slack in slacks)
    model.cost = pyo.Objective(expr=fleet.energy_cost_eur() + fleet.commitment_cost_eur() + day.period_h * penalties)
    model.traffic = pyo.Objective(expr=corridors.traffic_mw(model) + 0.0)
    problem = Problem(model, fleet.timelines(), [model.balance])
    problem.solve(SolverOptions(_GAP), [(model.cost, 1.0)])
    if day.corridors_mw:
        problem.refine(model.cost, model.traffic)
    schedules = {
        name: np.array([value(mw) for mw in dispatch.output_mw]) for name, dispatch in fleet.dispatches.items()
    }
    return schedules, list(corridors.solved())
