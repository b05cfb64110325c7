"""Solving the ISP: at least cost, with as little as possible giving way, and with ties in the rule's order."""

import time
from collections.abc import Sequence
from dataclasses import replace

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Rules
from zygos_models.commitment.conflicts import find_conflict
from zygos_models.errors import InfeasibleError, InputError
from zygos_models.isp.model import LEVELS, RELAXED, IspModel
from zygos_models.isp.priority import out_of_order
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.solution import read_flows, read_relaxations, read_schedule
from zygos_models.market import MarketDay, Participant, on_permitted_fuels, without_contracted
from zygos_models.solver import Problem, SolverOptions, SolverReport, Weights

_DUST_MWH = 1e-6
_NODES = 200
"""For the solves that only settle what gives way, or a tie. Nodes and not seconds, so that the result repeats."""


def solve_isp(day: MarketDay, settings: IspSettings) -> IspResult:
    """Minimise the cost of balancing energy and capacity (article 59 §4b). A short day still gets a schedule."""
    day = replace(day, participants=on_permitted_fuels(day.participants, day.gas_alert_level))
    try:
        return _Run(settings).solve(day)
    except InfeasibleError:
        # Every constraint between entities can give way, so the contradiction lies within one.
        conflicts = [text for participant in day.participants if (text := _conflict(participant, day.period_h))]
        raise InputError("; ".join(conflicts) or _pumping_conflict(day)) from None


class _Run:
    """The solves of one run, which share its time limit."""

    def __init__(self, settings: IspSettings) -> None:
        self._settings = settings
        self._began = time.perf_counter()
        self._timed_out = False

    def solve(self, day: MarketDay) -> IspResult:
        """Without the contracted units if that is enough (§5). Then the least relaxation, the least cost, and ties."""
        isp = IspModel(replace(day, participants=without_contracted(day.participants)), self._settings)
        report = self._first_schedule(isp)
        short = any(self._gave_way(isp, level) for level in LEVELS)
        contracted = any(p.entity.contracted for p in day.participants) and self._needs_relaxing(isp)
        if contracted:
            isp = IspModel(day, self._settings)
            self._first_schedule(isp)
        self._give_way_in_order(isp)
        if short:
            report = self._minimise(isp, [(isp.model.cost, 1.0)])
        self._break_ties(isp)
        cost_eur = round(isp.problem.value(isp.model.cost), 6) + 0.0
        report = SolverReport(
            status="time_limit" if self._timed_out else "optimal",
            objective=cost_eur,
            bound=min(report.bound, cost_eur),
            seconds=time.perf_counter() - self._began,
        )
        return IspResult(read_schedule(isp), read_flows(isp), read_relaxations(isp), cost_eur, contracted, report)

    def _first_schedule(self, isp: IspModel) -> SolverReport:
        """Final if nothing gives way. Otherwise only a start, and not worth proving."""
        return self._minimise(isp, isp.elastic(), unless_positive=list(isp.model.gave_way.values()))

    def _minimise(
        self, isp: IspModel, weights: Weights, max_nodes: int | None = None, unless_positive: Sequence[object] = ()
    ) -> SolverReport:
        left_s = max(self._settings.time_limit_s - (time.perf_counter() - self._began), 0.0)
        # What gives way is minimised exactly, where the node limit allows.
        gap = self._settings.gap if max_nodes is None else min(self._settings.gap, 1e-4)
        options = SolverOptions(gap, left_s, max_nodes=max_nodes, must_finish=True)
        report = isp.problem.solve(options, weights, unless_positive)
        self._timed_out |= report.status == "time_limit"
        return report

    def _gave_way(self, isp: IspModel, level: str) -> bool:
        return isp.problem.value(isp.model.gave_way[level]) > _DUST_MWH

    def _needs_relaxing(self, isp: IspModel) -> bool:
        """Whether surplus and the allowed cuts are not enough (§5)."""
        if any(self._gave_way(isp, level) for level in RELAXED):
            self._minimise(isp, [(isp.model.gave_way[level], 1.0) for level in RELAXED], _NODES)
        return any(self._gave_way(isp, level) for level in RELAXED)

    def _give_way_in_order(self, isp: IspModel) -> None:
        """Hold each level to the least that the levels before it leave possible.

        The penalties alone could trade a little of a last resort for a lot of an earlier one.
        """
        for level in LEVELS:
            objective = isp.model.gave_way[level]
            if self._gave_way(isp, level):
                self._minimise(isp, [(objective, 1.0)], max_nodes=_NODES)
                isp.problem.refine(objective)
            isp.problem.hold(objective)

    def _break_ties(self, isp: IspModel) -> None:
        """First among the dispatches of equal cost with this commitment, which also takes them in merit order.

        If a step is still passed over, a binary that the search left as it found it may be why. The entities
        concerned then share out their part again, at no higher cost.
        """
        model, problem = isp.model, isp.problem
        problem.refine(model.cost, model.priority)
        while names := out_of_order(isp.ties, isp.places, read_schedule(isp)):
            cost_eur = problem.value(model.cost)
            problem.hold(model.cost)
            blocks = [isp.fleet.dispatches[name].block for name in sorted(names)]
            own = [variable for block in blocks for variable in block.component_data_objects(pyo.Var)]
            shared = (model.pumping, model.corridor_mw, model.activated_mw)
            problem.redecide(
                [*own, *(variable for family in shared for variable in family.values())], model.priority, _NODES
            )
            problem.release(model.cost)
            problem.refine(model.cost, model.priority)
            # A commitment that turned out cheaper may have ties of its own.
            if problem.value(model.cost) > cost_eur - 0.01:
                break


def _conflict(participant: Participant, period_h: float) -> str | None:
    """Which of the entity's own declarations contradict each other, if any do."""

    def build() -> pyo.ConcreteModel:
        model = pyo.ConcreteModel()
        model.cost = pyo.Objective(expr=Dispatch(model, participant, Rules(period_h)).energy_cost_eur + 0.0)
        return model

    try:
        Problem(build()).solve(SolverOptions(gap=float("inf")))
    except InfeasibleError:
        return f"{participant.name}: {find_conflict(participant, build)}"
    return None


def _pumping_conflict(day: MarketDay) -> str:
    pairs = [f"{p.name} and {p.entity.pumps_for}" for p in day.participants if p.entity.pumps_for]
    return f"{' or '.join(pairs) or 'an entity'}: its declarations make it pump and generate in the same period"
