"""Solving the ISP: at least cost, with as little as possible giving way, and with ties in the rule's order."""

import math
from collections.abc import Set
from dataclasses import replace

from zygos_models.commitment import reconcile
from zygos_models.errors import SolverError
from zygos_models.isp.contracted import stand_down
from zygos_models.isp.giving_way import DUST_MWH, GivingWay
from zygos_models.isp.model import CALLS_CONTRACTED, LEVELS, IspModel, isp_rules
from zygos_models.isp.priority import out_of_order
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.solution import read_flows, read_relaxations, read_schedule
from zygos_models.isp.solves import NODES, Solves
from zygos_models.market import MarketDay, on_permitted_fuels
from zygos_models.solver import SolverOptions, SolverReport

_AWARD_GAP, _AWARD_S = 1e-3, 60.0
_PRIORITY_WEIGHT = 1e-5
"""Of the order among ties beside the cost: far less than a cent."""
_TIE_ROUNDS, _TIE_NODES = 5, 50


def solve_isp(day: MarketDay, settings: IspSettings) -> IspResult:
    """Minimise the cost of balancing energy and capacity (article 59 §4b).

    It does without the contracted units if that is enough (§5). Then come the least relaxation, the least cost, and the
    ties. A short day still gets a schedule, and so does an entity whose declarations contradict each other. The
    result's `relaxations` say what gave way.
    """
    day, solves = replace(day, participants=on_permitted_fuels(day.participants, day.gas_alert_level)), Solves(settings)
    calls = CALLS_CONTRACTED if any(p.entity.contracted for p in day.participants) else ()
    isp = _model(day, settings, contracted=False)
    giving_way = GivingWay(isp, solves)
    contracted = short = not giving_way.unavoidable.isdisjoint(calls)
    if not contracted:
        report = giving_way.first_schedule()
        short = any(map(giving_way.gave_way, LEVELS))
        contracted = not giving_way.hold_in_order(unless=calls)
    call_is_proved = giving_way.is_proved or not contracted
    if contracted:
        isp = _model(day, settings, contracted=True)
        giving_way = GivingWay(isp, solves)
        giving_way.first_schedule()
        giving_way.hold_in_order()
    least_is_proved = giving_way.is_proved and call_is_proved
    if short:
        # Beside amounts that are not proved, a proof of the cost is not worth the whole time limit.
        report = solves.least_cost(isp, brief=isp.problem.is_very_large and not giving_way.is_proved)
    constrained = _break_ties(isp)
    if broken := isp.minimum_awards.broken_periods():
        least_is_proved &= _keep_minimum_awards(isp, broken, settings) <= DUST_MWH
        _break_ties(isp, constrained)
    _straighten_flows(isp)
    cost_eur = round(isp.problem.value(isp.model.cost), 6) + 0.0
    status = "time_limit" if solves.timed_out else report.status
    # The time can run out before the search for the least cost has any bound of its own.
    bound_eur = report.bound if math.isfinite(report.bound) else giving_way.cost_bound_eur()
    report = SolverReport(status, cost_eur, min(bound_eur, cost_eur), solves.seconds)
    tables = read_schedule(isp), read_flows(isp), read_relaxations(isp, day)
    return IspResult(*tables, cost_eur, contracted, report, least_is_proved)


def _model(day: MarketDay, settings: IspSettings, *, contracted: bool) -> IspModel:
    """With or without the contracted units' offers."""
    rules, members, winding_down_mw = isp_rules(day), [], {}
    for member in day.participants:
        if member.entity.contracted and not contracted:
            member, least_mw = stand_down(member, rules)
            if least_mw is not None:
                winding_down_mw[member.name] = least_mw
        members.append(member)
    return IspModel(replace(day, participants=reconcile(members, rules)), settings, winding_down_mw)


def _break_ties(isp: IspModel, constrained: Set[str] = frozenset()) -> set[str]:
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


def _keep_minimum_awards(isp: IspModel, broken: set[int], settings: IspSettings) -> float:
    """Article 13.3: decide the awards of these periods again, at least cost, and if possible with no further cut.

    Returns the MWh of any further cut. A unit is not started for this, so it is not proved that such a cut is needed.
    """
    model, problem, rule = isp.model, isp.problem, isp.minimum_awards
    problem.keep_sides(list(rule.of(rule.periods - broken)))
    awards, cheapest = list(rule.of(broken)), [(model.cost, 1.0), (model.priority, _PRIORITY_WEIGHT)]
    # A schedule must come of this, so it has time of its own.
    options = SolverOptions(min(settings.gap, _AWARD_GAP), settings.time_limit_s + _AWARD_S, max_nodes=NODES)
    cuts = [model.gave_way[level] for level in LEVELS if level not in ("shortfall", "surplus")]
    further_cut_mwh = 0.0
    if not problem.solve_with_minimums(awards, cheapest, options, every_decision_stays=True):
        before_mwh = sum(map(problem.value, cuts))
        for cut in cuts:
            problem.release(cut)
        for cut in cuts:
            if not problem.solve_with_minimums(awards, [(cut, 1.0)], options, every_decision_stays=False):
                raise SolverError("no awards were found that keep to their minimum; see minimum_award_share")
            problem.hold(cut)
        problem.solve_with_minimums(awards, cheapest, options, every_decision_stays=False)
        further_cut_mwh = sum(map(problem.value, cuts)) - before_mwh
    problem.keep_sides(awards)
    return further_cut_mwh


def _straighten_flows(isp: IspModel) -> None:
    """Of the flows that carry this schedule, the smallest. Nothing then circulates, or is sent on to be short."""
    model = isp.model
    if isp.day.corridors_mw:
        families = (model.corridor_mw, model.traffic_mw, model.balance_slack_mw)
        isp.problem.redecide([each for family in families for each in family.values()], model.traffic, NODES)
