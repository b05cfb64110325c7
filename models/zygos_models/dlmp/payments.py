"""What each entity earns at a set of prices, against what it could have earned by choosing for itself."""

from typing import Any

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.model import NodalModel
from zygos_models.errors import SolverError
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix

Prices = dict[str, Array]
"""By product: buses by periods."""
COLUMNS = ["entity", "rule", "revenue_eur", "cost_eur", "make_whole_eur", "lost_opportunity_eur"]


class Accounts:
    def __init__(self, model: NodalModel, matrix: Matrix) -> None:
        """`matrix` has no line limit yet."""
        self._model, self._matrix = model, matrix
        self._own = {
            name: matrix.columns(dispatch.block.component_data_objects(pyo.Var))
            for name, dispatch in model.fleet.dispatches.items()
        }
        self._bus_rows = {
            p: np.array(matrix.rows(c for line in rows for c in line)) for p, rows in model.bus_rows.items()
        }
        shared: list[Any] = [*self._bus_rows.values(), *(matrix.rows(rows) for rows in model.balance.values())]
        rows = np.setdiff1d(np.arange(len(matrix.row_low)), np.concatenate(shared))
        # Without the buses' rows the model falls apart into entities, or pairs of a pump and its turbine.
        links = matrix.coefficients.tocsr()[rows].tocoo()
        size, width = len(rows) + len(matrix.low), len(matrix.low)
        pairs = [(links.row + width, links.col), *((own[:-1], own[1:]) for own in self._own.values())]
        ends = tuple(np.concatenate(side) for side in zip(*pairs, strict=True))
        _, part = connected_components(
            sparse.coo_array((np.ones(len(ends[0])), ends), shape=(size, size)), directed=False
        )
        columns_of, rows_of = (pd.Series(each).groupby(each).indices for each in (part[:width], part[width:]))
        entities = {part[own[0]] for own in self._own.values() if len(own)}
        self._parts: list[tuple[Indices, Indices]] = [
            (rows[rows_of.get(each, [])], columns_of[each]) for each in sorted(entities)
        ]

    def payments(
        self, rules: dict[str, Prices], solution: Array, given_mw: dict[str, dict[str, Array]]
    ) -> pd.DataFrame:
        """`given_mw` is by product and entity."""
        costs, rows = self._matrix.objective.costs, []
        for rule, prices in rules.items():
            net_costs = costs - self._revenues(prices)
            # At the prices of its own LP, what has no commitment is already doing its best.
            best = self._best(net_costs, solution, committed_only=rule == "ip" or not self._matrix.integer.any())
            for name, own in self._own.items():
                bus = self._model.bus_of[name]
                revenue = PERIOD_H * sum(prices[p][bus] @ mw[name] for p, mw in given_mw.items() if name in mw)
                cost, lost = costs[own] @ solution[own], net_costs[own] @ (solution[own] - best[own])
                rows.append((name, rule, revenue, cost, max(cost - revenue, 0.0), lost))
        table = pd.DataFrame(rows, columns=COLUMNS)
        return table.assign(**{name: table[name].astype(float).round(2) + 0.0 for name in COLUMNS[2:]})

    def _revenues(self, prices: Prices) -> Array:
        """Per unit of each column. An entity's columns stand in its bus's rows with a minus sign."""
        paid = np.zeros(len(self._matrix.row_low))
        for product, rows in self._bus_rows.items():
            paid[rows] = PERIOD_H * prices[product][self._model.buses[product]].ravel()
        return -(self._matrix.coefficients.T @ paid)

    def _best(self, net_costs: Array, solution: Array, *, committed_only: bool) -> Array:
        best = solution.copy()
        for rows, columns in self._parts:
            if committed_only and not self._matrix.integer[columns].any():
                continue
            part = self._matrix.part(rows, columns, net_costs)
            # The formulation is so tight that an entity's own LP is nearly always whole.
            for relaxed in (True, False):
                solver = part.highs(relaxed=relaxed, mip_rel_gap=1e-6)
                solver.run()
                if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                    raise SolverError("HiGHS could not find an entity's best schedule at the prices")
                best[columns] = values = np.array(solver.getSolution().col_value)
                if np.abs(values - values.round())[part.integer].max(initial=0) < 1e-6:
                    break
        return best
