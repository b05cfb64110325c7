"""Solving the ISP: at least cost, with as little as possible giving way, and with ties in the rule's order."""

import time
from collections.abc import Sequence, Set
from dataclasses import replace

from zygos_models.commitment import reconcile
from zygos_models.errors import SolverError
from zygos_models.isp.contracted import stand_down
from zygos_models.isp.model import CALLS_CONTRACTED, LEVELS, IspModel, isp_rules
from zygos_models.isp.priority import out_of_order
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.solution import read_flows, read_relaxations, read_schedule
from zygos_models.market import MarketDay, on_permitted_fuels
from zygos_models.solver import SolverOptions, SolverReport, Weights

_DUST_MWH = 1e-6
_AWARD_GAP, _AWARD_S = 1e-3, 60.0
_PRIORITY_WEIGHT = 1e-5
"""Of the order among ties beside the cost: far less than a cent."""
_TIE_ROUNDS, _TIE_NODES = 5, 50
_NODES = 200
"""For the solves that only settle what gives way. Nodes and not seconds, so that the result repeats."""


def solve_isp(day: MarketDay, settings: IspSettings) -> IspResult:
    """Minimise the cost of balancing energy and capacity (article 59 §4b).

    A short day still gets a schedule, and so does an entity whose declarations contradict each other. The result's
    `relaxations` say what gave way.
    """
    return _Run(settings).solve(replace(day, participants=on_permitted_fuels(day.participants, day.gas_alert_level)))


