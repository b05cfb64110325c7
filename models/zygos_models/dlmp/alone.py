"""Each entity's problem by itself: its best schedule at given prices."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.model import NodalModel
from zygos_models.market import Array
from zygos_models.solver.matrix import Indices, Matrix
from zygos_models.solver.parts import cheapest

Prices = dict[str, Array]
"""By product: buses by periods."""


class Alone:
    """The model without the buses' rows, in which it falls apart into `parts`.

    A part is the columns of one entity, or of a pump and its turbine. `committed` lists those with on/off decisions.
    """

    def __init__(self, model: NodalModel, matrix: Matrix) -> None:
        """`matrix` has no line limit yet."""
        self._model, self._matrix, self.costs = model, matrix, matrix.objective.costs
        self.columns_of = {
            name: matrix.columns(dispatch.block.component_data_objects(pyo.Var))
            for name, dispatch in model.fleet.dispatches.items()
        }
        self._bus_rows = {p: matrix.rows(c for line in rows for c in line) for p, rows in model.bus_rows.items()}
        balances = [matrix.rows(rows) for rows in model.balance.values()]
        shared_rows = np.concatenate([*self._bus_rows.values(), *balances])
        rows = np.setdiff1d(np.arange(len(matrix.row_low)), shared_rows)
        links = matrix.coefficients.tocsr()[rows].tocoo()
        size, width = len(rows) + len(matrix.low), len(matrix.low)
        pairs = [(links.row + width, links.col), *((own[:-1], own[1:]) for own in self.columns_of.values())]
        ends = tuple(np.concatenate(side) for side in zip(*pairs, strict=True))
        graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
        part = connected_components(graph, directed=False)[1]
        columns_of, rows_of = (pd.Series(each).groupby(each).indices for each in (part[:width], part[width:]))
        entities = sorted({part[own[0]] for own in self.columns_of.values() if len(own)})
        self.parts: list[Indices] = [columns_of[each] for each in entities]
        self.everyone = list(range(len(self.parts)))
        self.committed = [i for i, columns in enumerate(self.parts) if matrix.integer[columns].any()]
        self._problems = [
            matrix.part(rows[rows_of.get(each, [])], columns_of[each], matrix.objective.costs) for each in entities
        ]
        self._relaxations: dict[int, Any] = {}

    def net_costs(self, prices: Prices) -> Array:
        """Cost less revenue, per unit of each column. An entity's columns stand in its bus's rows with a minus sign."""
        paid = np.zeros(len(self._matrix.row_low))
        for product, rows in self._bus_rows.items():
            paid[rows] = PERIOD_H * prices[product][self._model.buses[product]].ravel()
        return self._matrix.objective.costs + self._matrix.coefficients.T @ paid

    def costs_eur(self, solution: Array) -> Array:
        """What each part costs in a solution."""
        return np.array([self.costs[columns] @ solution[columns] for columns in self.parts])

    @cached_property
    def least_costs_eur(self) -> Array:
        """The least that each part could cost by itself, such as that of its mandatory output."""
        nothing = np.zeros(len(self.costs))
        return self.costs_eur(self.best(self.costs, nothing, self.everyone, whole=False))

    def best(self, costs: Array, others: Array, parts: list[int], *, whole: bool) -> Array:
        """`others`, with the cheapest schedule of each of those parts; of its LP relaxation unless it must be whole."""
        best = others.copy()
        for i in parts:
            columns, problem = self.parts[i], self._problems[i]
            solver = self._relaxations.get(i) or problem.highs(relaxed=True, presolve="off")
            if problem.integer.any():
                self._relaxations[i] = solver
            values = cheapest(solver, costs[columns])
            # The formulation is so tight that an entity's own LP is nearly always whole.
            if whole and np.abs(values - values.round())[problem.integer].max(initial=0) > 1e-6:
                values = cheapest(problem.highs(mip_rel_gap=1e-6), costs[columns])
            best[columns] = values
        return best
