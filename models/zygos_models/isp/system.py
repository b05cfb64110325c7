"""Energy balance per zone, and the reserve requirements (article 59 §4c(i), (iii), (iv), (vi))."""

from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.commitment import Fleet
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.settings import IspSettings
from zygos_models.market import SYSTEM, MarketDay
from zygos_models.solver import Expr, new_variable, total


class Slack(NamedTuple):
    kind: str
    area: str
    t: int
    mw: Expr
    penalty: float


def add_balance(model: pyo.ConcreteModel, fleet: Fleet, day: MarketDay, settings: IspSettings) -> list[Slack]:
    """Schedules plus net balancing energy meet the forecast. With balanced schedules that is the rule's imbalance."""
    model.balance_slack_mw = pyo.VarList()
    model.balance = pyo.ConstraintList()
    slacks = []
    for zone, demand_mw in day.net_demand_mw.items():
        members = [d for d in fleet.dispatches.values() if d.participant.entity.zone == zone]
        for t in range(day.periods):
            surplus, shortfall = new_variable(model.balance_slack_mw), new_variable(model.balance_slack_mw)
            model.balance.add(total(d.injection_mw(t) for d in members) + shortfall - surplus == demand_mw[t])
            slacks.append(Slack("surplus", zone, t, surplus, settings.surplus_penalty))
            slacks.append(Slack("shortfall", zone, t, shortfall, settings.shortfall_penalty))
    return slacks


def add_requirements(
    model: pyo.ConcreteModel, reserves: Reserves, day: MarketDay, settings: IspSettings
) -> list[Slack]:
    model.requirement_cut_mw = pyo.VarList()
    model.requirement = pyo.ConstraintList()
    penalties = {"fcr": settings.fcr_penalty, "afrr": settings.afrr_penalty, "mfrr": settings.mfrr_penalty}
    slacks = []
    for (area, product), required_mw in day.requirements_mw.items():
        members = [p.name for p in day.participants if area in (SYSTEM, p.entity.zone)]
        for t, mw in enumerate(required_mw.tolist()):
            if mw > 0:
                cut = new_variable(model.requirement_cut_mw, mw)
                model.requirement.add(total(reserves.award_mw(name, product, t) for name in members) + cut >= mw)
                slacks.append(Slack(product, area, t, cut, penalties[product.split("_")[0]]))
    return slacks