class _Run:
    """The solves of one run, which share its time limit."""

    def __init__(self, settings: IspSettings) -> None:
        self._settings = settings
        self._began = time.perf_counter()
        self._timed_out = False
        self._least_is_proved = True
        self._changed_singly = False
        """Whether single entities have been decided again since all were last searched together."""
        self._unavoidable: set[str] = set()
        """On a site of Greek size: the levels that give way even in the LP relaxation of the latest model."""

    def solve(self, day: MarketDay) -> IspResult:
        """Without the contracted units if that is enough (§5). Then the least relaxation, the least cost, and ties."""
        isp = self._model(day, contracted=False)
        calls = CALLS_CONTRACTED if any(p.entity.contracted for p in day.participants) else ()
        contracted = short = not self._unavoidable.isdisjoint(calls)
        if not contracted:
            report = self._first_schedule(isp)
            short = any(self._gave_way(isp, level) for level in LEVELS)
            contracted = not self._give_way_in_order(isp, unless=calls)
        if contracted:
            isp = self._model(day, contracted=True)
            self._first_schedule(isp)
            self._give_way_in_order(isp)
        if short:
            # A bound on the cost says little beside amounts that are not proved, and would take the whole time limit.
            brief = isp.problem.is_very_large and not self._least_is_proved
            report = self._minimise(isp, [(isp.model.cost, 1.0)], max_nodes=_NODES if brief else None)
        constrained = self._break_ties(isp)
        if broken := isp.minimum_awards.broken_periods():
            self._keep_minimum_awards(isp, broken)
            self._break_ties(isp, constrained)
        self._straighten_flows(isp)
        cost_eur = round(isp.problem.value(isp.model.cost), 6) + 0.0
        report = SolverReport(
            status="time_limit" if self._timed_out else report.status,
            objective=cost_eur,
            bound=min(report.bound, cost_eur),
            seconds=time.perf_counter() - self._began,
        )
        tables = read_schedule(isp), read_flows(isp), read_relaxations(isp, day)
        return IspResult(*tables, cost_eur, contracted, report, self._least_is_proved)

    def _model(self, day: MarketDay, *, contracted: bool) -> IspModel:
        """With or without the contracted units' offers."""
        rules, members, winding_down_mw = isp_rules(day), [], {}
        for member in day.participants:
            if member.entity.contracted and not contracted:
                member, least_mw = stand_down(member, rules)
                if least_mw is not None:
                    winding_down_mw[member.name] = least_mw
            members.append(member)
        isp = IspModel(replace(day, participants=reconcile(members, rules)), self._settings, winding_down_mw)
        if isp.problem.is_very_large:
            levels = (isp.model.gave_way[level] for level in LEVELS)
            relaxed_mwh = isp.problem.relax(self._options(), isp.elastic(), levels)
            self._unavoidable = {level for level, mwh in zip(LEVELS, relaxed_mwh, strict=True) if mwh > _DUST_MWH}
        return isp

    def _first_schedule(self, isp: IspModel) -> SolverReport:
        """Final if nothing gives way. Otherwise only a start, and not worth proving."""
        return self._minimise(isp, isp.elastic(), unless_positive=list(isp.model.gave_way.values()))

    def _left_s(self) -> float:
        return max(self._settings.time_limit_s - (time.perf_counter() - self._began), 0.0)

    def _options(self, max_nodes: int | None = None) -> SolverOptions:
        """What gives way is minimised exactly, where the node limit allows."""
        gap = self._settings.gap if max_nodes is None else min(self._settings.gap, 1e-4)
        return SolverOptions(gap, self._left_s(), max_nodes=max_nodes, must_finish=True)

    def _minimise(
        self, isp: IspModel, weights: Weights, max_nodes: int | None = None, unless_positive: Sequence[object] = ()
    ) -> SolverReport:
        report = isp.problem.solve(self._options(max_nodes), weights, unless_positive)
        self._timed_out |= report.status == "time_limit"
        self._changed_singly = False
        return report

    def _gave_way(self, isp: IspModel, level: str) -> bool:
        return isp.problem.value(isp.model.gave_way[level]) > _DUST_MWH

    def _give_way_in_order(self, isp: IspModel, unless: Sequence[str] = ()) -> bool:
        """Hold each level to the least that the levels before it leave possible. False if one of `unless` is needed.

        Cost has no part in this, so no offer is too dear to be taken before a slack.
        """
        self._least_is_proved = True
        for level in LEVELS:
            if self._gave_way(isp, level):
                self._give_way_least(isp, level)
            if level in unless and self._gave_way(isp, level):
                return False
            isp.problem.hold(isp.model.gave_way[level])
        return True

    def _give_way_least(self, isp: IspModel, level: str) -> None:
        """Where the search ends without a proof, each entity in turn is still asked for all that it can do alone."""
        objective = isp.model.gave_way[level]
        proved = self._search_least(isp, level)
        # With the balance held, an entity alone can do little for a reserve that the LP below cannot.
        ask_each = not proved and (level in ("shortfall", "surplus") or not isp.problem.is_very_large)
        for name in isp.fleet.dispatches if ask_each else ():
            self._timed_out |= not self._left_s()
            if self._left_s() and self._gave_way(isp, level):
                isp.problem.redecide(isp.variables_of([name]), objective, _NODES)
                self._changed_singly = True
        isp.problem.refine(objective)
        self._least_is_proved &= proved or not self._gave_way(isp, level)

    def _search_least(self, isp: IspModel, level: str) -> bool:
        """Search all entities together for the least of a level, and say whether it is proved.

        On a site of Greek size, an LP that weighs a slack and nothing else has so many equal solutions that it takes
        minutes. There the first schedule's commitment stands, unless its relaxation did without this level, or single
        entities have been changed since for an earlier one.
        """
        objective = isp.model.gave_way[level]
        if not isp.problem.is_very_large:
            return self._minimise(isp, [(objective, 1.0)], max_nodes=_NODES).status == "optimal"
        if level not in self._unavoidable or self._changed_singly:
            self._minimise(isp, isp.elastic(above_all=level), max_nodes=_NODES)
        return False

    def _break_ties(self, isp: IspModel, constrained: Set[str] = frozenset()) -> set[str]:
        """First among the dispatches of equal cost with this commitment, which also takes them in merit order.

        If a step is still passed over, a binary that the search left as it found it may be why. The entities
        concerned then share out their part again, at no higher cost. Returns the last of those, whose order is now
        as good as their constraints allow. Given back as `constrained`, they are not tried again on their own.
        """
        model, problem = isp.model, isp.problem
        problem.refine(model.cost, model.priority)
        for _ in range(_TIE_ROUNDS):
            if (names := out_of_order(isp.ties, isp.places, read_schedule(isp))) <= constrained:
                break
            cost_eur = problem.value(model.cost)
            problem.hold(model.cost)
            problem.redecide(isp.variables_of(names), model.priority, _TIE_NODES)
            problem.release(model.cost)
            problem.refine(model.cost, model.priority)
            # A commitment that turned out cheaper may have ties of its own.
            if problem.value(model.cost) > cost_eur - 0.01:
                break
        return names

    def _keep_minimum_awards(self, isp: IspModel, broken: set[int]) -> None:
        """Article 13.3: decide the awards of these periods again, at least cost, and if possible with no further cut.

        A unit is not started for it, so it is not proved that such a cut is needed.
        """
        model, problem, rule = isp.model, isp.problem, isp.minimum_awards
        problem.keep_sides(list(rule.of(rule.periods - broken)))
        awards, cheapest = list(rule.of(broken)), [(model.cost, 1.0), (model.priority, _PRIORITY_WEIGHT)]
        # A schedule must come of this, so it has time of its own.
        options = SolverOptions(
            min(self._settings.gap, _AWARD_GAP), self._settings.time_limit_s + _AWARD_S, max_nodes=_NODES
        )
        if not problem.solve_with_minimums(awards, cheapest, options, every_decision_stays=True):
            cuts = [model.gave_way[level] for level in LEVELS if level not in ("shortfall", "surplus")]
            before_mwh = sum(map(problem.value, cuts))
            for cut in cuts:
                problem.release(cut)
            for cut in cuts:
                if not problem.solve_with_minimums(awards, [(cut, 1.0)], options, every_decision_stays=False):
                    raise SolverError("no awards were found that keep to their minimum; see minimum_award_share")
                problem.hold(cut)
            problem.solve_with_minimums(awards, cheapest, options, every_decision_stays=False)
            self._least_is_proved &= sum(map(problem.value, cuts)) <= before_mwh + _DUST_MWH
        problem.keep_sides(awards)

    def _straighten_flows(self, isp: IspModel) -> None:
        """Of the flows that carry this schedule, the smallest. Nothing then circulates, or is sent on to be short."""
        model = isp.model
        if isp.day.corridors_mw:
            families = (model.corridor_mw, model.traffic_mw, model.balance_slack_mw)
            isp.problem.redecide([each for family in families for each in family.values()], model.traffic, _NODES)
