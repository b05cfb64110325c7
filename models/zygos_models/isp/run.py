"""Building and solving the ISP."""

import pyomo.environ as pyo

from zygos_models.commitment import Fleet, Rules
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.results import IspResult, read_relaxations, read_schedule
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.system import add_balance, add_requirements
from zygos_models.market import MarketDay
from zygos_models.solver import Problem, SolverOptions, total, value


def solve_isp(day: MarketDay, settings: IspSettings) -> IspResult:
    """Minimise the cost of balancing energy and capacity over the day (article 59 §4b)."""
    model = pyo.ConcreteModel()
    fleet = Fleet(model, day.participants, Rules(day.period_h))
    reserves = Reserves(fleet, day, settings)
    slacks = add_balance(model, fleet, day, settings) + add_requirements(model, reserves, day, settings)
    cost_eur = fleet.energy_cost_eur() + reserves.cost_eur
    model.cost = pyo.Objective(expr=cost_eur + day.period_h * total(slack.penalty * slack.mw for slack in slacks))

    report = Problem(model, fleet.timelines()).solve(SolverOptions(settings.gap, settings.time_limit_s))
    return IspResult(read_schedule(fleet, reserves), read_relaxations(slacks), value(cost_eur), report)
