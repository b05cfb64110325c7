"""What the system needs: the balance of each zone, and the requirements (article 59 §4c(i) to (vi))."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.commitment import Fleet
from zygos_models.corridors import Corridors
from zygos_models.entities import AFRR_RAMPS
from zygos_models.isp.agc import Agc
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.settings import IspSettings
from zygos_models.market import SYSTEM, MarketDay
from zygos_models.solver import Expr, new_variable, total
from zygos_models.solver.covers import Need, Source


class Slack(NamedTuple):
    """One way in which a constraint of the system can give way, in one period."""

    kind: str
    """`surplus`, `shortfall`, or the requirement that is cut."""
    area: str
    t: int
    mw: Expr
    allowed: bool
    """Whether §4d or §4e allows it. Otherwise it is a relaxation under §5."""


def add_balance(model: pyo.ConcreteModel, fleet: Fleet, day: MarketDay, corridors: Corridors) -> list[Slack]:
    """Article 59 §4c(i): each zone's injections meet its forecast.

        injections + inflow + shortfall - surplus = net demand

    With balanced market schedules, that makes the net balancing energy equal to the forecast imbalance.
    """
    model.balance_slack_mw = pyo.VarList()
    model.balance = pyo.ConstraintList()
    slacks = []
    for zone, demand_mw in day.net_demand_mw.items():
        members = [d for d in fleet.dispatches.values() if d.participant.entity.zone == zone]
        for t in range(day.periods):
            surplus, shortfall = new_variable(model.balance_slack_mw), new_variable(model.balance_slack_mw)
            supply_mw = total(d.injection_mw(t) for d in members) + corridors.inflow_mw(zone, t)
            model.balance.add(supply_mw + shortfall - surplus == demand_mw[t])
            slacks += [
                Slack("surplus", zone, t, surplus, allowed=True),
                Slack("shortfall", zone, t, shortfall, allowed=False),
            ]
    return slacks


def add_requirements(
    model: pyo.ConcreteModel, reserves: Reserves, agc: Agc, day: MarketDay, settings: IspSettings
) -> list[Slack]:
    """Article 59 §4c(iii) to (vi): the awards of each product, and the aFRR ramp rates, meet their requirements.

        (awards or rates in the area) + allowed cut + further cut >= requirement

    §4e allows a cut up to a set amount. Any further cut is a relaxation under §5.
    """
    model.requirement_cut_mw = pyo.VarList()
    model.requirement = pyo.ConstraintList()
    slacks = []
    for (area, product), required_mw in day.requirements_mw.items():
        members = [p.name for p in day.participants if area in (SYSTEM, p.entity.zone)]
        for t, mw in enumerate(required_mw.tolist()):
            if mw <= 0:
                continue
            if product in AFRR_RAMPS:
                ramps = (ramp for name in members for ramp in agc.ramps[name, product, t])
                met = total(min(ramp.mw_per_min, mw) * ramp.counts for ramp in ramps)
            else:
                met = total(reserves.award_mw(name, product, t) for name in members)
            allowed_mw = min(settings.max_cut_mw.get(product, 0.0), mw)
            parts = [(True, allowed_mw), (False, mw - allowed_mw)]
            cuts = [
                Slack(product, area, t, new_variable(model.requirement_cut_mw, most), allowed)
                for allowed, most in parts
                if most
            ]
            model.requirement.add(met + total(cut.mw for cut in cuts) >= mw)
            slacks += cuts
    _buy_no_more_than_needed(model, reserves, day)
    return slacks


def reserve_needs(reserves: Reserves, day: MarketDay, slacks: Sequence[Slack]) -> list[Need]:
    """The requirements of `add_requirements` once more, unit by unit, from which the solver derives its cuts."""
    sources = defaultdict(list)
    for holder in reserves.holders.values():
        for product, award in holder.awards.items():
            for area in {SYSTEM, holder.entity.zone}:
                sources[area, product, holder.t].append(Source(award.mw, award.most_mw, holder.span.free))
    cuts_mw = defaultdict(list)
    for slack in slacks:
        cuts_mw[slack.area, slack.kind, slack.t].append(slack.mw)
    return [
        Need(mw, [*sources[area, product, t], Source(total(cuts_mw[area, product, t]), mw)])
        for (area, product), required_mw in day.requirements_mw.items()
        for t, mw in enumerate(required_mw.tolist())
        if mw > 0 and product not in AFRR_RAMPS
    ]


def _buy_no_more_than_needed(model: pyo.ConcreteModel, reserves: Reserves, day: MarketDay) -> None:
    """Where an award is free, only this keeps it from exceeding the need.

    awards <= the larger of the system's requirement and the sum of the zones' requirements
    """
    model.no_excess = pyo.ConstraintList()
    for product, t in sorted(reserves.free_products):
        needs = {area: mw[t] for (area, wanted), mw in day.requirements_mw.items() if wanted == product}
        most_mw = max(needs.pop(SYSTEM, 0.0), sum(needs.values()))
        model.no_excess.add(total(reserves.award_mw(p.name, product, t) for p in day.participants) <= most_mw)
