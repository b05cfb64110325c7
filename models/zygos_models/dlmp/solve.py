"""Committing and pricing a nodal case.

The LP relaxation comes first: it gives the bound, and the approximate convex-hull prices. A commitment is then sought
near it, and fixed. The LP that remains gives the true cost of that commitment, and the IP prices.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.alone import Alone, Prices
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.payments import payments
from zygos_models.dlmp.relaxation import relax
from zygos_models.dlmp.rows import SYSTEM
from zygos_models.dlmp.settings import ENERGY, WAYS, DlmpSettings
from zygos_models.market import Array
from zygos_models.solver import Expr, SolverOptions, SolverReport, value
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.matrix import Matrix
from zygos_models.solver.search import Search

_ROUNDS_UP_FROM = 0.3
_RESERVE = {"up": "reserve", "down": "reserve_down"}


@dataclass(frozen=True)
class DlmpResult:
    """The tables `dlmp`, `dlmp_flow`, `dlmp_dispatch` and `dlmp_payment`, by period index `t` where they have one."""

    prices: pd.DataFrame
    flows: pd.DataFrame
    dispatch: pd.DataFrame
    payments: pd.DataFrame
    solver: SolverReport


def solve_dlmp(case: DlmpCase, settings: DlmpSettings) -> DlmpResult:
    """Commit and dispatch the case at least cost, and price energy and reserve at every bus."""
    return _Solve(case, settings).run()


class _Commitment(NamedTuple):
    cost_eur: float
    values: Array


class _Solve:
    """One solve: the relaxation, the commitment, and then the tables."""

    def __init__(self, case: DlmpCase, settings: DlmpSettings) -> None:
        self._began, self._settings = time.perf_counter(), settings
        self._model = NodalModel(case, settings)
        self._matrix = Matrix(self._model.model)
        self._alone = Alone(self._model, self._matrix)
        self._lp = GrowingLp(self._matrix, self._alone.shared_rows)
        self._limits = Limits(self._model, self._lp)
        self._decisions = np.flatnonzero(self._matrix.integer).astype(np.int32)
        self._timelines = [on for line in self._model.fleet.timelines() if len(on := self._matrix.columns(line))]
        self._on = np.concatenate([self._decisions[:0], *self._timelines])

    def run(self) -> DlmpResult:
        relax(self._model, self._lp, self._limits, self._alone)
        hull = self._limits.prices()
        report = self._commit(self._lp.objective)
        prices, limits, rows = self._limits.prices(), self._limits, self._limits.rows
        parts = {
            f"{level}_congestion": rows.prices(ENERGY, limits.is_distribution == (level == "dn"))
            for level in ("tn", "dn")
        }
        shadow = np.zeros((len(limits.limit_mw), self._model.case.periods))
        for number, row in rows.rows.items():
            if row.line != SYSTEM:
                shadow[row.line, row.t] += abs(self._lp.duals[number]) / PERIOD_H
        # Unused reserve keeps the prices from falling below zero. It has no other use, so none need be held.
        if len(unused := rows.unused_reserve_columns()) and self._lp.values[unused].any():
            self._lp.forbid(unused)
            limits.settle(priced=False)
        self._matrix.load(self._lp.values)
        given_mw = {p: {name: _values(mw) for name, mw in each.items()} for p, each in self._model.given.items()}
        paid = payments(self._model, self._alone, {"ip": prices, "convex_hull": hull}, self._lp.values, given_mw)
        buses = self._buses(prices, hull, parts, given_mw)
        return DlmpResult(buses, self._lines(shadow), self._dispatch(given_mw), paid, report)

    def _rounded(self, relaxed: Array) -> Array:
        """Each entity's whole schedule that is nearest to its relaxed one, and rather on than off."""
        costs = np.zeros(len(relaxed))
        costs[self._decisions] = 1e-3 * (0.5 - relaxed[self._decisions])
        costs[self._on] = _ROUNDS_UP_FROM - relaxed[self._on]
        undecided = self._matrix.integer & (np.abs(relaxed - relaxed.round()) > 1e-6)
        parts = [i for i in self._alone.committed if undecided[self._alone.parts[i]].any()]
        return self._alone.best(costs, relaxed, parts, whole=True)

    def _commit(self, bound: float) -> SolverReport:
        """Leaves the LP with the commitment fixed, and solved."""
        lp, matrix, relaxed, status = self._lp, self._matrix, self._lp.values, "optimal"
        best: _Commitment | None = None

        def report() -> SolverReport:
            return SolverReport(status, lp.objective, min(bound, lp.objective), time.perf_counter() - self._began)

        def options() -> SolverOptions:
            left_s = max(self._settings.time_limit_s - (time.perf_counter() - self._began), 0.0)
            return SolverOptions(self._settings.gap, left_s, must_finish=True)

        def padded(solution: Array) -> Array:
            return np.pad(solution, (0, lp.shape[1] - len(solution)))

        def fix(solution: Array) -> _Commitment:
            lp.restrict(self._decisions, solution[self._decisions].round())
            self._limits.settle()
            return _Commitment(lp.objective, lp.values) if best is None or lp.objective < best.cost_eur else best

        if not len(self._decisions):
            return report()
        best = fix(self._rounded(relaxed))
        if self._timelines and report().gap > self._settings.gap:
            (search := Search(matrix, options())).near(self._timelines, padded(relaxed), bound)
            best = best if search.solution is None else fix(search.solution)
        while SolverReport(status, best.cost_eur, bound, 0).gap > self._settings.gap and status == "optimal":
            self._limits.add_every_slack()
            found, rows = (search := Search(matrix, options(), padded(best.values))).run(()), lp.shape[0]
            assert search.solution is not None
            # Without some of the limits the MILP is a relaxation, so its bound holds for the whole.
            bound, status, best = max(bound, found.bound), found.status, fix(search.solution)
            if lp.shape[0] == rows:
                break
        if best.cost_eur < lp.objective:
            fix(best.values)
        return report()

    def _buses(
        self, prices: Prices, hull: Prices, parts: dict[str, Array], given_mw: dict[str, dict[str, Array]]
    ) -> pd.DataFrame:
        rows, model = self._limits.rows, self._model
        nothing, unserved_mw = np.full(rows.demand_mw.shape, np.nan), rows.slack_mw(ENERGY)
        columns = {
            "energy_price": prices[ENERGY],
            **{f"{_RESERVE[way]}_price": prices.get(way, nothing) for way in WAYS},
        }
        columns |= {"system_price": prices[ENERGY] - sum(parts.values()), **parts, "hull_energy_price": hull[ENERGY]}
        columns |= {f"hull_{_RESERVE[way]}_price": hull.get(way, nothing) for way in WAYS}
        columns |= {"demand_mw": rows.demand_mw, "generation_mw": rows.net_mw(ENERGY) + rows.demand_mw - unserved_mw}
        columns["unserved_mw"] = unserved_mw
        for way, name in _RESERVE.items():
            sold_mw, bought_mw = np.zeros(nothing.shape), np.zeros(nothing.shape)
            for entity, mw in given_mw.get(way, {}).items():
                sold_mw[model.bus_of[entity]] += mw
            for bus, amounts in model.bought.get(way, {}).items():
                bought_mw[bus] = _values(amounts)
            columns |= {f"{name}_mw": sold_mw, f"{name}_bought_mw": bought_mw}
        return self._table("bus", model.case.network.buses, columns)

    def _lines(self, shadow: Array) -> pd.DataFrame:
        flow_mw = self._limits.flow_mw()
        limit_mw = np.broadcast_to(
            np.where(np.isfinite(self._limits.limit_mw), self._limits.limit_mw, np.nan)[:, None], flow_mw.shape
        )
        used_mw = np.max(list(self._limits.use_mw(flow_mw).values()), axis=0)
        columns = {
            "flow_mw": flow_mw,
            "limit_mw": limit_mw,
            "use": np.where(limit_mw == 0, 1.0, used_mw / np.maximum(limit_mw, 1e-9)),
            "shadow_price": shadow,
        }
        return self._table("line", [line.name for line in self._model.case.network.lines], columns)

    def _dispatch(self, given_mw: dict[str, dict[str, Array]]) -> pd.DataFrame:
        names, nothing = list(given_mw[ENERGY]), np.zeros(self._model.case.periods)
        columns = {
            f"{name}_mw": np.array([given_mw.get(product, {}).get(entity, nothing) for entity in names]).reshape(
                -1, len(nothing)
            )
            for product, name in {ENERGY: "output", **_RESERVE}.items()
        }
        return self._table("entity", names, columns)

    def _table(self, key: str, names: Sequence[str], columns: dict[str, Array]) -> pd.DataFrame:
        t, at = np.divmod(np.arange(self._model.case.periods * len(names)), max(len(names), 1))
        figures = {name: each.T.ravel().round(6) + 0.0 for name, each in columns.items()}
        return pd.DataFrame({"t": t, key: pd.Index(names, dtype="str")[at], **figures})


def _values(expressions: list[Expr]) -> Array:
    return np.array([value(each) for each in expressions])
