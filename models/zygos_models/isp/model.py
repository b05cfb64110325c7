"""The ISP as one Pyomo model, with an objective for each thing that is minimised in turn."""

from collections import defaultdict

import pyomo.environ as pyo

from zygos_models.commitment import Fleet, Rules
from zygos_models.corridors import Corridors
from zygos_models.isp.agc import Agc
from zygos_models.isp.priority import find_ties, priorities
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.system import Slack, add_balance, add_requirements
from zygos_models.market import MarketDay
from zygos_models.solver import Expr, Problem, Weights, new_variable, total

# What gives way, from the last resort to the first (article 59 §5, §4e and §4d), with its weight in `elastic`.
RELAXED = {"shortfall": 20.0, "afrr": 8.0, "fcr": 6.0, "mfrr": 4.0}
ALLOWED = {"allowed_afrr": 3.0, "allowed_fcr": 2.5, "allowed_mfrr": 2.0, "allowed_surplus": 1.0}
LEVELS = RELAXED | ALLOWED


def level_of(slack: Slack) -> str:
    """The key in `LEVELS` of a slack. Both directions of a reserve, and aFRR's ramp, share a level."""
    family = slack.kind.split("_")[0]
    return f"allowed_{family}" if slack.allowed else family


class IspModel:
    """The constraints of article 59 §4c, and three kinds of objective.

    `model.cost` is that of §4b, `model.gave_way[level]` the MWh by which a level of constraints is relaxed (§4d, §4e
    and §5), and `model.priority` the order among ties (§2 and §3).
    """

    def __init__(self, day: MarketDay, settings: IspSettings) -> None:
        self.day = day
        self.model = model = pyo.ConcreteModel()
        self.fleet = Fleet(model, day.participants, Rules(day.period_h))
        self.reserves = Reserves(self.fleet, day, settings)
        agc = Agc(self.reserves, day)
        self.corridors = Corridors(model, day.corridors_mw, range(day.periods))
        self.slacks = add_balance(model, self.fleet, day, self.corridors)
        self.slacks += add_requirements(model, self.reserves, agc, day, settings)
        self.ties, self.places = find_ties(day), priorities(day, settings.seed)

        model.cost = pyo.Objective(expr=self.fleet.energy_cost_eur() + self.reserves.cost_eur)
        by_level = defaultdict(list)
        for slack in self.slacks:
            by_level[level_of(slack)].append(slack.mw)
        model.gave_way = pyo.Objective(list(LEVELS), rule=lambda _, level: day.period_h * total(by_level[level]) + 0.0)
        model.priority = pyo.Objective(expr=self._priority() + 0.0)
        self.problem = Problem(model, self.fleet.timelines())

    def elastic(self) -> Weights:
        """Cost, plus a penalty on each slack that is above any offer."""
        steps = (
            step
            for p in self.day.participants
            for offers in p.energy_offers.values()
            for o in set(offers)
            for step in o.up + o.down
        )
        penalty = max(1_000.0, 2 * max((abs(step.price) for step in steps), default=0.0))
        return [
            (self.model.cost, 1.0),
            *((self.model.gave_way[level], penalty * weight) for level, weight in LEVELS.items()),
        ]

    def _priority(self) -> Expr:
        """The MW taken from each tied entity, weighted by its place in the order."""
        model = self.model
        model.activated_mw, model.activation = pyo.VarList(), pyo.ConstraintList()
        terms = []
        for name, market, t in sorted({(name, tie.market, tie.t) for tie in self.ties for name in tie.steps}):
            dispatch = self.fleet.dispatches[name]
            if market in ("up", "down"):
                moved_mw = (
                    dispatch.injection_mw(t) - dispatch.participant.entity.sign * dispatch.participant.schedule_mw[t]
                )
                taken_mw = new_variable(model.activated_mw)
                model.activation.add(taken_mw >= (moved_mw if market == "up" else -moved_mw))
            else:
                taken_mw = self.reserves.award_mw(name, market, t)
            terms.append(self.places[name] * taken_mw)
        return total(terms)
