"""The ISP as one Pyomo model, with an objective for each thing that is minimised in turn."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.corridors import Corridors
from zygos_models.isp.agc import Agc
from zygos_models.isp.minimum_awards import MinimumAwards
from zygos_models.isp.priority import find_ties, priorities
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.system import Slack, add_balance, add_requirements, reserve_needs
from zygos_models.market import Array, MarketDay
from zygos_models.solver import Expr, Problem, Weights, new_variable, total
from zygos_models.solver.building import without_gc

LEVELS = {
    "shortfall": 200.0,
    "surplus": 50.0,
    "afrr": 8.0,
    "fcr": 6.0,
    "mfrr": 4.0,
    "allowed_afrr": 3.0,
    "allowed_fcr": 2.5,
    "allowed_mfrr": 2.0,
}
"""What gives way, from the last resort to the first, with its weight in `IspModel.elastic`.

§5 lifts the balance last of all, and §4d shows a surplus only where the balance cannot be kept. So every cut of reserve
comes before a surplus.
"""
CALLS_CONTRACTED = ("shortfall", "afrr", "fcr", "mfrr")
"""The levels that §5 lifts only together with the contracted units' offers. §4d and §4e allow the others without."""


def level_of(slack: Slack) -> str:
    """The key in `LEVELS` of a slack. Both directions of a reserve, and aFRR's ramp, share a level."""
    family = slack.kind.split("_")[0]
    return f"allowed_{family}" if slack.allowed and family != "surplus" else family


def isp_rules(day: MarketDay) -> Rules:
    """The commitment formulation as the ISP uses it."""
    return Rules(day.period_h, balancing=True)


class IspModel:
    """The constraints of article 59 §4c, and four kinds of objective.

    `model.cost` is that of §4b, `model.gave_way[level]` the MWh by which a level of constraints is relaxed (§4d, §4e
    and §5), `model.priority` the order among ties (§2 and §3), and `model.traffic` the sum of the flows.
    `winding_down_mw` is the output of the contracted units that run although their offers are not included.
    """

    @without_gc
    def __init__(
        self, day: MarketDay, settings: IspSettings, winding_down_mw: Mapping[str, Array] | None = None
    ) -> None:
        self.day = day
        self.model = model = pyo.ConcreteModel()
        self.fleet = Fleet(model, day.participants, isp_rules(day))
        self._wind_down(winding_down_mw or {})
        self.reserves = Reserves(self.fleet, day, settings)
        self.minimum_awards = MinimumAwards(model, self.reserves, day)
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
        model.traffic = pyo.Objective(expr=self.corridors.traffic_mw(model) + 0.0)
        shared = (model.balance, model.requirement, model.no_excess)
        self.problem = Problem(model, self.fleet.timelines(), shared, reserve_needs(self.reserves, day, self.slacks))

    def elastic(self, above_all: str | None = None) -> Weights:
        """Cost, plus a penalty on each slack, and the highest on the level `above_all`. It only finds a commitment."""
        weights = LEVELS | ({above_all: 10 * max(LEVELS.values())} if above_all else {})
        penalty = max(1_000.0, 2 * self.day.widest_energy_price())
        penalties = [(self.model.gave_way[level], penalty * weight) for level, weight in weights.items()]
        return [(self.model.cost, 1.0), *penalties]

    def variables_of(self, names: Iterable[str]) -> list[Expr]:
        """The variables of some entities, and those that belong to none: slacks, flows and the side of a pump."""
        blocks = [self.fleet.dispatches[name].block for name in sorted(names)]
        own = [variable for block in blocks for variable in block.component_data_objects(pyo.Var)]
        return [*own, *self.model.component_data_objects(pyo.Var, descend_into=False)]

    def _wind_down(self, winding_down_mw: Mapping[str, Array]) -> None:
        """Article 59 §5: without its offer, a contracted unit produces only what it cannot avoid.

        output[t] <= winding_down[t]
        """
        rows = self.model.wind_down = pyo.ConstraintList()
        for name, least_mw in winding_down_mw.items():
            for output_mw, mw in zip(self.fleet.dispatches[name].output_mw, least_mw.tolist(), strict=True):
                if not isinstance(output_mw, int | float):
                    rows.add(output_mw <= mw)

    def _priority(self) -> Expr:
        """Article 59 §2 and §3: the MW taken from each unit of a tied entity, weighted by its place in the order."""
        self.model.activated_mw, self.model.activation = pyo.VarList(), pyo.ConstraintList()
        terms = []
        for name, market, t in sorted({(name, tie.market, tie.t) for tie in self.ties for name, _ in tie.steps}):
            dispatch = self.fleet.dispatches[name]
            for unit in dispatch.plant.modes:
                if market in ("up", "down"):
                    taken_mw = self._activated_mw(dispatch, unit, market, t)
                else:
                    holder = self.reserves.holders.get((name, unit, t))
                    taken_mw = holder.awarded_mw(market) if holder else 0
                terms.append(self.places[name, unit] * taken_mw)
        return total(terms)

    def _activated_mw(self, dispatch: Dispatch, unit: str, direction: str, t: int) -> Expr:
        """The energy taken from one unit's offer. A plant that is off counts as the unit whose offer prices that.

        activated >= +-(injection - market schedule), while the plant is in this unit
        """
        participant = dispatch.participant
        is_scheduled = unit == participant.scheduled_unit(t)
        others = [other for other in dispatch.plant.modes if other != unit]
        in_unit = (
            1 - total(dispatch.runs_as(other, t) for other in others) if is_scheduled else dispatch.runs_as(unit, t)
        )
        moved_mw = participant.entity.sign * (dispatch.unit_mw(unit, t) - participant.schedule_mw[t] * in_unit)
        activated_mw = new_variable(self.model.activated_mw)
        self.model.activation.add(activated_mw >= (moved_mw if direction == "up" else -moved_mw))
        return activated_mw
